import { runInNewContext } from 'node:vm';
import { changes, isChanged, revert, snapshot } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, Foreign, Money, Point } from '../support/fixtures.js';

class Stack extends Array {}
class Registry extends Map {}
class Tags extends Set {}
class Instant extends Date {}
class Masked extends URL {
  toString() {
    return 'a URL';
  }
}
class Impostor {
  [Symbol.toStringTag] = 'Map';
}

// A subclass as it was written before `class`: its `constructor` is still Array.
const OLD_STACK = Object.create(Array.prototype);
const subclassOf = (Base) => class extends Base {};

const named = (object, name) => Object.assign(object, { name });
const bare = (fields) => Object.assign(Object.create(null), fields);
const bytes = (...values) => Uint8Array.from(values);
const map = (fields) => new Map(Object.entries(fields));
const url = (path) => new URL(path, 'https://example.com');
const member = { id: 1 };
const same = (value) => [value, value];

const EQUAL = {
  NaN: [NaN, NaN],
  'zero and minus zero': [0, -0],
  BigInts: [5n, 5n],
  'keys in another order': [
    { w: 1, h: 2 },
    { h: 2, w: 1 },
  ],
  'a null prototype and a literal': [bare({ a: 1 }), { a: 1 }],
  'data from another realm': [
    { list: [1], map: map({ a: 1 }), set: new Set([1]), at: new Date(5), bytes: bytes(1) },
    runInNewContext(
      `({ list: [1], map: new Map([['a', 1]]), set: new Set([1]), at: new Date(5), bytes: Uint8Array.of(1) })`,
    ),
  ],
  'a getter and its value': [
    {
      get a() {
        return 1;
      },
    },
    { a: 1 },
  ],
  'symbol keys': [{ [Symbol.iterator]: 1 }, {}],
  'fresh arrays': [
    ['a', [NaN]],
    ['a', [NaN]],
  ],
  'a hole and undefined': [new Array(1), [undefined]],
  'Maps in another order': [map({ a: { n: 1 }, b: 2 }), map({ b: 2, a: { n: 1 } })],
  'Sets in another order': [new Set([member, NaN]), new Set([NaN, member])],
  'Array subclasses': [named(Stack.of(1), 'a'), named(Stack.of(1), 'a')],
  'empty Map subclasses': [new Registry(), new Registry()],
  'Dates in an object': [{ at: new Date(5) }, { at: new Date(5) }],
  'invalid Dates': [new Date(NaN), new Date(NaN)],
  RegExps: [/a/g, /a/g],
  'NaN in typed arrays': [Float64Array.of(NaN), Float64Array.of(NaN)],
  'views at different offsets': [bytes(9, 1, 2, 3, 4, 5).subarray(1), bytes(1, 2, 3, 4, 5)],
  Buffers: [Buffer.from('tea'), Buffer.from('tea')],
  ArrayBuffers: [bytes(1).buffer, bytes(1).buffer],
  DataViews: [new DataView(bytes(1).buffer), new DataView(bytes(1).buffer)],
  URLs: [url('/a'), url('/a')],
  URLSearchParams: [new URLSearchParams('a=1'), new URLSearchParams('a=1')],
  'instances that say they are equal': [new Money(5), new Money(5)],
  'one function': same(() => {}),
  'one instance that borrows a tag': same(new Impostor()),
  'keys named like methods': [
    { valueOf: 1, toString: 2, constructor: {}, hasOwnProperty: 3 },
    { valueOf: 1, toString: 2, constructor: {}, hasOwnProperty: 3 },
  ],
};

