// Which row of a reply is which of those that were written.
import { isChanged, saveIfChanged, snapshot, toJson, toJsonPatch } from 'changecheck';
import { createPinia, defineStore } from 'pinia';
import { describe, expect, test } from 'vitest';
import { Box, Point } from '../support/fixtures.js';

const BY_ID = { matchBy: [{ path: 'rows', key: 'id' }] };
const EITHER = [
  ['under matchBy', BY_ID],
  ['without matchBy', {}],
];

/** `stored` is in the baseline, `added` is new in this write, and `meanwhile` happens during it. */
async function save(options, { stored = [], added = [], meanwhile, reply }) {
  const target = snapshot({ saves: 0, rows: stored }, options);
  target.saves++;
  target.rows.push(...added);
  await saveIfChanged(target, ({ assign }) => {
    meanwhile?.(target);
    assign({ rows: reply });
  });
  return target;
}

const editFirst = ({ rows }) => (rows[0].note = 'typed');
const deleteFirst = ({ rows }) => rows.shift();
const edited = (row) => ({ ...row, note: 'typed' });

describe('a stranger is left alone', () => {
  test.each([
    [editFirst, [{ id: 'u-a', text: 'mine', note: 'typed' }]],
    [deleteFirst, []],
  ])('if our row was rejected', async (meanwhile, ours) => {
    const [added, reply] = [[{ id: 'u-a', text: 'mine' }], [{ id: 'u-b', text: 'theirs' }]];
    const { rows } = await save(BY_ID, { added, meanwhile, reply });
    expect(rows).toEqual([...ours, { id: 'u-b', text: 'theirs' }]);
  });

  test('if only a number makes it like ours', async () => {
    const { rows } = await save(BY_ID, {
      added: [{ text: 'milk ', v: 0 }],
      meanwhile: editFirst,
      reply: [
        { id: 1, text: 'milk', v: 1 },
        { id: 2, text: 'eggs', v: 0 },
      ],
    });
    expect(rows.at(-1)).toEqual({ id: 2, text: 'eggs', v: 0 });
  });

  test('if it has the same id as ours', async () => {
    const [user, team] = ['user', 'team'].map((type) => ({ type, id: 1 }));
    const stored = [{ ...user }, { ...team }];
    const { rows } = await save({}, { stored, meanwhile: editFirst, reply: [team, user] });
    expect(rows).toEqual([team, edited(user)]);
  });

  test('in a list of primitives that were stored before', async () => {
    const meanwhile = ({ rows }) => rows.pop();
    const { rows } = await save({}, { stored: ['a', 'b'], meanwhile, reply: ['a', 'c', 'd'] });
    expect(rows).toEqual(['a', 'c', 'd']);
  });
});

describe('without matchBy, a stored row may be given another id', () => {
  test.each([[0], [''], [-1]])('if it is a blank with the id %j', async (id) => {
    const reply = [{ id: 7, qty: 1 }];
    const { rows } = await save({}, { stored: [{ id, qty: 1 }], meanwhile: editFirst, reply });
    expect(rows).toEqual(reply.map(edited));
  });

  test.each([
    [editFirst, [{ id: 3, text: 'a', note: 'typed' }]],
    [deleteFirst, []],
  ])('if the store inserts every row anew', async (meanwhile, first) => {
    const from = (id) => ['a', 'b'].map((text, index) => ({ id: id + index, text }));
    const { rows } = await save({}, { stored: from(1), meanwhile, reply: from(3) });
    expect(rows).toEqual([...first, { id: 4, text: 'b' }]);
  });
});

