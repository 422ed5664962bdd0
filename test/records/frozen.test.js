// A check passes over deeply frozen data. These are the cases in which that would lose an edit.
import { accept, changes, isChanged, rebase, revert, saveIfChanged, snapshot } from 'changecheck';
import { expect, test } from 'vitest';
import { Box, pathsOf, Point } from '../support/fixtures.js';

const { freeze } = Object;
const frozenAround = (value) => ({ state: freeze({ list: freeze([freeze({ value })]) }) });

test('a check does not read deeply frozen data', () => {
  let reads = 0;
  const spy = new Proxy(freeze({ n: 1 }), { get: (object, key) => (reads++, object[key]) });
  const target = snapshot(frozenAround(spy));
  reads = 0;
  expect([isChanged(target), changes(target), reads]).toEqual([false, [], 0]);
});

function counter(container, key) {
  let n = 0;
  return [
    freeze(Object.defineProperty(container, key, { get: () => n, enumerable: true })),
    () => n++,
  ];
}

test.each([
  ['an object that is not frozen', () => [{ n: 1 }, (value) => value.n++]],
  ['a sealed object', () => [Object.seal({ n: 1 }), (value) => value.n++]],
  ['a getter', () => counter({}, 'n')],
  ['a getter in an array', () => counter([], 0)],
  ['a Date', () => [freeze(new Date(0)), (value) => value.setTime(1)]],
  ['a Map', () => [freeze(new Map()), (value) => value.set(1, 1)]],
  ['a Set', () => [freeze(new Set()), (value) => value.add(1)]],
  ['bytes', () => [freeze(new ArrayBuffer(1)), (value) => new Uint8Array(value)[0]++]],
  ['a checker', () => [freeze(new Box({ list: [] })), (value) => value.list.push(1)]],
  ['an instance under deep', () => [new Point(1), (value) => value.x++]],
])('an edit of %s in frozen data is seen', (_, make) => {
  const [value, edit] = make();
  const target = snapshot(frozenAround(value), { deep: true });
  edit(value);
  expect(isChanged(target)).toBe(true);
});

test.each([['state'], ['state.list.0.value']])('so is another compareBy key at %s', (path) => {
  let key = 1;
  const target = snapshot(frozenAround(1), { compareBy: [{ path, key: () => key }] });
  key++;
  expect(isChanged(target)).toBe(true);
});

test.each([
  [
    'accept',
    (target, value) => (
      Object.assign(target, frozenAround(value)),
      accept(target, 'state.list.0.value')
    ),
  ],
  ['rebase', (target, value) => rebase(target, frozenAround(value))],
  [
    'a conflict',
    (target, value) => rebase(Object.assign(target, frozenAround(9)), frozenAround(value)),
  ],
  [
    'assign',
    (target, value) =>
      saveIfChanged(Object.assign(target, { n: 1 }), ({ assign }) => {
        Object.assign(target, frozenAround(9));
        assign(frozenAround(value));
      }),
  ],
])('going back to the old frozen state after %s is a change', async (_, revise) => {
  const target = snapshot(frozenAround(1));
  const { state } = target;
  await revise(target, 2);
  target.state = state;
  expect([isChanged(target), pathsOf(changes(target))]).toEqual([true, ['state.list.0.value']]);
  revert(target);
  expect(target.state.list[0].value).toBe(2);
});
