// Each of the check's loops must notice each kind of edit by itself, with nothing else changed.
import { accept, changes, checkpoint, isChanged, revert, snapshot } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box } from '../support/fixtures.js';

const asObject = {
  set: (object, key, value) => (object[key] = value),
  remove: (object, key) => delete object[key],
};
const asMap = {
  set: (map, key, value) => map.set(key, value),
  remove: (map, key) => map.delete(key),
};

class Scores extends Map {}
class List extends Array {}

describe.each([
  ['a struct', () => ({ a: 0, b: 0 }), asObject, undefined],
  ['a dictionary', () => ({ 1: 0, a: 0, b: 0 }), asObject, undefined],
  [
    'an object under options',
    () => ({ a: 0, b: 0 }),
    asObject,
    { compareBy: [{ path: '**.z', key: String }] },
  ],
  ['a Map', () => new Map(Object.entries({ a: 0, b: 0 })), asMap, undefined],
  [
    'a Map under options',
    () => new Map(Object.entries({ a: 0, b: 0 })),
    asMap,
    { ignore: ['**.z'] },
  ],
  // These have no loop of their own, and are read as a capture would read them.
  ['a subclass of Map', () => new Scores(Object.entries({ a: 0, b: 0 })), asMap, undefined],
  ["a subclass's own fields", () => Object.assign(new List(), { a: 0, b: 0 }), asObject, undefined],
])('%s', (_, make, { set, remove }, options) => {
  test.each([
    ['loses its last key', (value) => remove(value, 'b'), true],
    ['gains a key', (value) => set(value, 'c', 0), true],
    ['has a key renamed', (value) => (remove(value, 'b'), set(value, 'c', 0)), true],
    ['has its last value edited', (value) => set(value, 'b', 1), true],
    ['has a key moved to the end', (value) => (remove(value, 'a'), set(value, 'a', 0)), false],
    ['has 0 turned into -0', (value) => set(value, 'b', -0), false],
  ])('%s', (_, edit, expected) => {
    const data = snapshot({ value: make() }, options);
    edit(data.value);
    expect(isChanged(data)).toBe(expected);
  });
});

test.each([[[1, 0]], [['a', 0]]])(
  'in %j, -0 equals 0 and an object may be swapped for an equal one',
  (list) => {
    snapshot(Object.assign(list, { 2: { n: 1 } }));
    Object.assign(list, { 1: -0, 2: { n: 1 } });
    expect(isChanged(list)).toBe(false);
  },
);

test.each([
  [
    'an included field',
    () => Object.defineProperty({}, 'n', { value: 0, writable: true }),
    { include: ['n'] },
    (data) => data.n++,
  ],
  ['an element beside an ignored one', () => [0, 0], { ignore: ['0'] }, (list) => list[1]++],
  ['the content of a URL', () => [new URL('https://example.com')], {}, ([url]) => (url.hash = 'a')],
  [
    'the key of a value',
    () => [{ n: 0 }],
    { compareBy: [{ path: '*', key: ({ n }) => n }] },
    ([value]) => value.n++,
  ],
])('the general loop notices an edit of %s', (_, make, options, edit) => {
  const data = snapshot(make(), options);
  expect(isChanged(data)).toBe(false);
  edit(data);
  expect(isChanged(data)).toBe(true);
});

test('an array whose elements are all ignored may grow', () => {
  const data = snapshot({ list: [1] }, { ignore: ['list.*'] });
  data.list.push(2);
  expect(isChanged(data)).toBe(false);
});

test("a dotted path keeps a Map's number keys numbers", () => {
  const map = snapshot(new Map([[1, 'a']]));
  map.delete(1);
  map.set(2, 'b');
  expect([changes(map, '1')[0].path, changes(map, '2')[0].path]).toEqual([[1], [2]]);
  revert(map, '1');
  accept(map, '2');
  expect([map.get(1), isChanged(map)]).toEqual(['a', false]);
});

test('a path names an index only by its plain digits', () => {
  const list = snapshot(Array.from({ length: 12 }, () => 0));
  list[10]++;
  expect(['10', '010', '1e1'].map((path) => isChanged(list, path))).toEqual([true, false, false]);
});

describe('a class with getters under include', () => {
  class Task extends Box {
    static changeOptions = {
      include: ['status', 'status', 'hidden'],
      ignore: ['_status', 'hidden'],
    };
    _status = 'open';
    get status() {
      return this._status;
    }
  }

  test.each([
    ['its getter', (task) => (task._status = 'done'), ['status']],
    ['a field', (task) => task.n++, ['n']],
    ['a new field', (task) => (task.added = 1), ['added']],
    ['a removed field', (task) => delete task.n, ['n']],
    ['the order of its fields', (task) => (delete task.n, (task.n = 1)), []],
    [
      'a field that hides the getter',
      (task) => Object.defineProperty(task, 'status', { value: 1, enumerable: true }),
      ['status'],
    ],
    [
      'a field that is now inherited',
      (task) => (delete task.n, Object.setPrototypeOf(task, new Task({ n: 1 }))),
      ['n'],
    ],
  ])('sees %s', (_, edit, paths) => {
    const task = snapshot(new Task({ n: 1, m: 1 }));
    const step = checkpoint(task);
    edit(task);
    expect([isChanged(task), step.isChanged()]).toEqual(Array(2).fill(paths.length > 0));
    expect(changes(task).map(({ path }) => path[0])).toEqual(paths);
    expect(isChanged(snapshot(task))).toBe(false);
  });

  test('sees a name go that gave undefined', () => {
    const prototype = {
      get gone() {
        return undefined;
      },
    };
    const target = snapshot(
      Object.create(Object.defineProperty(prototype, 'gone', { enumerable: false })),
      { include: ['gone'] },
    );
    delete prototype.gone;
    expect(isChanged(target)).toBe(true);
  });
});

test('a compareBy key is called without a this', () => {
  const receivers = new Set();
  const key = function (value) {
    receivers.add(this);
    return value;
  };
  const target = snapshot({ n: 1 }, { compareBy: [{ path: 'n', key }] });
  expect([isChanged(target), [...receivers]]).toEqual([false, [undefined]]);
});
