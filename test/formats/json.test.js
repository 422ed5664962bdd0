import { markChanged, snapshot, toJson, toJsonPatch } from 'changecheck';
import jsonPatch from 'fast-json-patch';
import { describe, expect, test } from 'vitest';
import {
  Account,
  Box,
  Foreign,
  Money,
  nest,
  Point,
  range,
  refusal,
  thrownBy,
} from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';
import { SLOW } from '../support/slow.js';

describe('toJson', () => {
  test('keeps what JSON.stringify keeps', () => {
    const data = {
      dropped: [undefined, () => {}, Symbol.iterator, NaN, -0, Infinity],
      absent: undefined,
      method() {},
      boxed: [Object(1), Object('a'), Object(false)],
      leaves: [
        new Date(0),
        new Date(NaN),
        /a/,
        new URL('https://example.com'),
        Buffer.of(1),
        Uint8Array.of(1),
        new ArrayBuffer(1),
      ],
      instances: [new Point({ y: 1 }), new Money(5), new Foreign(), new Box({ n: 1 })],
      named: { toJSON: (key) => ({ key, toJSON: () => 'not called again' }) },
      itself: {
        n: 1,
        toJSON() {
          return this;
        },
      },
      ...JSON.parse('{"__proto__":{"a":1},"constructor":2}'),
    };
    expect(toJson(data)).toEqual(JSON.parse(JSON.stringify(data)));
    expect(toJson(data)).not.toHaveProperty('absent');
    expect(JSON.stringify(toJson(data))).toBe(JSON.stringify(data));
    expect(toJson({ toJSON() {} })).toBe(null);
  });

  test('applies options, and turns a Map into an object and a Set into an array', () => {
    const data = {
      cache: 1,
      point: new Point(1),
      account: new Account(),
      owner: new Account(),
      map: new Map([
        ['a', 1],
        [2, new Set([3])],
      ]),
    };
    snapshot(data, { ignore: ['cache', 'point.x'], byReference: ['owner'] });
    expect(toJson(data)).toStrictEqual({
      point: {},
      account: { balance: 0 },
      owner: { balance: 0 },
      map: { a: 1, 2: [3] },
    });
  });

  test('gives each place of a shared object its own copy', () => {
    const shared = range(200);
    const json = toJson([shared, shared]);
    expect(json).toEqual([shared, shared]);
    expect(new Set([shared, ...json]).size).toBe(3);
  });

  test.each([
    ['a cycle', (holder) => (holder.bad = holder), ['a', 0, 'bad']],
    ['a BigInt', (holder) => (holder.bad = 1n), ['a', 0, 'bad']],
    ['a Map key', (holder) => (holder.bad = new Map([[true, 1]])), ['a', 0, 'bad', true]],
    [
      'two Map keys',
      (holder) =>
        (holder.bad = new Map([
          [1, 1],
          ['1', 1],
        ])),
      ['a', 0, 'bad', '1'],
    ],
  ])('%s is an error that names the path', (what, spoil, path) => {
    const data = snapshot({ a: [new Box()] });
    spoil(data.a[0]);
    for (const convert of [toJson, toJsonPatch]) {
      const error = thrownBy(() => convert(data));
      expect(error).toMatchObject(refusal('NOT_JSON', path));
      expect(error.message).toMatch(new RegExp(`^a\\[0\\]\\.bad.*${what}`));
    }
  });

  test('goes 1,000 deep and no deeper', () => {
    expect(JSON.stringify(toJson(nest(1000, 1)))).toBe(JSON.stringify(nest(1000, 1)));
    expect(thrownBy(() => toJson(nest(1001, 1)))).toMatchObject(refusal('LIMIT'));
  });

  test.each([
    ['a graph that doubles', () => nest(60, 1, (next) => [next, next])],
    ['a sparse array', () => new Array(20_000_001)],
  ])('refuses %s', (_, make) => {
    expect(thrownBy(() => toJson(make()))).toMatchObject(refusal('LIMIT'));
  });
});