describe.each(EITHER)('%s', (_, options) => {
  const row = (id, v) => ({ id, v });

  describe.each([
    ['edited', editFirst, (row) => [edited(row)]],
    ['deleted', deleteFirst, () => []],
    [
      'copied',
      (target) => (target.rows = target.rows.with(0, edited(target.rows[0]))),
      (row) => [edited(row)],
    ],
  ])('a row that is %s meanwhile', (_, meanwhile, outcome) => {
    async function expectRows(history, expected) {
      const target = await save(options, { ...history, meanwhile });
      expect([target.rows, isChanged(target)]).toEqual([expected, true]);
    }

    test('is priced and loses its temporary id', () => {
      const priced = { id: 7, qty: 1, total: 3 };
      return expectRows(
        { added: [{ id: -1, qty: 1, total: 0 }], reply: [priced] },
        outcome(priced),
      );
    });

    test("has its version raised beside a colleague's row", () =>
      expectRows({ stored: [row(1, 1), row(2, 1)], reply: [row(1, 2), row(2, 1), row(3, 1)] }, [
        ...outcome(row(1, 2)),
        row(2, 1),
        row(3, 1),
      ]));

    test('has its version raised in a sorted reply', () =>
      expectRows({ stored: [row(1, 1), row(2, 1)], reply: [row(2, 2), row(1, 2)] }, [
        row(2, 2),
        ...outcome(row(1, 2)),
      ]));

    test('is known by a text of its own', () => {
      const line = (id, sku, total) => ({ id, sku, unit: 'kg', total });
      const reply = [line(1, 'jam', 5), line(2, 'oil', 5), line(3, 'tea', 5)];
      return expectRows({ added: [line(null, 'tea', 0), line(null, 'jam', 0)], reply }, [
        ...reply.slice(0, 2),
        ...outcome(reply[2]),
      ]);
    });

    test('goes with the row that has the most of its texts', () => {
      const reply = [
        { id: 1, status: 'draft', sku: 'B', name: 'jam' },
        { id: 2, status: 'open', sku: 'A', name: 'tea' },
      ];
      const added = [{ status: 'draft', sku: 'A', name: 'tea' }];
      return expectRows({ added, reply }, [reply[0], ...outcome(reply[1])]);
    });
  });

  test('a row whose texts point two ways stays apart', async () => {
    const reply = [
      { id: 1, sku: 'B', name: 'tea' },
      { id: 2, sku: 'A', name: 'jam' },
    ];
    const added = [{ sku: 'A', name: 'tea' }];
    const { rows } = await save(options, { added, meanwhile: editFirst, reply });
    expect(rows).toEqual([{ sku: 'A', name: 'tea', note: 'typed' }, ...reply]);
  });

  test("a stored row that has gone is not the colleague's row in its place", async () => {
    const history = { stored: [row(1, 5)], meanwhile: editFirst, reply: [row(2, 1)] };
    expect((await save(options, history)).rows).toEqual([edited(row(1, 5)), row(2, 1)]);
  });

  test('a row that takes the place of a deleted one does not get its id', async () => {
    const meanwhile = ({ rows }) => (rows[0] = { sku: 'jam' });
    const history = { added: [{ sku: 'tea' }], meanwhile, reply: [{ id: 1, sku: 'tea' }] };
    expect((await save(options, history)).rows).toEqual([{ sku: 'jam' }]);
  });

  test('a row that both sides added is there once', async () => {
    const meanwhile = ({ rows }) => rows.push({ id: 2 });
    const history = { stored: [{ id: 1 }], meanwhile, reply: [{ id: 1 }, { id: 2 }] };
    expect((await save(options, history)).rows).toEqual(history.reply);
  });
});

test('without matchBy or keys, a copy in a copied list is the row whose place it has', async () => {
  const meanwhile = (target) => (target.rows = [{ text: 'ab' }]);
  const history = { added: [{ text: 'a' }], meanwhile, reply: [{ id: 1, text: 'a' }] };
  expect((await save({}, history)).rows).toEqual([{ id: 1, text: 'ab' }]);
});

test.each([
  [{ text: 'mil' }, { text: 'milk' }],
  [{ text: 'mlk' }, { text: 'milk' }],
  [{ text: 'milk' }, { text: '' }],
  [
    { text: 'mil', note: 'semi' },
    { text: 'milk', note: 'skimmed' },
  ],
  [{ text: 'milk', status: 'open' }, { status: 'done' }],
])('without matchBy, so is a copy of %j with %j in the same list', async (row, typed) => {
  const meanwhile = ({ rows }) => (rows[0] = { ...rows[0], ...typed });
  const target = await save({}, { added: [row], meanwhile, reply: [{ id: 7, ...row }] });
  expect(target.rows).toEqual([{ id: 7, ...row, ...typed }]);
  expect(toJsonPatch(target).map(({ op }) => op)).toEqual(Object.keys(typed).map(() => 'replace'));
});

