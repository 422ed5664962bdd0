import {
  changedFields,
  changes,
  checkpoint,
  formatChanges,
  markChanged,
  snapshot,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, Foreign, pathsOf, Point, range } from '../support/fixtures.js';

test('each change is at the deepest path that differs', () => {
  const member = { id: 1 };
  const data = snapshot({
    prefs: { theme: 'light', old: 1 },
    tags: ['a'],
    set: new Set([member, 'x']),
    map: new Map([[1, 1]]),
    shape: [],
  });
  data.prefs = { theme: 'dark', b: undefined };
  data.tags.push('b');
  member.id++;
  data.set.delete('x');
  data.map.set(2, 2);
  data.shape = {};
  expect(changes(data)).toStrictEqual([
    { type: 'remove', path: ['prefs', 'old'], oldValue: 1 },
    { type: 'replace', path: ['prefs', 'theme'], value: 'dark', oldValue: 'light' },
    { type: 'add', path: ['prefs', 'b'], value: undefined },
    { type: 'add', path: ['tags', 1], value: 'b' },
    { type: 'remove', path: ['set', 'x'], oldValue: 'x' },
    { type: 'replace', path: ['set', member, 'id'], value: 2, oldValue: 1 },
    { type: 'add', path: ['map', 2], value: 2 },
    { type: 'replace', path: ['shape'], value: {}, oldValue: [] },
  ]);
  expect(changes(data, 'tags')).toEqual([{ type: 'add', path: ['tags', 1], value: 'b' }]);
});

test('an object that is edited and then replaced keeps its old value', () => {
  const data = snapshot({ cfg: { n: 1 } });
  data.cfg.n = 2;
  data.cfg = { n: 2 };
  expect(changes(data)).toEqual([{ type: 'replace', path: ['cfg', 'n'], value: 2, oldValue: 1 }]);
});

test('a new target is one add; a mark or a foreign checker is one replace', () => {
  const data = { child: new Box({ n: 1 }), foreign: new Foreign() };
  expect(changes(data)).toEqual([{ type: 'add', path: [], value: data }]);
  markChanged(snapshot(data).child);
  data.child.n++;
  data.foreign.value++;
  expect(changes(data)).toMatchObject([
    { type: 'replace', path: ['child'], oldValue: { n: 1 } },
    { type: 'replace', path: ['foreign'] },
  ]);
});

test('an edit to a shared object is listed once, but shows in each field', () => {
  const shared = { n: 1, at: new Date(1) };
  const data = snapshot({ a: shared, b: [shared], c: new Box({ shared }), at: shared.at });
  shared.n++;
  shared.at.setTime(2);
  expect(pathsOf(changes(data))).toEqual(['a.n', 'a.at']);
  expect(Object.keys(changedFields(data))).toEqual(['a', 'b', 'c', 'at']);
});

test('two assignments of one value are two changes', () => {
  const at = new Date(1);
  const data = snapshot({ from: at, to: at });
  data.from = data.to = new Date(2);
  expect(pathsOf(changes(data))).toEqual(['from', 'to']);
});

test('oldValue keeps cycles, sharing and instances', () => {
  const old = { point: new Point(1), list: [] };
  Object.assign(old, { self: old, again: old.list });
  const data = snapshot({ old });
  data.old = null;
  const [{ oldValue }] = changes(data);
  expect(oldValue).not.toBe(old);
  expect(oldValue.self).toBe(oldValue);
  expect(oldValue.again).toBe(oldValue.list);
  expect(oldValue.point).toBe(old.point);
});

test.each([
  ['a baseline', (data) => (snapshot(data), () => changes(data))],
  ['a checkpoint', (data) => checkpoint(data).changes],
])('to %s, a removed checker is itself until it is edited, then a copy as it was', (_, track) => {
  const child = new Box({ n: 1 });
  const data = [child];
  const list = track(data);
  data.pop();
  expect(list()[0].oldValue).toBe(child);
  child.n++;
  expect(list()[0].oldValue).toStrictEqual(new Box({ n: 1 }));
});

