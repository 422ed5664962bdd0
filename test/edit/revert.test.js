import {
  accept,
  changes,
  isChanged,
  markChanged,
  revert,
  snapshot,
  withChangeChecker,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, Foreign, Money, pathsOf, refusal, thrownBy } from '../support/fixtures.js';

class List extends withChangeChecker(Array) {}

const changedPaths = (target) => pathsOf(changes(target));

describe('revert', () => {
  test('puts the original objects back, in their old order', () => {
    const parts = {
      cfg: { a: 1, b: 2 },
      map: new Map([
        [1, 1],
        [2, 2],
      ]),
      set: new Set([1, 2]),
      price: new Money(5),
      child: new Box({ n: 1 }),
    };
    const data = snapshot({ ...parts });
    delete parts.cfg.a;
    parts.map.delete(1);
    parts.set.delete(1);
    parts.child.n++;
    Object.assign(data, { cfg: {}, price: new Money(6), child: null, extra: 1 });
    revert(data);
    for (const key in data) expect(data[key]).toBe(parts[key]);
    expect([Object.keys(data.cfg), [...data.map.keys()], [...data.set]]).toEqual([
      ['a', 'b'],
      [1, 2],
      [1, 2],
    ]);
    expect([data.price.toJSON(), data.child.n, isChanged(data)]).toEqual([5, 1, false]);
    data.child.n++;
    expect(isChanged(data)).toBe(true);
  });

  test('leaves ignored fields, marks and immutable checkers alone', () => {
    const data = {
      cache: 1,
      map: new Map([
        ['cache', 1],
        ['n', 1],
      ]),
      fixed: new Box({ n: 1 }),
    };
    snapshot(data, { ignore: ['**.cache'] }).fixed.makeImmutable();
    data.cache = data.fixed.n = 2;
    data.map.set('cache', 2).set('n', 2);
    markChanged(data);
    revert(data);
    expect([data.cache, data.map.get('cache'), data.map.get('n'), data.fixed.n]).toEqual([
      2, 2, 1, 2,
    ]);
    expect(isChanged(data)).toBe(true);
  });

  test.each([
    ['cfg.a', ['cfg.b', 'gone', 'added', 'list.1', 'list.label']],
    ['gone.n', ['cfg.a', 'cfg.b', 'added', 'list.1', 'list.label']],
    ['added', ['cfg.a', 'cfg.b', 'gone', 'list.1', 'list.label']],
    ['list.1', ['cfg.a', 'cfg.b', 'gone', 'added', 'list.label']],
    ['list.label', ['cfg.a', 'cfg.b', 'gone', 'added', 'list.1']],
    ['never', ['cfg.a', 'cfg.b', 'gone', 'added', 'list.1', 'list.label']],
  ])('at %s, leaves the other paths', (path, left) => {
    const data = {
      cfg: { a: 1, b: 1 },
      gone: { n: 1 },
      list: Object.assign(List.of(1), { label: 'a' }),
    };
    snapshot(data).cfg = { a: 2, b: 2 };
    delete data.gone;
    data.added = data.list[1] = 2;
    delete data.list.label;
    revert(data, path);
    expect(changedPaths(data).sort()).toEqual(left.sort());
  });

  test.each([() => ({}), () => new Box()])(
    'at a path, does not follow a link back up (%#)',
    (makeChild) => {
      const parent = { other: { n: 1 } };
      parent.child = Object.assign(makeChild(), { parent, n: 1 });
      snapshot(parent).other.n++;
      parent.child.n++;
      revert(parent, 'child');
      expect([parent.child.n, parent.other.n]).toEqual([1, 2]);
    },
  );

  test('a getter that follows from other fields is no obstacle', () => {
    const data = snapshot({
      n: 1,
      get twice() {
        return [this.n * 2];
      },
    });
    data.n++;
    revert(data);
    expect(data.twice).toEqual([2]);
  });

  const counter = (n = 1) => ({
    get n() {
      return n;
    },
    bump: () => n++,
  });

  test.each([
    [
      'a frozen checker',
      new Box({ n: 1 }),
      (bad) => Object.freeze(Object.assign(bad, { n: 2 })),
      ['bad'],
    ],
    ['sealed with a new key', {}, (bad) => Object.seal(Object.assign(bad, { n: 2 })), ['bad']],
    [
      'closed without an old key',
      { a: 1 },
      (bad) => Object.preventExtensions(Object.assign((delete bad.a, bad), { b: 1 })),
      ['bad'],
    ],
    ['a changed foreign checker', new Foreign(), (bad) => bad.value++, ['bad']],
    ['detached', new ArrayBuffer(1), (bad) => structuredClone(bad, { transfer: [bad] }), ['bad']],
    ['behind a getter', counter(), (bad) => bad.bump(), ['bad', 'n']],
  ])('changes nothing if something is %s', (_, bad, spoil, path) => {
    const data = snapshot({ first: [1], bytes: Uint8Array.of(1), bad, last: [1] });
    data.first.pop();
    data.last.pop();
    data.bytes[0]++;
    spoil(bad);
    expect(thrownBy(() => revert(data))).toMatchObject(refusal('CANNOT_REVERT', path));
    expect([data.first, data.bytes[0], data.last]).toEqual([[], 2, []]);
  });

  test('a setter that throws undoes the rest', () => {
    let n = 1;
    const data = snapshot({
      list: [1],
      get n() {
        return n;
      },
      set n(_) {
        throw new RangeError();
      },
    });
    data.list.pop();
    n++;
    expect(() => revert(data)).toThrow(RangeError);
    expect(data.list).toEqual([]);
  });

  test("a subclass's own set may keep count in a field", () => {
    class Counted extends Map {
      writes = 0;
      set(key, value) {
        this.writes++;
        return super.set(key, value);
      }
    }
    const map = snapshot(new Counted().set('a', 1));
    map.delete('a');
    revert(map);
    expect([map.get('a'), map.writes]).toEqual([1, 1]);
  });

  test('needs a baseline', () => {
    expect(thrownBy(() => revert({}))).toMatchObject(refusal('NO_BASELINE', []));
  });

  test('never writes to a prototype', () => {
    const data = snapshot(
      JSON.parse('{"__proto__":{"admin":true},"constructor":{"prototype":{"admin":true}}}'),
    );
    delete data.__proto__;
    delete data.constructor;
    revert(data, '__proto__.admin');
    revert(data, 'constructor.prototype.admin');
    expect(Object.keys(data)).toEqual(['__proto__', 'constructor']);
    expect([data.admin, {}.admin]).toEqual([undefined, undefined]);
  });
});

