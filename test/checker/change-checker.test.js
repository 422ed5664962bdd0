import { deepStrictEqual } from 'node:assert';
import * as library from 'changecheck';
import { describe, expect, test } from 'vitest';
import { computed, reactive } from 'vue';
import { Box } from '../support/fixtures.js';

const { ChangeChecker, isChanged, markChanged, snapshot, withChangeChecker } = library;

test('the package exports the names of its contract, and the class has three methods', () => {
  expect(Object.keys(library).sort().join(' ')).toBe(
    'ChangeCheckError ChangeChecker accept blindSpots changedFields changes checkpoint formatChanges isChanged markChanged onBaselineChange rebase redact revert saveAllChanged saveIfChanged snapshot toJson toJsonPatch toMergePatch toMongoUpdate transaction watch withChangeChecker withOptions',
  );
  expect(Reflect.ownKeys(ChangeChecker.prototype)).toEqual([
    'constructor',
    'snapshot',
    'isChanged',
    'makeImmutable',
  ]);
});

test("the cookbook's walk-through", () => {
  const checker = new Box({ list: [...'ciao'] });
  expect(checker.isChanged()).toBe(true);
  checker.snapshot();
  expect(checker.isChanged()).toBe(false);
  checker.list.push('x');
  expect(checker.isChanged()).toBe(true);
});

test('asking does not alter the answer, and changing back is no change', () => {
  const box = snapshot(new Box({ n: 1 }));
  box.n = 2;
  expect([box.isChanged(), box.isChanged()]).toEqual([true, true]);
  box.n = 1;
  expect(box.isChanged()).toBe(false);
  expect(snapshot(snapshot(box)).isChanged()).toBe(false);
});

test.each([
  ['a checker', () => new Box({ list: [1], child: new Box() })],
  ['a plain object', () => ({ list: [1] })],
])('nothing is put on %s, which may be frozen', (_, make) => {
  const target = snapshot(Object.freeze(make()));
  deepStrictEqual(target, make());
  expect(Object.getOwnPropertyDescriptors(target)).toEqual(
    Object.getOwnPropertyDescriptors(Object.freeze(make())),
  );
  expect(JSON.stringify(target)).toBe(JSON.stringify(make()));
  expect(structuredClone(target)).toEqual(structuredClone(make()));
  target.list.push(2);
  expect(isChanged(target)).toBe(true);
});

test('makeImmutable lasts, and hides the checker from its parents', () => {
  const parent = snapshot(new Box({ child: new Box({ n: 1 }) }));
  const { child } = parent;
  child.makeImmutable();
  Object.defineProperty(child, 'n', { get: () => expect.unreachable() });
  markChanged(child);
  expect([child.isChanged(), child.isChanged('n'), parent.isChanged()]).toEqual([
    false,
    false,
    false,
  ]);
  child.snapshot();
  expect(snapshot(parent).isChanged()).toBe(false);
});

test('a mark lasts until the next snapshot, and reaches the parents', () => {
  const parent = snapshot({ child: new Box({ n: 1 }), other: 1 });
  markChanged(parent.child);
  expect([isChanged(parent), isChanged(parent, 'child.n'), isChanged(parent, 'other')]).toEqual([
    true,
    true,
    false,
  ]);
  markChanged(snapshot(parent));
  expect([isChanged(parent), parent.child.isChanged()]).toEqual([true, false]);
});

test('an instance made without its constructor works', () => {
  const box = Object.assign(Object.create(Box.prototype), { n: 1 });
  const parent = snapshot({ box });
  expect(box.isChanged()).toBe(false);
  box.n++;
  expect(isChanged(parent)).toBe(true);
});

