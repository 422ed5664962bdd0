// How the time of a job follows the size of its input.
import { ok, strictEqual } from 'node:assert';
import {
  changes,
  isChanged,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  toMergePatch,
  toMongoUpdate,
} from 'changecheck';
import { saveOfCheckers, saveOfPatch } from './jobs.js';
import { race } from './measure.js';
import { makeOrders, Order } from './workloads.js';

const BY_ID = { matchBy: [{ path: 'lines', key: 'id' }] };
const makeLines = (count) => Array.from({ length: count }, (_, id) => ({ id, qty: 1 }));
const shuffled = (list) => list.map((_, index) => list[(index * 7919) % list.length]);

function editATenth(lines) {
  for (const line of lines) if (line.id % 10 === 0) line.qty++;
  return lines;
}

function refetched(count) {
  const order = snapshot({ lines: makeLines(count) }, BY_ID);
  order.lines = shuffled(editATenth(makeLines(count)));
  return order;
}

function editedById(count) {
  const lines = makeLines(count);
  const order = snapshot({ lines: new Map(lines.map((line) => [`line${line.id}`, line])) });
  editATenth(lines);
  return order;
}

/** Without `changeEntityKey`, each row reaches all the others, so one edit makes them all dirty. */
function saveOfLinked(count, isEdited) {
  const parent = new Order({});
  parent.rows = makeLines(count).map((fields) => new Order({ ...fields, parent }));
  parent.snapshot();
  return async () => {
    if (isEdited) parent.rows[count / 2].qty++;
    strictEqual(await saveAllChanged(parent.rows, () => {}), isEdited ? count : 0);
  };
}

/** The server gives each new line its id and its price, and sorts them. */
function saveWithReply(count) {
  const newLines = () =>
    makeLines(count).map(({ id }) => ({ id: -1 - id, sku: `A-${id}`, total: 0 }));
  return {
    prepare: () => ({
      order: Object.assign(snapshot({ lines: [] }, BY_ID), { lines: newLines() }),
      lines: shuffled(newLines().map(({ id, sku }) => ({ id: -id, sku, total: 3 }))),
    }),
    async run({ order, lines }) {
      const [first] = order.lines;
      await saveIfChanged(order, ({ assign }) => assign({ lines }));
      strictEqual(first.id, 1);
    },
  };
}

function saveWithEcho(count) {
  const order = snapshot({ note: 0, lines: makeLines(count) }, BY_ID);
  const lines = makeLines(count);
  return async () => {
    order.note++;
    ok(await saveIfChanged(order, ({ assign }) => assign({ lines })));
  };
}

const reading = (target, read) => () => ok(Object.keys(read(target)).length > 0);

/** Each makes its input at one size, and returns the call to time. */
const JOBS = {
  'unchanged check of orders'(count) {
    const orders = snapshot(makeOrders(count));
    return () => strictEqual(isChanged(orders), false);
  },
  'save one edit as a patch': saveOfPatch,
  'save checkers, 10% dirty': (count) => saveOfCheckers(count, 10),
  'save checkers that link to one parent, all clean': (count) => saveOfLinked(count, false),
  'the same with one edit, whose writer reads nothing': (count) => saveOfLinked(count, true),
  'a reply of new rows, priced and sorted': saveWithReply,
  'a reply of unedited rows': saveWithEcho,
  '`changes` of a shuffled refetch, under `matchBy`': (count) => reading(refetched(count), changes),
  '`members` of that refetch'(count) {
    const order = refetched(count);
    const refusal = new Error('so that the next run has the same to save');
    return () =>
      saveIfChanged(order, ({ members }) => {
        strictEqual(members('lines').updated.length, count / 10);
        throw refusal;
      }).catch((error) => strictEqual(error, refusal));
  },
  '`changes` of a shuffle and a push, under `unordered`'(count) {
    const order = snapshot({ lines: makeLines(count) }, { unordered: ['lines'] });
    order.lines = [...shuffled(order.lines), {}];
    return () => strictEqual(changes(order).length, 1);
  },
  '`toMergePatch`, 10% of members edited': (count) => reading(editedById(count), toMergePatch),
  '`toMongoUpdate`, 10% of members edited': (count) => reading(editedById(count), toMongoUpdate),
  'for comparison, a bare Map of those members'(count) {
    const lines = shuffled(makeLines(count));
    return () => strictEqual(new Map(lines.map((line) => [line, line.id])).size, count);
  },
};

export async function* growth() {
  for (const [workload, prepare] of Object.entries(JOBS)) {
    const small = await race({ ours: prepare(10_000) }, 2);
    const large = await race({ ours: prepare(100_000) }, 1);
    yield ['growth', { workload, small: small.ours, large: large.ours }];
  }
}