describe('accept', () => {
  test.each([
    ['a', ['b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'child.m', 'child.n', 'list.1', 'list.label']],
    ['cfg.x', ['a', 'b', 'cfg.y', 'fresh', 'gone', 'child.m', 'child.n', 'list.1', 'list.label']],
    [
      'fresh.x',
      ['a', 'b', 'cfg.x', 'cfg.y', 'fresh.y', 'gone', 'child.m', 'child.n', 'list.1', 'list.label'],
    ],
    ['gone', ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'child.m', 'child.n', 'list.1', 'list.label']],
    [
      'gone.x',
      ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'child.m', 'child.n', 'list.1', 'list.label'],
    ],
    ['child', ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'list.1', 'list.label']],
    ['child.n', ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'child.m', 'list.1', 'list.label']],
    ['list.1', ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'child.m', 'child.n', 'list.label']],
    ['list.label', ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'child.m', 'child.n', 'list.1']],
    [
      'never',
      ['a', 'b', 'cfg.x', 'cfg.y', 'fresh', 'gone', 'child.m', 'child.n', 'list.1', 'list.label'],
    ],
    [[], []],
  ])('%j clears that path only', (path, left) => {
    const data = snapshot({
      a: 1,
      b: 1,
      cfg: { x: 1, y: 1 },
      gone: { x: 1, y: 1 },
      child: new Box({ m: 1, n: 1 }),
      list: List.of(1),
    });
    Object.assign(data, { a: 2, b: 2, cfg: { x: 2, y: 2 }, fresh: { x: 1, y: 1 } });
    Object.assign(data.child, { m: 2, n: 2 });
    Object.assign(data.list, { 1: 2, label: 'a' });
    delete data.gone;
    accept(data, path);
    expect(isChanged(data, path)).toBe(false);
    expect(changedPaths(data).sort()).toEqual(left.sort());
  });

  test('an index past the old end leaves those before it changed', () => {
    const list = snapshot([]);
    list.push('a', 'b');
    accept(list, '1');
    expect(changedPaths(list)).toEqual(['0']);
  });

  test('a later revert goes back to the accepted value', () => {
    const data = snapshot({ list: [1], n: 1 });
    data.list.push(2);
    accept(data, 'list');
    data.list.push(3);
    data.n++;
    revert(data);
    expect(data).toEqual({ list: [1, 2], n: 1 });
  });

  test('a shared object stays changed at its other places', () => {
    const shared = { n: 1 };
    const data = snapshot({ a: shared, b: shared });
    shared.n++;
    accept(data, 'a.n');
    expect(changedPaths(data)).toEqual(['b.n']);
    expect(thrownBy(() => revert(data))).toMatchObject(refusal('CANNOT_REVERT'));
    expect(shared.n).toBe(2);
  });

  test.each([(fields) => fields, (fields) => new Box(fields)])(
    'links back up neither keep a path changed nor clear others (%#)',
    (make) => {
      const root = make({ n: 1, inner: { n: 1 } });
      root.inner.child = make({ n: 1, root, inner: undefined });
      root.inner.loop = [root.inner];
      snapshot(root).n++;
      root.inner.n++;
      root.inner.child.n++;
      accept(root, 'inner.child');
      expect(changedPaths(root)).toEqual(['n', 'inner.n']);
      accept(root, 'inner.n');
      accept(root, 'n');
      expect(isChanged(root)).toBe(false);
    },
  );

  test('a checker that links back to its list does not take its siblings with it', () => {
    const list = [];
    list.push(new Box({ n: 1, list, inner: new Box({ n: 1 }) }), new Box({ n: 1, list }));
    const data = snapshot({ list });
    for (const box of [...list, list[0].inner]) box.n++;
    accept(data, 'list.0');
    expect([list[0].isChanged('n'), list[0].inner.isChanged(), list[1].isChanged('n')]).toEqual([
      false,
      false,
      true,
    ]);
  });

  test('refuses part of something that it cannot take apart, unless that is unchanged', () => {
    const data = snapshot({ bytes: Uint8Array.of(1), child: new Box(), foreign: new Foreign() });
    for (const key in data) accept(data, [key, 'part']);
    data.bytes[0]++;
    data.child = new Box();
    data.foreign.value++;
    for (const key in data) {
      expect(thrownBy(() => accept(data, [key, 'part']))).toMatchObject(
        refusal('CANNOT_ACCEPT', [key]),
      );
      accept(data, key);
    }
    expect(isChanged(data)).toBe(false);
  });

  test('needs a baseline and a path', () => {
    expect(thrownBy(() => accept({ a: 1 }, 'a'))).toMatchObject(refusal('NO_BASELINE'));
    expect(() => accept(snapshot({}))).toThrow(/^path must be/);
  });
});

