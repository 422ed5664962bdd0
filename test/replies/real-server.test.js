// A user types during writes to a server that prices, versions, trims, sorts and adds rows.
import { isChanged, saveIfChanged, snapshot, toJson } from 'changecheck';
import fc from 'fast-check';
import { freeze, Immer, produce } from 'immer';
import { describe, expect, test } from 'vitest';
import { ACCESSOR_KINDS, makerOf } from '../support/accessors.js';
import { Box } from '../support/fixtures.js';
import { placesIn, Server } from '../support/sheet/server.js';
import { NEW_IDS, Typed } from '../support/sheet/typed.js';
import { Dice } from '../support/simulation.js';
import { SLOW } from '../support/slow.js';

const SAVES = 5;
const BY_ID = { matchBy: ['rows', '**.parts'].map((path) => ({ path, key: 'id' })) };

const same = (value) => value;
const inPlace = (makeRow) => (target, edit, options) =>
  edit(target, (row) => makeRow(row, options));
const byCopy = (update) => (target, edit) =>
  Object.assign(
    target,
    update({ ...target }, (draft) => void edit(draft, same)),
  );

const KINDS = {
  'plain rows': { apply: inPlace(same) },
  checkers: { apply: inPlace((row, options) => snapshot(new Box(row), options)) },
  'frozen rows': {
    apply: byCopy(produce),
    receive: (reply) => freeze(reply, true),
    needsKeys: true,
  },
  'rows under copyOnWrite': {
    apply: byCopy(new Immer({ autoFreeze: false }).produce),
    options: { copyOnWrite: ['rows'] },
    needsKeys: true,
  },
};

for (const [name, kind] of Object.entries(ACCESSOR_KINDS)) {
  const make = makerOf(kind, ['id', 'code', 'qty', 'total']);
  const makeRow = (row, options) => {
    const checker = make(row);
    return snapshot(checker, { ...checker.constructor.changeOptions, ...options });
  };
  KINDS[`rows with ${name}`] = { apply: inPlace(makeRow) };
}

/** The server knows a backing field by the name of its accessor. */
const byAccessor = (json) => JSON.parse(JSON.stringify(json).replaceAll('"_', '"'));

async function runHistory({ apply, receive = same, options, needsKeys }, matchBy, dice) {
  const typed = new Typed();
  const server = new Server(dice, typed);
  const target = snapshot(server.read(), { ...options, ...matchBy });
  const newIds = Object.values(NEW_IDS).filter((newId) => !needsKeys || newId(1).id);
  const newId = dice.pick([...newIds, (number) => dice.pick(newIds)(number)]);

  function type(count) {
    for (let left = count; left > 0; left--) {
      apply(target, typed.nextEdit(dice, target, newId), matchBy);
    }
  }
  const save = (editsMeanwhile) =>
    saveIfChanged(target, ({ json, assign }) => {
      assign(receive(server.write(byAccessor(json()))));
      type(editsMeanwhile);
    });

  for (let round = 0; round < SAVES; round++) {
    type(1 + dice.below(3));
    const before = new Map(placesIn(target).map(({ row }) => [row.code, row]));
    await save(dice.below(4));
    typed.check(target);
    if (!matchBy.matchBy || needsKeys) continue;
    for (const { row } of placesIn(target)) expect(before.get(row.code) ?? row).toBe(row);
  }
  await save(0);
  typed.check(server.sheet);
  expect(byAccessor(toJson(target))).toMatchObject(server.sheet);
  expect(isChanged(target)).toBe(false);
}

function runHistories(kind, matchBy, numRuns) {
  const rolls = fc.array(fc.nat(839), { minLength: 200, maxLength: 200 });
  const property = fc.asyncProperty(fc.noBias(rolls), (list) =>
    runHistory(KINDS[kind], matchBy, new Dice(list)),
  );
  return fc.assert(property, {
    seed: Number(process.env.SEED ?? 612),
    numRuns,
    endOnFailure: true,
  });
}

describe.each(Object.keys(KINDS))('%s', (kind) => {
  describe.each([
    ['under matchBy', BY_ID],
    ['without matchBy', {}],
  ])('%s', (_, matchBy) => {
    test('stay the same rows through every save', () =>
      runHistories(kind, matchBy, Number(process.env.HISTORIES ?? 60)));

    test('do so in 2,500 histories', SLOW, () => runHistories(kind, matchBy, 2500));
  });
});