describe.each([
  ['plain', (fields) => fields],
  ['a checker', (fields) => new Box(fields)],
  ['an instance', (fields) => Object.assign(new Point(), fields)],
])('under matchBy, a row that is %s keeps what the reply lacks', (_, make) => {
  test.each([[undefined], [({ rows }) => rows.push({})]])(
    'in a sorted reply',
    async (meanwhile) => {
      const added = ['b', 'a'].map((text) => make({ text, file: `${text}.png` }));
      const reply = ['a', 'b'].map((text, index) => ({ id: index + 1, text }));
      const { rows } = await save(BY_ID, { added, meanwhile, reply });
      expect(rows.filter(({ id }) => id).map((row) => added.indexOf(row))).toEqual([1, 0]);
      expect(toJson(added)).toEqual([
        { id: 2, text: 'b', file: 'b.png' },
        { id: 1, text: 'a', file: 'a.png' },
      ]);
    },
  );

  test.each([[2], [3]])('in a partial reply, with the qty %i', async (qty) => {
    const { rows } = await save(BY_ID, {
      stored: [make({ id: 1, text: 'a', qty: 2, gone: 1 })],
      meanwhile: ({ rows }) => (rows[0].qty = qty),
      reply: [{ id: 1, v: 2, gone: null }],
    });
    expect(toJson(rows)).toEqual([{ id: 1, text: 'a', qty, v: 2, gone: null }]);
  });
});

describe('a primitive that was added, and removed meanwhile, may be one that the store rewrote', () => {
  const history = (meanwhile) => ({
    added: ['Foo', 'foo', 'Bar'],
    meanwhile,
    reply: ['foo', 'bar'],
  });

  test.each([
    [({ rows }) => rows.pop(), ['Foo', 'foo']],
    [({ rows }) => (rows[2] = 'Baz'), ['Foo', 'foo', 'Baz']],
  ])("so the user's list stays", async (meanwhile, expected) => {
    const target = await save({}, history(meanwhile));
    expect([target.rows, isChanged(target)]).toEqual([expected, true]);
  });

  test('also in a list that is new itself, whatever other lists had', async () => {
    const target = Object.assign(snapshot({ others: ['Bar'] }), { rows: ['Foo', 'foo', 'Bar'] });
    await saveIfChanged(
      target,
      ({ assign }) => (target.rows.pop(), assign({ rows: ['foo', 'bar'] })),
    );
    expect(target.rows).toEqual(['Foo', 'foo']);
  });
});

describe('a store that is reused for another record during a write', () => {
  const invoice = (id, version = 1) => ({ id, version, total: 0, customer: `customer ${id}` });

  async function afterReply(state, load, reply) {
    const store = defineStore('invoice', { state: () => state })(createPinia());
    await saveIfChanged(store.$state, ({ assign }) => {
      store.$patch(load);
      snapshot(store.$state);
      assign(reply);
    });
    return toJson(store.$state);
  }

  test.each([
    ['another invoice', invoice(1), invoice(2), { total: 9, version: 2 }],
    ['a blank one', invoice(1), invoice(null), { total: 9, version: 2 }],
    ['another, in place of a new one', invoice(null), invoice(2), { id: 1, total: 9 }],
    ['another, in a field', { open: invoice(1) }, { open: invoice(2) }, { open: invoice(1, 2) }],
  ])('is given nothing if it shows %s', async (_, state, load, reply) => {
    expect(await afterReply(state, load, reply)).toEqual(load);
  });

  test.each([
    ['is the same invoice', invoice(1), { customer: 'typed' }, { version: 2 }],
    ['was only given its id', invoice(-1), { id: 1 }, { version: 2 }],
    ['has the id of the reply', invoice(-1), invoice(1), { id: 1, version: 2 }],
  ])('is given the reply if it %s', async (_, state, load, reply) => {
    expect(await afterReply(state, load, reply)).toMatchObject({ ...load, version: 2 });
  });
});