const DIFFERENT = {
  'a BigInt and its text': [5n, '5'],
  'null and undefined': [null, undefined],
  'a key holding undefined and no key': [{}, { b: undefined }],
  'two keys holding undefined': [{ a: undefined }, { b: undefined }],
  'an array and an object': [[], {}],
  'an object and a primitive': [{}, 0],
  'arrays in another order': [
    [1, 2],
    [2, 1],
  ],
  'a longer array': [[1], [1, undefined]],
  'Maps with equal object keys': [new Map([[{}, 1]]), new Map([[{}, 1]])],
  'the Map keys 1 and "1"': [new Map([[1, 1]]), new Map([['1', 1]])],
  'URLs of a class that prints them alike': [0, 1].map(
    (id) => new Masked(`https://example.com/${id}`),
  ),
  'a Map and a Set': [new Map(), new Set()],
  'Sets with one other member': [new Set(['a', 'b']), new Set(['a', 'c'])],
  'Sets of copies': [new Set([{}]), new Set([{}])],
  'an array and a subclass': [[1], Stack.of(1)],
  'fields of a subclass': [named(new Registry(), 'a'), named(new Registry(), 'b')],
  Dates: [new Date(5), new Date(6)],
  'a Date and its time': [new Date(5), 5],
  'RegExp sources': [/a/, /b/],
  'RegExp flags': [/a/g, /a/i],
  'kinds of typed array': [bytes(1), Int8Array.of(1)],
  'subclasses of typed arrays with one name': [Float32Array, Int32Array].map(
    (Base) => new (subclassOf(Base))(1),
  ),
  'a Buffer and a Uint8Array': [Buffer.of(1), bytes(1)],
  'bytes of another length': [bytes(1), bytes(1, 0)],
  ArrayBuffers: [bytes(1).buffer, bytes(2).buffer],
  URLs: [url('/a'), url('/b')],
  Blobs: [new Blob(['a']), new Blob(['a'])],
  Promises: [Promise.resolve(), Promise.resolve()],
  functions: [() => {}, () => {}],
  'instances with equal fields': [new Point(1), new Point(1)],
  'an object and an instance': [{ x: 1 }, new Point(1)],
  'instances that say they differ': [new Money(5), new Money(6)],
  'equal instances of two classes': [new Money(5), new (class extends Money {})(5)],
  'an equals that is merely truthy': [0, 1].map(Object.create.bind(null, { equals: () => 1 }, {})),
  'checkers with equal fields': [new Box({ a: 1 }), new Box({ a: 1 })],
  'checkers that say they are equal': [0, 1].map(() => new Box({ equals: () => true })),
  'foreign checkers': [new Foreign(), new Foreign()],
};

const EDITS = {
  'a null-prototype object': [() => bare({ a: 1 }), (value) => value.a++],
  'an object with number keys': [() => ({ 1: 1, 2: 2 }), (value) => value[2]++],
  'a dictionary that loses a key': [() => ({ 1: 1, 2: 2 }), (value) => delete value[1]],
  'an object from another realm': [
    () => runInNewContext('({ a: [1] })'),
    (value) => value.a.push(2),
  ],
  'a Map from another realm': [runInNewContext('() => new Map()'), (value) => value.set(1, 1)],
  'an own __proto__ key': [
    () => JSON.parse('{"__proto__":{"a":1}}'),
    (value) => value.__proto__.a++,
  ],
  'an array of numbers': [() => [1.5, NaN, 3], (value) => value[2]++],
  'an object among numbers': [() => [1, { a: 1 }], (value) => value[1].a++],
  'a Map value': [() => map({ a: { n: 1 } }), (value) => value.get('a').n++],
  'a Map entry': [() => map({ a: 1, b: 1 }), (value) => value.set('a', 2)],
  'a Set member': [() => new Set([{ id: 1 }]), ([first]) => first.id++],
  'an Array subclass': [() => Stack.of(1), (value) => value.push(2)],
  'a field of an Array subclass': [() => named(Stack.of(1), 'a'), (value) => named(value, 'b')],
  'a field of an Array subclass that keeps its constructor': [
    () => named(Object.setPrototypeOf([1], OLD_STACK), 'a'),
    (value) => named(value, 'b'),
  ],
  'a field that only looks like an index': [() => Stack.of(1), (value) => (value['1st2'] = 1)],
  'an object with half of a checker': [
    runInNewContext('const isChanged = () => false; () => ({ isChanged, n: 1 })'),
    (value) => value.n++,
  ],
  'a new field of a Map subclass': [() => new Registry([['name', 1]]), (value) => named(value, 1)],
  'a field of a Set subclass': [() => named(new Tags(), ['a']), (value) => value.name.pop()],
  'a field of a Date subclass': [
    () => named(new Instant(5), 'UTC'),
    (value) => named(value, 'CET'),
  ],
  'a Date': [() => new Date(5), (value) => value.setTime(6)],
  'an invalid Date': [() => new Date(NaN), (value) => value.setTime(6)],
  'a RegExp': [() => /a\/b/g, (value) => value.test('a/b')],
  'a typed array': [() => new Float32Array(3), (value) => (value[1] = 0.5)],
  'the last odd byte of a Buffer': [() => Buffer.alloc(1001), (value) => value[1000]++],
  'an ArrayBuffer': [() => new ArrayBuffer(8), (value) => new Uint8Array(value)[7]++],
  'a SharedArrayBuffer': [() => new SharedArrayBuffer(8), (value) => new Uint8Array(value)[0]++],
  'a DataView': [() => new DataView(new ArrayBuffer(8), 4), (value) => value.setInt8(0, 1)],
  'a URL': [() => url('/a'), (value) => value.searchParams.set('q', '1')],
  URLSearchParams: [() => new URLSearchParams('a=1&a=2&b=3'), (value) => value.set('a', '4')],
};