describe('toJsonPatch', () => {
  function patchAfter(data, edit) {
    const before = toJson(snapshot(data));
    edit(data);
    const patch = toJsonPatch(data);
    expect(jsonPatch.applyPatch(before, structuredClone(patch), true).newDocument).toEqual(
      toJson(data),
    );
    return patch;
  }
  const replace = (path, value) => ({ op: 'replace', path, value });
  const shared = { n: 1 };
  const summary = {
    n: 1,
    toJSON() {
      return { twice: this.n * 2 };
    },
  };

  test('has an object that 100,000 places share at each of them', SLOW, () => {
    const item = { n: 1 };
    const list = snapshot(range(100_000, () => ({ item })));
    item.n++;
    const patch = toJsonPatch(list);
    expect([patch.length, patch.at(-1)]).toEqual([100_000, replace('/99999/item/n', 2)]);
  });

  test.each([
    ['nothing', { n: 1n }, undefined, []],
    ['an array that became an object', { a: [] }, (data) => (data.a = {}), [replace('/a', {})]],
    [
      'a Date',
      { at: new Date(0) },
      ({ at }) => at.setTime(1),
      [replace('/at', '1970-01-01T00:00:00.001Z')],
    ],
    [
      'keys to escape',
      { 'x/y': 1, 'p~q': 1 },
      (data) => Object.assign(data, { 'x/y': 2, 'p~q': 2 }),
      [replace('/x~1y', 2), replace('/p~0q', 2)],
    ],
    [
      'a shared object',
      { a: shared, b: [shared] },
      () => shared.n++,
      [replace('/a/n', 2), replace('/b/0/n', 2)],
    ],
    ['a Set', { set: new Set([1]) }, ({ set }) => set.add(2), [replace('/set', [1, 2])]],
    [
      'the order of a Set',
      [new Box({ set: new Set([1, 2]) })],
      ([box]) => (box.set = new Set([2, 1])),
      [replace('/0/set', [2, 1])],
    ],
    ['an object with toJSON', { summary }, () => summary.n++, [replace('/summary', { twice: 4 })]],
    [
      'a mark',
      { box: new Box({ n: 1 }) },
      ({ box }) => markChanged(box),
      [replace('/box', { n: 1 })],
    ],
    [
      'a move',
      ['a', 'b', 'c'],
      (list) => list.push(list.shift()),
      [{ op: 'move', path: '/2', from: '/0' }],
    ],
    [
      'a Map key that became text',
      new Map([[1, 1]]),
      (map) => map.set('1', 2).delete(1),
      [
        { op: 'remove', path: '/1' },
        { op: 'add', path: '/1', value: 2 },
      ],
    ],
    [
      'undefined',
      { a: undefined, b: 1, c: undefined, list: [1] },
      (data) =>
        delete Object.assign(data, { a: 1, b: undefined, toString: undefined, list: [undefined] })
          .c,
      [{ op: 'add', path: '/a', value: 1 }, { op: 'remove', path: '/b' }, replace('/list/0', null)],
    ],
  ])('describes %s', (_, data, edit, expected) => {
    expect(edit ? patchAfter(data, edit) : toJsonPatch(snapshot(data))).toEqual(expected);
  });

  test('a new target is added whole, as a detached copy', () => {
    const data = { list: [1] };
    const patch = toJsonPatch(data);
    data.list.pop();
    expect(patch).toEqual([{ op: 'add', path: '', value: { list: [1] } }]);
  });
});

test('a patch passes over what JSON does not show or what is equal, and writes bytes whole', () => {
  class Row extends Array {}
  const make = () => ({
    set: new Set([1]),
    row: Row.of(undefined),
    bytes: Uint8Array.of(1),
    members: new Set([{ n: 1 }]),
  });
  const data = snapshot(make());
  data.set = new Set([1]);
  Object.assign(data.row, { 0: 1, label: 'a' });
  data.bytes[0]++;
  for (const member of data.members) member.n++;
  expect(toJsonPatch(data)).toEqual([
    { op: 'replace', path: '/row/0', value: 1 },
    { op: 'replace', path: '/bytes', value: { 0: 2 } },
    { op: 'replace', path: '/members', value: [{ n: 2 }] },
  ]);
});

test('a URLSearchParams is written as its text', async () => {
  const page = snapshot({ query: new URLSearchParams('a=1') });
  page.query.set('b', '2');
  const expected = [{ query: 'a=1&b=2' }, [{ op: 'replace', path: '/query', value: 'a=1&b=2' }]];
  expect([toJson(page), toJsonPatch(page)]).toEqual(expected);
  const save = await saveOf(page, () => page.query.delete('a'));
  expect([save.json(), save.patch(), save.mergePatch()]).toEqual([...expected, expected[0]]);
  expect(toJson({ held: new Point(page.query) })).toEqual({ held: { x: 'b=2' } });
});
