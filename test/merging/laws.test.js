import {
  changes,
  isChanged,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
  toJson,
  toJsonPatch,
} from 'changecheck';
import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import { describe, expect, test } from 'vitest';
import { anyDocument, anyEdits, applyEdits, build, SETTINGS } from '../support/documents.js';
import { Box } from '../support/fixtures.js';
import { isRestored, remember } from '../support/model.js';

const FIELDS = { a: null, b: null, id: null };

/** As a store returns it: a copy without checkers. An object that may stand for one has every field. */
function asStored(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(asStored);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, asStored(item)]));
  if (value instanceof Set || value instanceof Date) return structuredClone(value);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, asStored(item)]));
}

/** Gives every object all its fields, since one that `stored` does not name is not merged. */
function completed(value) {
  if (typeof value !== 'object' || value === null || value instanceof Date) return value;
  for (const item of value.values?.() ?? Object.values(value)) completed(item);
  return value.values ? value : Object.assign(value, { ...FIELDS, ...value });
}

const edit = (target, edits) => (applyEdits(target, edits), completed(target));

describe.each([
  ['no options', undefined],
  ['matchBy', { matchBy: [{ path: '**', key: 'id' }] }],
  ['unordered', { unordered: ['**'] }],
])('rebase with %s', (_, options) => {
  const open = (plan) => snapshot(completed(build(plan)), options);
  const storedAfter = (plan, edits) => asStored(edit(completed(build(plan)), edits));
  const forAll = (law) => fc.assert(fc.property(anyDocument, anyEdits, anyEdits, law), SETTINGS);

  test('with no local edit, leaves the target equal to stored and unchanged', () =>
    forAll((plan, theirs) => {
      const [target, stored] = [open(plan), storedAfter(plan, theirs)];
      expect(rebase(target, stored)).toEqual([]);
      expect([toJson(target), changes(target)]).toEqual([toJson(stored), []]);
    }));

  test('with stored equal to the baseline, alters nothing', () =>
    forAll((plan, ours) => {
      const target = edit(open(plan), ours);
      const [memory, patch] = [remember(target), toJsonPatch(target)];
      expect(rebase(target, storedAfter(plan, []))).toEqual([]);
      expect([isRestored(memory), toJsonPatch(target)]).toEqual([true, patch]);
    }));

  test('afterwards the patch turns stored into the target, and revert gives stored', () =>
    forAll((plan, ours, theirs) => {
      const [target, stored] = [edit(open(plan), ours), storedAfter(plan, theirs)];
      const memory = remember(stored);
      rebase(target, stored);
      const patched = jsonPatch.applyPatch(toJson(stored), toJsonPatch(target), true).newDocument;
      expect(patched).toEqual(toJson(target));
      revert(target);
      expect([toJson(target), isChanged(target), isRestored(memory)]).toEqual([
        toJson(stored),
        false,
        true,
      ]);
    }));

  test('takeStored leaves no conflict to find again', () =>
    forAll((plan, ours, theirs) => {
      const [target, stored] = [edit(open(plan), ours), storedAfter(plan, theirs)];
      const conflicts = rebase(target, stored);
      for (const conflict of conflicts.toReversed()) conflict.takeStored();
      const settled = toJson(target);
      expect([rebase(target, stored), toJson(target)]).toEqual([[], settled]);
    }));
});

const BY_ID = { matchBy: [{ path: 'rows', key: 'id' }] };

/** A document whose places can be told apart by number, behind every kind of container that merges. */
const makeBoard = () => ({
  title: 0,
  due: new Date(0),
  child: new Box({ a: 0, inner: { b: 0, c: 0 } }),
  map: new Map([
    ['d', 0],
    ['e', { f: 0 }],
  ]),
  rows: [1, 2, 3].map((id) => (id === 2 ? new Box({ id, g: 0, h: 0 }) : { id, g: 0, h: 0 })),
  tags: [],
});

const rowOf = ({ rows }, id) => rows.find((row) => row.id === id);

const PLACES = [
  (board, n) => (board.title = n),
  (board, n) => board.due.setTime(n),
  (board, n) => (board.child.a = n),
  (board, n) => (board.child.inner.b = [n]),
  (board) => delete board.child.inner.c,
  (board, n) => board.map.set('d', n),
  (board, n) => (board.map.get('e').f = n),
  (board, n) => board.map.set('new', { n }),
  (board, n) => (rowOf(board, 1).g = n),
  (board, n) => (rowOf(board, 2).g = n),
  (board, n) => (rowOf(board, 2).h = n),
  (board) => (board.rows = board.rows.filter(({ id }) => id !== 3)),
  (board, n) => rowOf(board, 4) ?? board.rows.push({ id: 4, g: n }),
  (board, n) => rowOf(board, 5) ?? board.rows.unshift({ id: 5, g: n }),
  (board, n) => board.tags.push(n),
];

test('edits at separate places all survive, with no conflict', () => {
  const owners = fc.array(fc.constantFrom('ours', 'theirs', 'nobody'), {
    minLength: PLACES.length,
  });
  const property = fc.property(owners, (ownerOf) => {
    const boards = { ours: snapshot(makeBoard(), BY_ID), theirs: makeBoard() };
    const expected = makeBoard();
    PLACES.forEach((place, index) => {
      const board = boards[ownerOf[index]];
      if (board) [board, expected].forEach((one) => place(one, index + 1));
    });
    expect(rebase(boards.ours, asStored(boards.theirs))).toEqual([]);
    expect(toJson(boards.ours)).toEqual(toJson(expected));
  });
  fc.assert(property, SETTINGS);
});

test('two clients that rebase and retry on a version conflict end equal to the store', async () => {
  const steps = fc.array(
    fc.tuple(fc.nat(1), fc.option(fc.nat(PLACES.length - 1), { freq: 3 }), fc.nat(3)),
    { size: 'medium' },
  );
  let retries = 0;
  const property = fc.asyncProperty(steps, async (script) => {
    const clients = [0, 1].map(() => snapshot({ ...makeBoard(), version: 1 }, BY_ID));
    let stored = toJson(clients[0]);
    const load = () => ({
      ...structuredClone(stored),
      due: new Date(stored.due),
      map: new Map(Object.entries(structuredClone(stored.map))),
    });
    const write = ({ target, patch, assign }) => {
      if (target.version !== stored.version) throw new Error('version conflict');
      stored = jsonPatch.applyPatch(stored, patch(), true).newDocument;
      assign({ version: ++stored.version });
    };
    async function save(client) {
      await saveIfChanged(client, write).catch(() => {
        retries++;
        rebase(client, load());
        return saveIfChanged(client, write);
      });
    }
    for (const [who, place, n] of script) {
      if (place === null) await save(clients[who]);
      else PLACES[place](clients[who], n);
    }
    for (const client of clients) await save(client);
    for (const client of clients) {
      expect([rebase(client, load()), toJson(client), isChanged(client)]).toEqual([
        [],
        stored,
        false,
      ]);
    }
  });
  await fc.assert(property, SETTINGS);
  expect(retries).toBeGreaterThan(100);
});
