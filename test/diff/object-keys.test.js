// A matchBy key may be an object, of which a store gives another instance each time.
import { Long, ObjectId, UUID } from 'bson';
import { changes, isChanged, rebase, saveIfChanged, snapshot } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { pathsOf, range } from '../support/fixtures.js';
import { failAfter, reply } from '../support/merges.js';
import { saveOf } from '../support/writer.js';

const hex = (n, length) => n.toString(16).padStart(length, '0');

/** It can only be told from another by its `equals`. */
class Code {
  #n;
  constructor(n) {
    this.#n = n;
  }
  equals(other) {
    return this.#n === other.#n;
  }
}

const KEYS = {
  'an ObjectId': (n) => new ObjectId(hex(n, 24)),
  'a UUID': (n) => new UUID(hex(n, 32)),
  'a Long': (n) => Long.fromBigInt(2n ** 60n + BigInt(n)),
  'a Date': (n) => new Date(n),
  'an array': (n) => ['line', n],
  'an instance with equals': (n) => new Code(n),
};

describe.each(Object.entries(KEYS))('%s', (_, keyOf) => {
  describe.each([
    ['a field', '_id'],
    ['a function', (line) => line._id],
  ])('from %s', (_, key) => {
    const line = (n, fields) => ({ _id: keyOf(n), qty: 1, note: '', ...fields });
    const open = () =>
      snapshot({ lines: [line(1), line(2)] }, { matchBy: [{ path: 'lines', key }] });
    const values = ({ lines }) => lines.map(({ qty, note }) => `${qty}${note}`);

    test('merges both edits of one line', () => {
      const order = open();
      order.lines[1].qty = 5;
      expect(rebase(order, { lines: [line(2, { note: 'theirs' }), line(3)] })).toEqual([]);
      expect([values(order), pathsOf(changes(order))]).toEqual([['5theirs', '1'], ['lines.0.qty']]);
    });

    test('pairs a copy, and never another key', async () => {
      const order = open();
      order.lines = [line(3), line(1, { qty: 5 })];
      const { added, updated, removed } = (await saveOf(order)).members('lines');
      expect([added.length, updated.map(({ fields }) => fields), removed.length]).toEqual([
        1,
        [{ qty: 5 }],
        1,
      ]);
    });

    test('keeps a line itself when its key is swapped for an equal one', () => {
      const order = open();
      Object.assign(order.lines[0], line(1, { qty: 5 }));
      expect(pathsOf(changes(order))).toEqual(['lines.0.qty']);
    });

    test('keeps an edit on its line through a sorted reply, and its rollback', async () => {
      const order = open();
      const lines = [line(2, { qty: 7 }), line(1, { qty: 8 })];
      await failAfter(async (tx) => {
        await reply(order, { lines }, () => (order.lines[0].note = 'typed'), tx);
        expect(values(order)).toEqual(['7', '8typed']);
      });
      expect(values(order)).toEqual(['1typed', '1']);
    });

    test("leads a member's assign, and takeStored, to a copy", async () => {
      const order = open();
      order.lines[0].qty = 2;
      await saveIfChanged(order, ({ members }) => {
        members('lines').updated[0].assign({ note: 'assigned' });
        order.lines = [line(2), line(1, { qty: 3 })];
      });
      expect(values(order)).toEqual(['1', '3assigned']);
      const [conflict] = rebase(order, { lines: [line(2), line(1, { qty: 4 })] });
      order.lines = [line(2), line(1, { qty: 3 })];
      conflict.takeStored();
      expect([values(order), isChanged(order)]).toEqual([['1', '4'], false]);
    });
  });

  test('as an id without matchBy, tells the rows of a reply apart', async () => {
    const order = snapshot({ lines: [1, 2].map((n) => ({ _id: keyOf(n), v: 1 })) });
    const lines = [2, 1].map((n) => ({ _id: keyOf(n), v: 1 + n }));
    await reply(order, { lines }, () => (order.lines[0].note = 'typed'));
    expect(order.lines.map(({ v, note }) => [v, note])).toEqual([
      [3, undefined],
      [2, 'typed'],
    ]);
  });
});

test('keys that are the same object pair before equal ones', async () => {
  const [a, b] = [{ sku: 'tea' }, { sku: 'tea' }];
  const matchBy = [{ path: 'lines', key: 'product' }];
  const order = snapshot({ lines: [a, b].map((product, qty) => ({ product, qty })) }, { matchBy });
  order.lines = [{ product: b, qty: 1 }];
  const { updated, removed } = (await saveOf(order)).members('lines');
  expect([updated, removed]).toEqual([[], [{ product: a, qty: 0 }]]);
});

test('3,000 Longs pair in reverse, also with the numbers that a driver makes of them', () => {
  const lines = range(3000, (n) => ({ _id: Long.fromInt(n + 1), qty: 1 }));
  const order = snapshot({ lines }, { matchBy: [{ path: 'lines', key: '_id' }] });
  for (const line of lines) line.qty++;
  const stored = range(3000, (n) => ({ _id: n % 2 ? n + 1 : Long.fromInt(n + 1), qty: 1 }));
  expect([rebase(order, { lines: stored.reverse() }).length, order.lines.length]).toEqual([
    0, 3000,
  ]);
});
