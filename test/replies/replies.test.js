import { changes, isChanged, saveIfChanged, snapshot, toJson } from 'changecheck';
import { createStore } from 'solid-js/store/dist/store.js';
import { describe, expect, test } from 'vitest';
import { Box, pathsOf, Point, range } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

const byId = (key = 'id') => ({ matchBy: [{ path: '**.rows', key }] });

/** Pushes rows, and saves them. `edit` is made during the write, whose reply is the new list. */
async function pushAndSave({ old = [], rows, reply, edit, options = byId() }) {
  const target = snapshot({ rows: old }, options);
  target.rows.push(...rows);
  await saveIfChanged(target, ({ assign }) => {
    edit?.(target);
    assign({ rows: reply });
  });
  return target;
}

class PrivateRow extends Box {
  #id;

  constructor({ id, ...fields }) {
    super(fields);
    this.#id = id;
  }

  get id() {
    return this.#id;
  }
}

describe('a reply to a list that was not edited', () => {
  test('gives ignored fields their values', async () => {
    const options = { ...byId(), ignore: ['**.etag'] };
    const row = (etag) => ({ id: 1, etag, meta: { etag } });
    const target = await pushAndSave({ rows: [row('a')], reply: [row('b')], options });
    expect(target.rows).toEqual([row('b')]);
  });

  test.each([
    ['has private state', (fields) => new PrivateRow(fields)],
    ['is a frozen instance', (fields) => Object.freeze(new Box(fields))],
  ])("takes the reply's row if it %s", async (_, make) => {
    const reply = [make({ id: 1, text: 'a' })];
    const target = await pushAndSave({ rows: [make({ text: 'a' })], reply });
    expect([target.rows[0] === reply[0], isChanged(target)]).toEqual([true, false]);
  });

  test('edits neither a shared constant, nor the previous array, nor the reply', async () => {
    const OPEN = { label: 'open' };
    const old = [];
    const replied = () => [
      { id: 1, status: { label: 'closed' } },
      { id: 2, status: null },
    ];
    const reply = replied();
    const target = await pushAndSave({ old, rows: [{ id: 1, status: OPEN }], reply });
    expect([target.rows, reply, OPEN, old.length]).toEqual([
      replied(),
      replied(),
      { label: 'open' },
      1,
    ]);
  });

  test.each([
    ['plain', (fields) => fields],
    ['a checker', (fields) => new Box(fields)],
    ['an instance', (fields) => Object.assign(new Point(1), fields)],
  ])('keeps a row that is %s in the list', async (_, make) => {
    const row = make({ text: 'a', tags: ['x'] });
    const { tags } = row;
    const reply = [
      { id: 9, text: 'theirs' },
      { ...row, id: 1, tags: ['x'] },
    ];
    const target = await pushAndSave({ rows: [row], reply });
    expect([target.rows[1] === row, row.id, row.tags === tags, isChanged(target)]).toEqual([
      true,
      1,
      true,
      false,
    ]);
  });

  test('keeps the rows of lists further down, and their links back up', async () => {
    const inner = { id: 'tmp2', text: 'b' };
    const outer = new Box({ id: 'tmp1', text: 'a', rows: [inner] });
    const target = { doc: { rows: [outer] } };
    snapshot(outer, { ...byId(), byReference: ['**.parent'] });
    inner.parent = outer;
    snapshot(Object.assign(target, { doc: { rows: [] } }), byId()).doc.rows.push(outer);
    const reply = { id: 1, text: 'a', rows: [{ id: 2, text: 'b' }] };
    reply.rows[0].parent = reply;
    await saveIfChanged(target, ({ assign }) => assign({ doc: { rows: [reply] } }));
    expect([target.doc.rows[0] === outer, outer.rows[0] === inner, inner.parent === outer]).toEqual(
      [true, true, true],
    );
    expect([outer.id, inner.id, isChanged(target)]).toEqual([1, 2, false]);
  });

  test('passes over a value for a getter that the class works out', async () => {
    class Row extends Box {
      get label() {
        return `#${this.id}`;
      }
    }
    const target = await pushAndSave({ rows: [new Row()], reply: [{ id: 1, label: '#1' }] });
    expect(target.rows[0].label).toBe('#1');
  });
});

