import { ChangeChecker, changes, isChanged, revert, snapshot, toJson } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Account, Box, Money, pathsOf, Point, range } from '../support/fixtures.js';

const changedPaths = (target) => pathsOf(changes(target));

describe('ignore', () => {
  test.each([
    ['n', ['a.n', 'a.b.n', 'list.0.n', 'list.1.n', 'map.k.n']],
    ['a', ['n', 'list.0.n', 'list.1.n', 'map.k.n']],
    ['*.n', ['n', 'a.b.n', 'list.0.n', 'list.1.n', 'map.k.n']],
    ['**.n', []],
    ['**', []],
    ['a.**.n', ['n', 'list.0.n', 'list.1.n', 'map.k.n']],
    ['list.*', ['n', 'a.n', 'a.b.n', 'map.k.n']],
    ['list.0', ['n', 'a.n', 'a.b.n', 'list.1.n', 'map.k.n']],
    [
      ['list', 1, 'n'],
      ['n', 'a.n', 'a.b.n', 'list.0.n', 'map.k.n'],
    ],
    ['map.k', ['n', 'a.n', 'a.b.n', 'list.0.n', 'list.1.n']],
  ])('%s leaves %j', (pattern, expected) => {
    const data = {
      n: 0,
      a: { n: 0, b: { n: 0 } },
      list: [{ n: 0 }, { n: 0 }],
      map: new Map([['k', { n: 0 }]]),
    };
    expect(isChanged(snapshot(data, { ignore: [pattern] }))).toBe(false);
    for (const holder of [data, data.a, data.a.b, ...data.list, data.map.get('k')]) holder.n++;
    expect(changedPaths(data)).toEqual(expected);
    expect(isChanged(data)).toBe(expected.length > 0);
  });

  test('an ignored place is never read, and may come and go', () => {
    const trap = { enumerable: true, configurable: true, get: () => expect.unreachable() };
    const data = { inner: { a: 1 }, list: Object.defineProperty([0, 1], 0, trap) };
    Object.defineProperty(data.inner, 'cache', trap);
    snapshot(data, { ignore: ['**.cache', 'list.0'] });
    expect(isChanged(data)).toBe(false);
    data.inner = Object.defineProperty({ a: 1 }, 'cache', trap);
    data.cache = 1;
    expect(isChanged(data)).toBe(false);
    expect(toJson(data)).toEqual({ inner: { a: 1 }, list: [null, 1] });
  });

  test('an object that is ignored at one place is still tracked at another', () => {
    const shared = { n: 1 };
    const data = snapshot({ a: shared, b: shared }, { ignore: ['a.n'] });
    shared.n++;
    expect(changedPaths(data)).toEqual(['b.n']);
  });

  test('a link back to the target does not get round it', () => {
    const data = { cache: 1, child: {} };
    data.child.parent = data;
    snapshot(data, { ignore: ['cache'] }).cache++;
    expect(isChanged(data)).toBe(false);
  });
});

describe('byReference', () => {
  test('only identity counts, and a checker is neither snapshotted nor asked', () => {
    const data = { parent: new Box(), meta: { n: 1 }, price: new Money(1) };
    snapshot(data, { byReference: ['*'] }).meta.n++;
    expect(isChanged(data)).toBe(false);
    expect(data.parent.isChanged()).toBe(true);
    Object.assign(data, { meta: { n: 1 }, price: new Money(1) });
    expect(changedPaths(data)).toEqual(['meta', 'price']);
  });
});

describe('include', () => {
  test('tracks private state through an accessor', () => {
    const account = snapshot(new Account());
    expect(account.isChanged()).toBe(false);
    account.balance = 5;
    expect(changes(account)).toEqual([
      { type: 'replace', path: ['balance'], value: 5, oldValue: 0 },
    ]);
    revert(account);
    expect(account.balance).toBe(0);
    expect(Object.keys(account)).toEqual([]);
  });

  test('tracks a hidden field, also on an array, and for the target only', () => {
    const hide = (object) => Object.defineProperty(object, 'secret', { value: 1, writable: true });
    const list = snapshot(hide([hide({})]), { include: ['secret', 'absent'] });
    list[0].secret++;
    expect(isChanged(list)).toBe(false);
    list.secret++;
    expect(changedPaths(list)).toEqual(['secret']);
  });
});