describe('changedFields', () => {
  test('gives current values, and undefined for what was removed', () => {
    const data = snapshot({ same: [1], list: [1], gone: 1, child: new Box({ n: 1 }) });
    expect(changedFields(data)).toEqual({});
    data.list.push(2);
    data.child.n++;
    delete data.gone;
    expect(changedFields(data)).toStrictEqual({ list: [1, 2], child: data.child, gone: undefined });
    expect(changedFields(data).list).toBe(data.list);
  });

  test('gives every field of a new or marked target', () => {
    const data = { a: 1, b: 2 };
    expect(changedFields(data)).toEqual(data);
    markChanged(snapshot(data));
    expect(changedFields(data)).toEqual(data);
  });

  test('fields that share a graph do not each walk it', () => {
    let reads = 0;
    const nodes = range(500, () =>
      Object.defineProperty({ n: 1 }, 'probe', { enumerable: true, get: () => (reads++, 0) }),
    );
    nodes.forEach((node, index) => Object.assign(node, { next: nodes[index + 1], nodes }));
    snapshot(nodes)[399].n++;
    reads = 0;
    expect(Object.keys(changedFields(nodes))).toEqual(range(400, String));
    expect(reads).toBeLessThan(500 * 5);
  });

  test('keeps __proto__ as data', () => {
    const fields = changedFields(JSON.parse('{"__proto__":{"admin":true}}'));
    expect(Object.keys(fields)).toEqual(['__proto__']);
    expect(fields.admin).toBeUndefined();
  });
});

describe('formatChanges', () => {
  const shown = (value) =>
    formatChanges([{ type: 'add', path: ['a'], value }]).slice('a: added '.length);

  test('gives one line for each change', () => {
    expect(
      formatChanges([
        { type: 'replace', path: ['lines', 2, 'qty'], value: 3, oldValue: 1 },
        { type: 'remove', path: ['a.b', {}], oldValue: 'x' },
        { type: 'move', path: ['tags', 0], from: ['tags', 2] },
        { type: 'add', path: [], value: null },
      ]).split('\n'),
    ).toEqual([
      'lines[2].qty: 1 → 3',
      '["a.b"][object]: removed "x"',
      'tags[0]: moved from tags[2]',
      '(root): added null',
    ]);
    expect(formatChanges([])).toBe('');
  });

  test.each([
    [5n, '5n'],
    [undefined, 'undefined'],
    [new Date(0), '1970-01-01T00:00:00.000Z'],
    [new Date(NaN), 'Invalid Date'],
    [/a/g, '/a/g'],
    [Uint8Array.of(1, 2), 'Uint8Array [1, 2]'],
    [new Set([1]), 'Set [1]'],
    [new Map([[1, 'a']]), 'Map {1: "a"}'],
    [new Point(1), 'Point {x: 1}'],
    [{ a: { b: { c: 1 } }, 'x y': [] }, '{a: {b: {…}}, "x y": []}'],
    [range(1000), '[0, 1, 2, 3, 4, 5, …]'],
    [
      {
        get a() {
          throw new Error();
        },
      },
      '(unreadable)',
    ],
  ])('shows value %#', (value, expected) => expect(shown(value)).toBe(expected));

  test('cuts long values and paths', () => {
    const long = 'x'.repeat(10_000);
    expect(
      formatChanges([
        { type: 'replace', path: [long, ...range(1000)], value: [long, long], oldValue: long },
      ]).length,
    ).toBeLessThan(400);
  });

  test("a user's text cannot break a line or drive a terminal", () => {
    const text = 'a\n\r\x1b[2J\x7f\x9b\u2028\u202eb';
    const line = formatChanges([
      {
        type: 'replace',
        path: [text, Symbol(text)],
        value: text,
        oldValue: { [text]: new RegExp('\x9b') },
      },
    ]);
    expect(line).toMatch(/^[ -~→…]+$/);
    expect(line).toContain('\\u001b[2J\\u007f\\u009b\\u2028\\u202e');
  });

  test.each([['text'], [[null]], [[{ type: 'add' }]], [[{ type: 'copy', path: [] }]]])(
    'refuses %j',
    (list) => {
      expect(() => formatChanges(list)).toThrow(/changes must be/);
    },
  );
});

test('an object that two baselines remember differently is listed for each', () => {
  const shared = { a: 1, b: 1 };
  const parent = snapshot([new Box({ shared }), new Box({ shared })]);
  shared.a++;
  parent[0].snapshot();
  shared.b++;
  expect(pathsOf(changes(parent))).toEqual(['0.shared.b', '1.shared.a', '1.shared.b']);
});

test('an object that is tracked differently at two places is listed for each', () => {
  const shared = { m: 1 };
  const data = snapshot({ a: shared, b: shared }, { ignore: ['a.n'] });
  Object.assign(shared, { m: 2, n: 2 });
  expect(pathsOf(changes(data))).toEqual(['a.m', 'b.m', 'b.n']);
});

test.each([
  [Float32Array.of(1.5, -2), 'Float32Array [1.5, -2]'],
  [BigInt64Array.of(-1n), 'BigInt64Array [-1]'],
  [new DataView(Uint8Array.of(1, 2).buffer), 'DataView [1, 2]'],
])('formatChanges shows the elements of %o', (value, text) => {
  expect(formatChanges([{ type: 'add', path: ['v'], value }])).toBe(`v: added ${text}`);
});
