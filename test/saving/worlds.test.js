// The law: whenever a target reads unchanged with no write of it in flight, its store equals it.
import { isChanged, saveAllChanged, saveIfChanged, snapshot, transaction } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { ChildTable, editLines } from '../support/child-table.js';
import { editLevels, Entity, linkLevels, OPTIONS, ROW_FEEDS, Store } from '../support/entities.js';
import { range } from '../support/fixtures.js';
import { simulate } from '../support/simulation.js';
import { SLOW } from '../support/slow.js';

const seed = Number(process.env.SEED ?? 612);

function makeLevels(dice, Class = Entity) {
  const levels = ['root', 'child', 'grandchild'].map((name) =>
    range(2, (n) => new Class(name + n)),
  );
  linkLevels(levels, dice);
  for (const entity of levels.flat()) snapshot(entity);
  return levels;
}

function checkStores(stores, network) {
  const clean = [...stores.values()].filter(
    ({ target }) => !network.isBusy(target) && !isChanged(target),
  );
  for (const store of clean) store.check();
  return clean.length;
}

/**
 * Saves targets twice in one database transaction, which may fail at any step. As a database would,
 * it keeps other writers from its rows.
 */
function transact(network, stores, locked, targets, dice) {
  const [failsFirst, failsSecond, failsCommit] = range(3, () => dice.below(3) === 0);
  const write = (fails) => (saves) =>
    network.send(fails, () => saves.forEach((one) => stores.get(one.target).write(one)));
  const rollbacks = targets.map((target) => stores.get(target).savepoint());
  for (const target of targets) locked.add(target);
  const work = async (tx) => {
    try {
      await tx.saveAllChanged(targets, write(failsFirst));
      await network.pause();
      await tx.saveAllChanged(targets, write(failsSecond));
      await network.send(failsCommit, () => {});
    } catch (error) {
      for (const rollBack of rollbacks) rollBack();
      throw error;
    }
  };
  return network
    .hold(targets, () => transaction(work))
    .finally(() => targets.forEach((target) => locked.delete(target)));
}

/** A world whose targets are saved singly, in batches and in transactions, each to a store of its own. */
function worldOf(network, stores, edit) {
  const locked = new Set();
  const unlocked = () => [...stores.keys()].filter((target) => !locked.has(target));
  const save = (targets, fails) =>
    network.hold(targets, () =>
      saveAllChanged(targets, (saves) =>
        network.send(fails, () => saves.forEach((one) => stores.get(one.target).write(one))),
      ),
    );
  return {
    size: stores.size,
    edit,
    save(dice) {
      const targets = dice.some(unlocked());
      const idle = targets.filter((target) => !network.isBusy(target));
      return dice.below(3)
        ? save(targets, dice.below(4) === 0)
        : transact(network, stores, locked, idle, dice);
    },
    saveAll: () => save(unlocked(), false),
    check: () => checkStores(stores, network),
  };
}

/** Children are stored inside the document of each root that holds them. */
function documents(network, dice) {
  const levels = makeLevels(dice);
  const [roots] = levels;
  roots.push(snapshot({ ...new Entity('plain'), secret: 0, kids: [...levels[1]] }, OPTIONS));
  const stores = new Map(roots.map((root) => [root, new Store(root)]));
  return worldOf(network, stores, (dice) => editLevels(levels, dice));
}

const descendantsOf = ({ kids }) => kids.flatMap((kid) => [kid, ...descendantsOf(kid)]);
const withIdsOfKids = (document) => ({ ...document, kids: document.kids.map(({ id }) => id) });

/** Every entity has a row. `cascadeOf` gives those that a writer must save before its own. */
const rows = (Class, cascadeOf) => (network, dice) => {
  const levels = makeLevels(dice, Class);
  const stores = new Map(
    levels.flat().map((row) => [row, new Store(row, withIdsOfKids, ROW_FEEDS)]),
  );

  async function write(saves, fails) {
    const below = new Set(saves.flatMap(({ target }) => cascadeOf(target)));
    if (below.size > 0 && fails.length % 2) await network.pause();
    for (const row of below) await saveOne(row, fails.slice(1));
    await network.send(fails[0], () => saves.forEach((one) => stores.get(one.target).write(one)));
  }
  const saveOne = (row, fails) =>
    network.hold([row], () => saveIfChanged(row, (one) => write([one], fails)));
  const saveMany = (targets, fails) =>
    network.hold(targets, () => saveAllChanged(targets, (saves) => write(saves, fails)));

  return {
    size: stores.size,
    edit: (dice) => editLevels(levels, dice),
    save(dice) {
      const level = dice.pick(levels);
      const fails = range(dice.below(3), () => dice.below(4) === 0);
      return dice.below(3) ? saveOne(dice.pick(level), fails) : saveMany(level, fails);
    },
    async saveAll() {
      for (const level of levels.toReversed()) await saveMany(level, []);
    },
    check: () => checkStores(stores, network),
  };
};

/** Orders whose lines are the rows of a child table, which gives them their ids. */
function childTables(network, dice) {
  const key = dice.pick(['id', ({ id }) => id]);
  const orders = range(2, () => snapshot({ lines: [] }, { matchBy: [{ path: 'lines', key }] }));
  const tables = new Map(orders.map((order) => [order, new ChildTable(order)]));
  return worldOf(network, tables, (dice) => editLines(dice.pick(orders), dice));
}

class Related extends Entity {
  static changeOptions = { ...OPTIONS, byReference: ['colour', 'kids.*'] };
}

describe.each([
  ['children inside the documents of their holders', documents, 400_000],
  ['rows whose writers save their children', rows(Entity, descendantsOf), 400_000],
  ['rows that hold their children by reference', rows(Related, () => []), 100_000],
  ['lines in a child table', childTables, 100_000],
])('%s', (_, world, operations) => {
  test('no edit is lost', async () => {
    expect(await simulate(world, { operations: 3000, seed })).toBeGreaterThan(2000);
  });

  test(`no edit is lost in ${operations} operations`, SLOW, async () => {
    expect(await simulate(world, { operations, seed: seed * 1000 })).toBeGreaterThan(
      operations / 2,
    );
  });
});
