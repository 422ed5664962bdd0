// Whole jobs, from the edit to the new baseline, each beside what a user would write with the
// fastest peers. Every run checks its own answer.
import { deepStrictEqual, strictEqual } from 'node:assert';
import {
  changedFields,
  changes,
  isChanged,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  toJsonPatch,
  watch,
} from 'changecheck';
import { deepEqual } from 'fast-equals';
import jsonPatch from 'fast-json-patch';
import { klona } from 'klona';
import microdiff from 'microdiff';
import onChange from 'on-change';
import { race } from './measure.js';
import { CLONERS } from './peers.js';
import { versus } from './ratio.js';
import { asJson, makeOrder, makeOrders, Order } from './workloads.js';

const middle = (list) => list[list.length >> 1];
const editOne = (orders) => middle(orders).lines[1].qty++;

export function editEvery(step, rows) {
  for (let index = 0; index < rows.length; index += step) rows[index].lines[1].qty++;
}

export function fieldsByHand(row, kept) {
  const fields = {};
  for (const key in row) if (!deepEqual(row[key], kept[key])) fields[key] = row[key];
  return fields;
}

/** Stands for the database. It is told of each row, and counts those whose lines it was sent. */
export async function writeRows(rows) {
  let count = 0;
  for (const { fields } of rows) if (fields.lines) count++;
  return count;
}

export async function saveByHand(rows, kept, clone = klona) {
  const dirty = [];
  for (let index = 0; index < rows.length; index++) {
    if (deepEqual(rows[index], kept[index])) continue;
    const copy = clone(rows[index]);
    dirty.push({ index, copy, fields: fieldsByHand(copy, kept[index]) });
  }
  const count = await writeRows(dirty);
  for (const { index, copy } of dirty) kept[index] = copy;
  return count;
}

export function saveOfCheckers(count, step, Class = Order) {
  const checkers = makeOrders(count).map((fields) => snapshot(new Class(fields)));
  return async () => {
    editEvery(step, checkers);
    let written;
    await saveAllChanged(checkers, async (saves) => (written = await writeRows(saves)));
    strictEqual(written, count / step);
  };
}

export function saveOfPatch(count) {
  const orders = snapshot(asJson(makeOrders(count)));
  return () => {
    editOne(orders);
    return saveIfChanged(orders, async ({ patch }) => strictEqual(patch().length, 1));
  };
}

async function* manyRows() {
  for (const percent of [1, 10, 100]) {
    const step = 100 / percent;
    const rows = makeOrders();
    const kept = klona(rows);
    const times = await race({
      ours: saveOfCheckers(rows.length, step),
      'fast-equals, klona': async () => {
        editEvery(step, rows);
        strictEqual(await saveByHand(rows, kept), rows.length / step);
      },
    });
    yield versus(`save 10,000 checkers, ${percent}% dirty`, times);
  }
}

/** One case for each of the two fastest cloners, around a function that lists the one edit. */
function withEachCloner(name, build, listEdits) {
  const cases = ['klona', 'rfdc'].map((cloner) => {
    const orders = build();
    let kept = CLONERS[cloner](orders);
    const run = () => {
      editOne(orders);
      strictEqual(listEdits(kept, orders), 1);
      kept = CLONERS[cloner](orders);
    };
    return [`${name}, ${cloner}`, run];
  });
  return Object.fromEntries(cases);
}

async function* oneDocument() {
  const patching = await race({
    ours: saveOfPatch(10_000),
    ...withEachCloner(
      'fast-json-patch',
      () => asJson(makeOrders()),
      (kept, now) => jsonPatch.compare(kept, now).length,
    ),
  });
  yield versus('save one edit in 10,000 orders as a patch', patching);

  const watched = makeOrders();
  const watcher = watch(watched);
  watcher.on((heard) => strictEqual(heard.length, 1));
  const flushing = await race({
    ours: () => (editOne(watched), strictEqual(watcher.flush().length, 1)),
    ...withEachCloner(
      'microdiff',
      makeOrders,
      (kept, now) => microdiff(kept, now, { cyclesFix: false }).length,
    ),
  });
  yield versus("a watcher's flush of that edit", flushing);

  const orders = snapshot(makeOrders());
  const cycle = await race({
    ours: () => (editOne(orders), strictEqual(isChanged(orders), true), snapshot(orders)),
    ...withEachCloner('fast-equals', makeOrders, (kept, now) => (deepEqual(kept, now) ? 0 : 1)),
  });
  yield versus('one edit, `isChanged`, `snapshot`', cycle);

  const paths = await race({
    ours() {
      for (let index = 0; index < 10_000; index += 100) {
        strictEqual(isChanged(orders, [index, 'total']), false);
      }
    },
    'our whole check': () => strictEqual(isChanged(orders), false),
  });
  yield versus("100 calls of `isChanged(orders, [i, 'total'])`", paths);
}

/** One call is too short to time, so each case is this many. */
const CALLS = 1000;

const repeated = (call) => () => {
  for (let count = 0; count < CALLS; count++) call();
};

async function* oneOrder() {
  const [order, kept] = [snapshot(makeOrder(1)), makeOrder(1)];
  const [json, keptJson] = [snapshot(asJson(kept)), asJson(kept)];
  order.lines[1].qty++;
  json.lines[1].qty++;
  deepStrictEqual(changedFields(order), fieldsByHand(order, kept));
  deepStrictEqual(toJsonPatch(json), jsonPatch.compare(keptJson, json));
  const jobs = {
    changes: {
      ours: () => strictEqual(changes(order).length, 1),
      microdiff: () => strictEqual(microdiff(kept, order, { cyclesFix: false }).length, 1),
    },
    toJsonPatch: {
      ours: () => strictEqual(toJsonPatch(json).length, 1),
      'fast-json-patch': () => strictEqual(jsonPatch.compare(keptJson, json).length, 1),
    },
    changedFields: {
      ours: () => strictEqual(changedFields(order).lines, order.lines),
      'fast-equals': () => strictEqual(fieldsByHand(order, kept).lines, order.lines),
    },
  };
  for (const [name, cases] of Object.entries(jobs)) {
    const entries = Object.entries(cases).map(([side, call]) => [side, repeated(call)]);
    yield versus(`\`${name}\` of one order, 1,000 times`, await race(Object.fromEntries(entries)));
  }
}

async function* againstAProxy() {
  for (const edits of [10, 100_000]) {
    const edit = (orders) => {
      for (let count = 0; count < edits; count++) orders[(count * 997) % 10_000].lines[0].qty++;
    };
    let isDirty = false;
    const proxied = onChange(makeOrders(), () => (isDirty = true), { pathAsArray: true });
    const orders = snapshot(makeOrders());
    const cases = {
      ours: () => (edit(orders), strictEqual(isChanged(orders), true), snapshot(orders)),
      'on-change': () => (edit(proxied), strictEqual(isDirty, true), (isDirty = false)),
    };
    yield versus(`${edits.toLocaleString('en')} edits, check, reset`, await race(cases, 2));
  }
}

const inTable = (table, rows) =>
  async function* () {
    for await (const row of rows()) yield [table, row];
  };

export const JOBS = {
  rows: inTable('jobs', manyRows),
  document: inTable('jobs', oneDocument),
  order: inTable('jobs', oneOrder),
  proxy: inTable('proxy', againstAProxy),
};