describe('deep', () => {
  test('looks into the listed classes only', () => {
    const data = snapshot({ list: [new Point(1)], error: new Error() }, { deep: [Point] });
    data.list[0] = new Point(1);
    data.error.code = 1;
    expect(isChanged(data)).toBe(false);
    data.list[0].x++;
    expect(changedPaths(data)).toEqual(['list.0.x']);
  });

  test('true looks into every class, but never calls two opaque values equal', () => {
    class Tagged extends Point {
      get [Symbol.toStringTag]() {
        return 'Tagged';
      }
    }
    const make = () => ({ blob: new Blob([]), error: new Error('a'), format: new Intl.Collator() });
    const data = snapshot({ point: new Tagged(1), other: new Point(1), ...make() }, { deep: true });
    Object.assign(data, { other: { x: 1 } }, make()).point.x++;
    expect(changedPaths(data)).toEqual(['point.x', 'other', 'blob', 'error', 'format']);
  });
});

test.each([[true], [[Money]]])(
  'under deep: %o, an instance with no keys is not equal to any other of its class',
  (deep) => {
    const data = snapshot({ price: new Money(1) }, { deep });
    data.price = new Money(1);
    expect(isChanged(data)).toBe(false);
    data.price = new Money(2);
    expect([isChanged(data), changedPaths(data)]).toEqual([true, ['price']]);
  },
);

test('a copy of the target in place of a link to it is a change if options differ there', () => {
  const make = (options) => {
    const data = { cache: 1 };
    data.inner = { owner: data };
    snapshot(data, options);
    data.inner = { owner: { ...data } };
    return [isChanged(data), changedPaths(data)];
  };
  expect(make({ ignore: ['**.cache'] })).toEqual([false, []]);
  expect(make({ ignore: ['cache'] })).toEqual([true, ['inner.owner']]);
});

describe('compareBy', () => {
  test('by type, it sees edits in place and passes over equal swaps', () => {
    const data = snapshot(
      { list: [new Point([1])] },
      { compareBy: [{ type: Point, key: ({ x }) => x }] },
    );
    const [original] = data.list;
    data.list[0] = new Point([1]);
    expect(isChanged(data)).toBe(false);
    data.list[0] = original;
    original.x.push(2);
    expect(changedPaths(data)).toEqual(['list.0']);
    revert(data);
    expect([data.list[0] === original, original.x]).toEqual([true, [1]]);
  });

  test('an instance that was edited in place keeps its old fields', () => {
    const point = new Point(1);
    const data = snapshot({ point }, { compareBy: [{ type: Point, key: ({ x }) => x }] });
    point.x++;
    expect(changes(data)[0].oldValue).toStrictEqual(new Point(1));
    revert(data);
    expect([data.point === point, point.x]).toEqual([true, 1]);
  });

  test('an instance with private state is its own old value', () => {
    const price = new Money(1);
    const data = snapshot({ price }, { compareBy: [{ type: Money, key: JSON.stringify }] });
    price.cachedText = '1';
    data.price = new Money(2);
    expect(changes(data)[0].oldValue).toBe(price);
  });

  test('by path, it applies to primitives and containers, which keep their old values', () => {
    const compareBy = [
      { path: 'email', key: (text) => text.toLowerCase() },
      { path: 'tags', key: (tags) => tags.toSorted() },
    ];
    const data = snapshot({ email: 'a@example.com', tags: ['a', 'b'] }, { compareBy });
    data.email = 'A@example.com';
    data.tags.reverse();
    expect(isChanged(data)).toBe(false);
    data.email = 'b@example.com';
    data.tags.pop();
    expect(changes(data).map(({ oldValue }) => oldValue)).toEqual(['a@example.com', ['a', 'b']]);
    expect(toJson(data)).toEqual({ email: 'b@example.com', tags: ['b'] });
    revert(data);
    expect(data).toEqual({ email: 'a@example.com', tags: ['a', 'b'] });
  });

  test.each([
    ['a null prototype', (x) => Object.assign(Object.create(null), { x })],
    ['a valueOf key', (x) => ({ valueOf: x })],
    ['a __proto__ key', (x) => JSON.parse(`{"__proto__":${x}}`)],
    ['a hole', (x) => Object.assign([], { 2: x })],
    ['a Set', (x) => new Set([x])],
    ['a RegExp', (x) => new RegExp(x)],
    ['a DataView', (x) => new DataView(Uint8Array.of(x).buffer)],
    ['a cycle', (x, loop = { x }) => Object.assign(loop, { loop })],
    ['much data', (x) => range(5000, () => x)],
  ])('a key with %s, which the dependencies get wrong, is compared rightly', (_, make) => {
    const data = snapshot(
      { point: new Point(1) },
      { compareBy: [{ type: Point, key: ({ x }) => make(x) }] },
    );
    expect(isChanged(data)).toBe(false);
    data.point.x++;
    expect(isChanged(data)).toBe(true);
  });
});