describe('the mixin', () => {
  test.each([
    [Array, (list) => list.push(1)],
    [Map, (map) => map.set('a', 1)],
    [Set, (set) => set.add(1)],
    [class Model {}, (model) => (model.id = 1)],
  ])('extends %o', (Base, edit) => {
    class Checked extends withChangeChecker(Base) {
      label = 'a';
    }
    const checker = new Checked();
    const parent = snapshot({ checker });
    expect(checker).toBeInstanceOf(Base);
    expect(checker.isChanged()).toBe(false);
    edit(checker);
    expect([checker.isChanged(), isChanged(parent)]).toEqual([true, true]);
    checker.snapshot();
    checker.label = 'b';
    expect(checker.isChanged('label')).toBe(true);
    checker.makeImmutable();
    expect(isChanged(parent)).toBe(false);
  });

  test('passes arguments to a base that snapshots and freezes itself', () => {
    class Base {
      constructor(list) {
        this.list = list;
        Object.freeze(this).snapshot();
      }
    }
    const checker = new (withChangeChecker(Base))([1]);
    expect(checker.isChanged()).toBe(false);
    checker.list.pop();
    expect(checker.isChanged()).toBe(true);
  });

  test('keeps the overrides of a base that is already a checker', () => {
    class Always extends ChangeChecker {
      isChanged() {
        return true;
      }
    }
    expect(snapshot(new (withChangeChecker(Always))()).isChanged()).toBe(true);
  });

  test('refuses what is not a class', () => {
    expect(() => withChangeChecker({})).toThrow(new TypeError('Base must be a class, not object'));
    expect(() => withChangeChecker(() => {})).toThrow('Base must be a class');
  });
});

describe("in Vue's reactive", () => {
  const make = () => new Box({ tags: new Set(['a']), child: new Box({ list: [1] }) });

  test('a computed follows isChanged, also through a revert', () => {
    const box = reactive(make());
    box.snapshot();
    const dirty = computed(() => box.isChanged());
    expect(dirty.value).toBe(false);
    box.child.list.push(2);
    box.tags.add('b');
    expect(dirty.value).toBe(true);
    library.revert(box);
    expect(dirty.value).toBe(false);
  });

  test('the raw checker and its proxy have one baseline', () => {
    const raw = snapshot(make());
    const box = reactive(raw);
    expect(box.isChanged()).toBe(false);
    box.child.list.push(2);
    expect([box.isChanged(), raw.isChanged()]).toEqual([true, true]);
    box.snapshot();
    expect([box.isChanged(), raw.isChanged()]).toEqual([false, false]);
  });
});

describe('paths', () => {
  const key = {};
  const make = () =>
    snapshot({
      lines: [{ qty: 1 }, { qty: 1 }],
      'a.b': 1,
      map: new Map([
        [1, 'a'],
        [key, 'a'],
        ['k', 'a'],
      ]),
      child: new Box({ state: 1, other: 1 }),
      gone: { n: 1 },
      at: new Date(1),
    });

  test.each([
    ['lines', true],
    ['lines.0.qty', true],
    [['lines', 0], true],
    ['lines.1', false],
    ['lines.7.qty', false],
    ['lines.first', false],
    [['a.b'], true],
    ['a.b', false],
    ['map.1', true],
    [['map', key], true],
    [['map', {}], false],
    ['map.k', false],
    ['child.state', true],
    ['child.other', false],
    ['gone.n', true],
    ['gone.never', false],
    ['gone.n.deeper', false],
    ['at.anything', true],
    ['constructor', false],
    [[], true],
  ])('%j is changed: %s', (path, expected) => {
    const data = make();
    data.lines[0].qty++;
    data['a.b']++;
    data.map.set(1, 'b').set(key, 'b');
    data.child.state++;
    data.at.setTime(2);
    delete data.gone;
    expect(isChanged(data, path)).toBe(expected);
    expect(library.changes(data, path).length > 0).toBe(expected);
  });

  test('every path through another checker instance is changed', () => {
    const data = make();
    data.child = snapshot(new Box({ state: 1, other: 1 }));
    expect(isChanged(data, 'child.state')).toBe(true);
  });

  test('every path of a new target is changed', () => {
    expect(new Box({ n: 1 }).isChanged('n')).toBe(true);
  });

  test('a link back to an ancestor does not make a path changed', () => {
    for (const parent of [{ n: 1 }, new Box({ n: 1 })]) {
      parent.child = { parent };
      snapshot(parent).n++;
      expect(isChanged(parent, 'child')).toBe(false);
    }
  });

  test.each(['', 'a..b', '.a', 5, null, {}])('%j is not a path', (path) => {
    expect(() => isChanged(make(), path)).toThrow(/^path must be a dotted string/);
    expect(() => new Box().isChanged(path)).toThrow(TypeError);
  });
});