// A cycle makes the engine leave its fast lanes, so each row runs with and without one.
describe.each([
  ['a tree', (value) => snapshot({ value })],
  ['a graph', (value, loop = []) => snapshot({ value, loop: Object.assign(loop, [loop]) })],
])('in %s', (_, hold) => {
  test.each(Object.entries(EQUAL))('a swap is no change: %s', (_, [before, after]) => {
    const target = hold(before);
    target.value = after;
    expect(isChanged(target)).toBe(false);
    expect(changes(target)).toEqual([]);
  });

  test.each(Object.entries(DIFFERENT))('a swap is a change: %s', (_, [before, after]) => {
    const target = hold(before);
    expect(isChanged(target)).toBe(false);
    target.value = after;
    expect(isChanged(target)).toBe(true);
    expect(changes(target)).not.toEqual([]);
    revert(target);
    expect(target.value).toBe(before);
  });

  test.each(Object.entries(EDITS))('an edit in place is seen and undone: %s', (_, [make, edit]) => {
    const value = make();
    const target = hold(value);
    expect(isChanged(target)).toBe(false);
    edit(value);
    expect(isChanged(target)).toBe(true);
    expect(changes(target)).toHaveLength(1);
    revert(target);
    expect(target.value).toBe(value);
    expect(value).toEqual(make());
    expect(isChanged(target)).toBe(false);
  });

  test.each(Object.entries(EDITS))('oldValue is the value as it was: %s', (_, [make, edit]) => {
    const target = hold(make());
    edit(target.value);
    delete target.value;
    const [{ oldValue }] = changes(target);
    expect(oldValue).toEqual(make());
    edit(oldValue);
    expect(changes(target)[0].oldValue).toEqual(make());
  });

  test('another instance is never looked into', () => {
    const target = hold(new Point(1));
    target.value.x++;
    expect(isChanged(target)).toBe(false);
  });

  test('what happens to a detached container does not matter', () => {
    const old = { list: [1] };
    const target = hold(old);
    target.value = { list: [1] };
    old.list.push(2);
    expect(isChanged(target)).toBe(false);
    target.value.list.push(2);
    expect(isChanged(target)).toBe(true);
  });
});

test.each([
  ['an heir of an Array subclass', Array, (list) => Object.create(Object.getPrototypeOf(list))],
  ['a Proxy of a typed array', Float32Array, (list) => new Proxy(list, {})],
])('%s does not blind later checks of the real thing', (_, Base, imitate) => {
  const list = subclassOf(Base).of(1);
  const data = snapshot({ imitation: imitate(list), list });
  list[0]++;
  expect(changes(data)).toMatchObject([{ path: expect.arrayContaining(['list']) }]);
});