describe('whose options apply', () => {
  class Cached extends Box {
    static changeOptions = { ignore: ['cache'] };
  }

  test('static options are inherited, or replaced', () => {
    class Heir extends Cached {}
    class Rebel extends Cached {
      static changeOptions = { ignore: ['other'] };
    }
    const both = [Heir, Rebel].map((Class) => snapshot(new Class({ cache: 1, constructor: 1 })));
    expect(both.map((checker) => (checker.cache++, checker.isChanged()))).toEqual([false, true]);
  });

  test('they stop at the next checker', () => {
    const parent = snapshot({ child: new Cached({ cache: 1, n: 1 }) }, { ignore: ['**.n'] });
    Object.assign(parent.child, { cache: 2, n: 2 });
    expect(changedPaths(parent)).toEqual(['child.n']);
  });

  test('they are remembered until others are given', () => {
    const options = { ignore: ['a'], deep: undefined };
    const data = snapshot(snapshot({ a: 1, b: 1 }, options));
    data.a++;
    expect(isChanged(data)).toBe(false);
    options.ignore[0] = 'b';
    snapshot(data, options).a++;
    expect(isChanged(data)).toBe(true);
  });
});

test.each([
  [{ ignor: [] }, 'unknown option "ignor"'],
  [null, 'options must be an object'],
  [['a'], 'options must be an object'],
  [{ ignore: true }, 'ignore must be an array'],
  [{ ignore: 'a' }, 'ignore must be an array'],
  [{ ignore: ['a..b'] }, 'an entry of ignore'],
  [{ byReference: [5] }, 'an entry of byReference'],
  [{ include: [5] }, 'an entry of include'],
  [{ include: ['__proto__'] }, 'an entry of include'],
  [{ deep: false }, 'deep must be an array'],
  [{ deep: [() => {}] }, 'an entry of deep'],
  [{ compareBy: [null] }, 'an entry of compareBy'],
  [{ compareBy: [{ key: String }] }, 'an entry of compareBy'],
  [{ compareBy: [{ type: Date }] }, 'an entry of compareBy'],
  [{ compareBy: [{ type: 'Date', key: String }] }, 'an entry of compareBy'],
  [{ compareBy: [{ type: Date, path: 'a', key: String }] }, 'an entry of compareBy'],
])('the options %j are a TypeError', (changeOptions, message) => {
  const Checker = Object.assign(class extends ChangeChecker {}, { changeOptions });
  for (const use of [() => snapshot({}, changeOptions), () => new Checker().snapshot()]) {
    expect(use).toThrow(TypeError);
    expect(use).toThrow(message);
  }
});

test('a wildcard also matches a key that another pattern names', () => {
  const data = snapshot({ a: { m: 1, n: 1, o: 1 } }, { ignore: ['a.m', '*.n'] });
  Object.assign(data.a, { m: 2, n: 2, o: 2 });
  expect(changedPaths(data)).toEqual(['a.o']);
});

test('a class instance that is the target is looked into through a link back to it', () => {
  const point = new Point(1);
  point.inner = { point };
  snapshot(point).x++;
  expect(isChanged(point, 'inner.point.x')).toBe(true);
});

test('compareBy may name a built-in type, and another type in its place is a change', () => {
  const compareBy = [{ type: Date, key: (date) => date.getUTCFullYear() }];
  const data = snapshot({ inner: { at: new Date(0) } }, { compareBy });
  data.inner.at.setTime(1);
  expect(isChanged(data)).toBe(false);
  data.inner.at = {};
  expect(changedPaths(data)).toEqual(['inner.at']);
});

test('byReference comes before compareBy', () => {
  const compareBy = [{ type: Point, key: ({ x }) => x }];
  const data = snapshot({ point: new Point(1) }, { byReference: ['point'], compareBy });
  data.point = new Point(1);
  expect(isChanged(data)).toBe(true);
});

test('deep leaves a class that it does not list by reference', () => {
  class Size {
    width = 1;
  }
  const data = snapshot({ size: new Size() }, { deep: [Point] });
  data.size = new Size();
  expect(isChanged(data)).toBe(true);
});

test('an included field that comes into being is a change, even if undefined', () => {
  const data = snapshot({}, { include: ['late'] });
  Object.defineProperty(data, 'late', { value: undefined });
  expect(changes(data)).toMatchObject([{ type: 'add', path: ['late'] }]);
});

test('a path that is not there has no key under compareBy', () => {
  const data = snapshot({}, { compareBy: [{ path: 'absent', key: String }] });
  expect([isChanged(data, 'absent'), changes(data, 'absent')]).toEqual([false, []]);
});
