import { changes, isChanged, snapshot, toJsonPatch } from 'changecheck';
import fc from 'fast-check';
import jsonPatch from 'fast-json-patch';
import { describe, expect, test } from 'vitest';
import { Box, Money, pathsOf, range } from '../support/fixtures.js';
import { SLOW } from '../support/slow.js';

const move = (list, from, to) => list.splice(to, 0, ...list.splice(from, 1));

function changesAfter(list, edit) {
  const data = snapshot({ list });
  edit(list, data);
  return changes(data);
}

describe.each([
  ['numbers', (id) => id],
  ['repeated numbers', (id) => id % 3],
  ['objects', (id) => ({ id })],
  ['checkers', (id) => new Box({ id })],
])('among 100,000 %s', SLOW, (_, make) => {
  test.each([
    ['add', (list) => list.splice(500, 0, 'new')],
    ['remove', (list) => list.shift()],
    ['move', (list) => move(list, 10, 90_000)],
    ['move', (list) => move(list, 90_000, 10)],
  ])('one %s is one change', (type, edit) => {
    expect(changesAfter(range(100_000, make), edit)).toMatchObject([{ type }]);
  });
});

test.each([
  ['add', (list) => list.splice(500, 0, { id: -1 })],
  ['remove', (list) => list.splice(500, 1)],
  ['move', (list) => move(list, 10, 9000)],
])('a fresh copy with one %s is one change', SLOW, (type, edit) => {
  const rows = range(10_000, (id) => ({ a: { b: { c: [id, new Date(id), Uint8Array.of(1)] } } }));
  const found = changesAfter(rows, (_, data) => edit((data.list = structuredClone(rows))));
  expect(found).toMatchObject([{ type }]);
});

test('copies are matched although they link back to the list, or are equal only by equals', () => {
  const family = (ids) => {
    const list = [];
    for (const id of ids) list.push({ id, list });
    return list;
  };
  expect(
    pathsOf(changesAfter(family([1, 2, 3]), (_, data) => (data.list = family([0, 1, 2, 3])))),
  ).toEqual(['list.0']);
  const prices = (cents) => cents.map((amount) => new Money(amount));
  expect(
    pathsOf(changesAfter(prices([1, 2, 3]), (_, data) => (data.list = prices([0, 1, 2, 3])))),
  ).toEqual(['list.0']);
});

test('a shuffle of 200,000 is only moves, and fewer than the elements', SLOW, () => {
  const found = changesAfter(range(200_000), (list) =>
    list.sort((a, b) => Math.sin(a) - Math.sin(b)),
  );
  expect(new Set(found.map(({ type }) => type))).toEqual(new Set(['move']));
  expect(found.length).toBeLessThan(200_000);
});

test('an element that moved and was edited is one move and one edit, at its new index', () => {
  const found = changesAfter(
    range(3, (n) => ({ n })),
    (list) => {
      list[2].n = 9;
      move(list, 2, 0);
    },
  );
  expect(found).toEqual([
    { type: 'move', path: ['list', 0], from: ['list', 2] },
    { type: 'replace', path: ['list', 0, 'n'], value: 9, oldValue: 2 },
  ]);
});

test('writes by index among repeated values are replacements', () => {
  const found = changesAfter(
    range(1000, (id) => id % 2),
    (list) => Object.assign(list, { 10: 1, 901: 0 }),
  );
  expect(found.map(({ type }) => type)).toEqual(['replace', 'replace']);
});

test('trading two equal objects is no change', () => {
  const list = snapshot([{ n: 1 }, { n: 1 }]).reverse();
  expect([isChanged(list), changes(list)]).toEqual([false, []]);
});

test('any list becomes any other when the patch is applied in order', () => {
  const lists = fc.array(
    fc.oneof(fc.nat(6), fc.record({ n: fc.nat(3) }, { noNullPrototype: true })),
    { maxLength: 14, size: 'max' },
  );
  const law = fc.property(lists, lists, (before, after) => {
    const list = snapshot([...before]);
    list.splice(0, Infinity, ...after);
    expect(
      jsonPatch.applyPatch(structuredClone(before), toJsonPatch(list), true).newDocument,
    ).toEqual(after);
  });
  fc.assert(law, { seed: 612, numRuns: 3000, examples: [[[1, 2, 3, 4], [1]]] });
});

test('a copy with its keys in another order is matched with its original', () => {
  const rows = range(5, (id) => ({ id, name: `row ${id}` }));
  const copies = rows.slice(1).map(({ id, name }) => ({ name, id }));
  expect(changesAfter(rows, (_, data) => (data.list = copies))).toMatchObject([
    { type: 'remove', path: ['list', 0] },
  ]);
});

test.each([
  [0, 7],
  [7, 0],
])('among repeated values, a move from %i to %i is one change', (from, to) => {
  expect(changesAfter([1, 2, 1, 3, 1, 4, 1, 5], (list) => move(list, from, to))).toEqual([
    { type: 'move', path: ['list', to], from: ['list', from] },
  ]);
});