describe.each([
  ['a field', 'id'],
  ['a function', ({ id }) => id && `row ${id}`],
])('with %s as the key, a row that was edited during the write', (_, key) => {
  const type = ({ rows }) => (rows.at(-1).note = 'typed');
  const options = byId(key);

  test.each([[undefined], [null], ['tmp1']])(
    'and had the id %s pairs by its content',
    async (id) => {
      const row = { id, text: 'mine' };
      const reply = [
        { id: 1, text: 'theirs', at: 5 },
        { id: 2, text: 'mine', at: 6 },
      ];
      const target = await pushAndSave({ rows: [row], reply, edit: type, options });
      expect(target.rows).toEqual([reply[0], { ...reply[1], note: 'typed' }]);
      expect([target.rows[1] === row, pathsOf(changes(target))]).toEqual([true, ['rows.1.note']]);
    },
  );

  test('pairs in order if the counts agree, and otherwise stays apart', async () => {
    const ids = async (...reply) => {
      const target = await pushAndSave({ rows: [{ text: 'a' }], reply, edit: type, options });
      return target.rows.find(({ note }) => note).id;
    };
    expect([
      await ids({ id: 1, text: 'A' }),
      await ids({ id: 1, text: 'A' }, { id: 2, text: 'B' }),
    ]).toEqual([1, undefined]);
  });

  test('keeps a key that the store had before, although the reply lacks it', async () => {
    const edit = ({ rows }) => (rows[0].note = 'typed');
    const reply = [
      { id: 2, text: 'b' },
      { id: 3, text: 'a' },
    ];
    const target = await pushAndSave({
      old: [{ id: 1, text: 'a' }],
      rows: [reply[0]],
      reply,
      edit,
      options,
    });
    expect(target.rows.find(({ note }) => note).id).toBe(1);
  });

  test('is told from a row that has fewer of its fields', async () => {
    const rows = [{ text: 'a' }, { text: 'a', n: 1 }];
    await pushAndSave({
      rows,
      reply: [
        { id: 1, text: 'a', n: 1 },
        { id: 2, text: 'a' },
      ],
      edit: type,
      options,
    });
    expect(rows.map(({ id }) => id)).toEqual([2, 1]);
  });

  test('is found among thousands in another order', async () => {
    const rows = range(3000, (n) => ({ id: `tmp${n}`, n }));
    const reply = range(3000, (n) => ({ id: n + 1, n })).reverse();
    await pushAndSave({ rows, reply, edit: type, options });
    expect(rows.every(({ id, n }) => id === n + 1)).toBe(true);
  });
});

describe('a list without matchBy that was edited during the write', () => {
  test('pairs by content before position', async () => {
    const edit = ({ rows }) => rows.shift();
    const target = await pushAndSave({
      rows: ['b', 'a'],
      reply: ['a', 'b'],
      edit,
      options: { unordered: ['rows'] },
    });
    expect(target.rows).toEqual(['a']);
  });

  test("keeps another client's row, and gives ours its id", async () => {
    const edit = ({ rows }) => (rows[0].text = 'typed');
    const reply = [
      { id: 1, text: 'theirs' },
      { id: 2, text: 'mine' },
    ];
    const target = await pushAndSave({
      rows: [{ id: null, text: 'mine' }],
      reply,
      edit,
      options: {},
    });
    expect(target.rows).toEqual([reply[0], { id: 2, text: 'typed' }]);
  });
});

test("a member's assign goes to a copy with the same key that has taken its place", async () => {
  const target = snapshot({ rows: [{ id: 1, text: 'a', version: 1 }] }, byId());
  target.rows[0].text = 'b';
  await saveIfChanged(target, ({ members }) => {
    target.rows = target.rows.map((row) => ({ ...row, text: 'typed' }));
    members('rows').updated[0].assign({ version: 2 });
  });
  expect([toJson(target.rows), pathsOf(changes(target))]).toEqual([
    [{ id: 1, text: 'typed', version: 2 }],
    ['rows.0.text'],
  ]);
});

test("a frozen member's assign follows it to another list, or counts although it has gone", async () => {
  const rows = [{ text: 'a' }, { text: 'b' }].map(Object.freeze);
  const target = { todo: rows, done: [] };
  await saveIfChanged(target, ({ members }) => {
    Object.assign(target, { todo: [], done: [rows[0]] });
    members('todo').added.forEach(({ assign }, index) => assign({ id: index + 1 }));
  });
  const { removed } = (await saveOf(target)).members('todo');
  expect([target.done, removed.map(({ id }) => id)]).toEqual([[{ id: 1, text: 'a' }], [1, 2]]);
});

describe('assign rejects a value that was not taken', () => {
  test('as by a Solid store', async () => {
    const [store] = createStore({ id: 0, text: 'a' });
    await expect(saveIfChanged(store, ({ assign }) => assign({ id: 7 }))).rejects.toThrow(
      /^id: assign could not set/,
    );
  });

  test('but not one that a setter chose to ignore', async () => {
    const target = Object.defineProperty({}, 'id', { get: () => 0, set() {}, enumerable: true });
    expect(await saveIfChanged(target, ({ assign }) => assign({ id: 7 }))).toBe(true);
  });

  test('and a promise that was not awaited', async () => {
    await expect(
      saveIfChanged({}, ({ assign }) => assign(Promise.resolve({ id: 7 }))),
    ).rejects.toThrow(/promise/);
  });
});