test('revert restores what compareBy sees, and leaves what it does not', () => {
  const compareBy = [{ path: '*', key: ({ id }) => id }];
  const data = snapshot({ owner: { id: 1, name: 'a' }, editor: { id: 1 } }, { compareBy });
  data.owner.name = 'b';
  data.editor.id++;
  revert(data);
  expect(data).toEqual({ owner: { id: 1, name: 'b' }, editor: { id: 1 } });
});

test('revert works on sealed objects and frozen Maps, and calls no setter needlessly', () => {
  const sealed = Object.seal({
    n: 1,
    get fixed() {
      return 1;
    },
    set fixed(_) {
      expect.unreachable();
    },
  });
  const data = snapshot({ sealed, map: Object.freeze(new Map()) });
  data.sealed.n++;
  data.map.set(1, 1);
  revert(data);
  expect([data.sealed.n, data.map.size]).toEqual([1, 0]);
});

test('accept inside a nested checker does not snapshot the parent that it links to', () => {
  const parent = new Box({ n: 1, child: new Box() });
  snapshot(parent).n++;
  parent.child.links = { parent };
  accept(parent, 'child.links');
  expect(changedPaths(parent)).toEqual(['n']);
});

test('accept follows a container that became another kind', () => {
  const data = snapshot({ value: [1] });
  data.value = { a: 1, b: 1 };
  accept(data, 'value.a');
  expect(changedPaths(data)).toEqual(['value.b']);
});

test('accept passes over a path into an immutable checker', () => {
  const data = snapshot({ child: new Box({ n: 1 }), n: 1 });
  data.child.makeImmutable();
  data.n++;
  accept(data, 'child.n');
  expect(changedPaths(data)).toEqual(['n']);
});

test('accepting an index past the old end keeps it at that index', () => {
  const list = snapshot(['a']);
  list.push('b', 'c');
  accept(list, '2');
  expect([isChanged(list, '1'), isChanged(list, '2')]).toEqual([true, false]);
});

test('reverting a removed key puts it back where it stood', () => {
  const target = snapshot({ a: 1, b: 2, c: 3 });
  delete target.b;
  revert(target, 'b');
  expect(Object.keys(target)).toEqual(['a', 'b', 'c']);
});

test('accept takes a removal deep in an object that an array has replaced', () => {
  const target = snapshot({ state: { a: { b: 1 } } });
  target.state = [];
  accept(target, 'state.a.b');
  expect(isChanged(target)).toBe(false);
});
