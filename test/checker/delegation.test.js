import { changedFields, changes, isChanged, markChanged, snapshot } from 'changecheck';
import { describe, expect, test, vi } from 'vitest';
import { Box, Flagged, Foreign, nest, pathsOf } from '../support/fixtures.js';
import { SLOW } from '../support/slow.js';

test('a parent snapshots and asks its children, who own their baselines', () => {
  const child = new Box({ n: 1 });
  const parent = snapshot(new Box({ byName: new Map([['a', [child]]]) }));
  expect(child.isChanged()).toBe(false);
  child.n++;
  expect(parent.isChanged()).toBe(true);
  child.snapshot();
  expect(parent.isChanged()).toBe(false);
});

test('checkers that point at each other terminate, and each is read once', () => {
  const read = vi.fn(() => 1);
  const shared = Object.defineProperty(new Box(), 'n', { enumerable: true, get: read });
  const parent = new Box({ shared, child: new Box({ shared, n: 1 }) });
  parent.child.parent = parent;
  parent.snapshot();
  expect(parent.isChanged()).toBe(false);
  expect(read).toHaveBeenCalledTimes(2);
  parent.child.n++;
  expect(parent.isChanged()).toBe(true);
});

test.each(['snapshot', 'isChanged'])('a data field named %s does not hide a checker', (name) => {
  const child = new Box({ [name]: 'data', n: 1 });
  const parent = snapshot({ child });
  expect([isChanged(parent), isChanged(child)]).toEqual([false, false]);
  child.n++;
  expect(pathsOf(changes(parent))).toEqual(['child.n']);
});

describe('overrides', () => {
  test('a parent honours them, in a cycle too, as do the functions', () => {
    const child = new Flagged({ n: 1 });
    const parent = snapshot((child.parent = new Box({ child })));
    expect(parent.isChanged()).toBe(false);
    child.raise();
    expect([
      parent.isChanged(),
      parent.isChanged('child.n'),
      isChanged(child),
      isChanged(child, 'n'),
    ]).toEqual([true, true, true, true]);
    expect(changes(parent)).toMatchObject([{ type: 'replace', path: ['child'], value: child }]);
    expect(snapshot(parent).isChanged()).toBe(false);
    child.n++;
    expect(pathsOf(changes(parent))).toEqual(['child.n']);
    expect(parent.isChanged('child.n')).toBe(true);
  });

  test('one that says unchanged hides its own edits, but not a child that others share', () => {
    class Quiet extends Box {
      isChanged() {
        super.isChanged();
        return false;
      }
    }
    const shared = new Box({ n: 1 });
    const parent = snapshot({ quiet: new Quiet({ shared, n: 1 }), shared });
    parent.quiet.n++;
    expect([isChanged(parent), changes(parent), changes(parent, 'quiet.n')]).toEqual([
      false,
      [],
      [],
    ]);
    shared.n++;
    expect(isChanged(parent)).toBe(true);
    expect(pathsOf(changes(parent))).toEqual(['shared.n']);
  });

  test('one that asks about a path still gets a detailed list', () => {
    class Picky extends Box {
      isChanged() {
        return super.isChanged('a');
      }
    }
    const parent = snapshot({ picky: new Picky({ a: 1, b: 1 }) });
    parent.picky.a++;
    expect(pathsOf(changes(parent))).toEqual(['picky.a']);
    expect(changes(parent, 'picky.b')).toHaveLength(1);
  });

  test('each is called once, and super.snapshot() has finished the children when it returns', () => {
    const seen = [];
    class Logged extends Box {
      snapshot() {
        super.snapshot();
        seen.push(this.inner.isChanged());
      }
    }
    const child = new Logged({ inner: new Box() });
    child.inner.back = child;
    snapshot({ a: child, b: child });
    child.snapshot();
    expect(seen).toEqual([false, false]);
  });
});

describe('a foreign checker', () => {
  test('is snapshotted once and asked, never looked into', () => {
    const foreign = new Foreign();
    const parent = snapshot({ a: foreign, b: new Box({ foreign }) });
    expect(foreign.snapshots).toBe(1);
    foreign.extra = 1;
    expect(isChanged(parent)).toBe(false);
    foreign.value++;
    expect([
      isChanged(parent),
      isChanged(parent, 'a.value'),
      isChanged(foreign),
      isChanged(foreign, 'value'),
    ]).toEqual([true, true, true, true]);
    expect(changes(foreign)).toMatchObject([{ type: 'replace', path: [] }]);
    expect(isChanged(snapshot(foreign))).toBe(false);
    markChanged(foreign);
    expect(isChanged(parent)).toBe(true);
    expect(isChanged(snapshot(parent))).toBe(false);
  });

  test('may be a plain object that leads back to its parent', () => {
    const parent = new Box({ n: 1 });
    parent.adapter = { snapshot: () => parent.snapshot(), isChanged: () => parent.isChanged() };
    expect(snapshot(parent).isChanged()).toBe(false);
    parent.n++;
    expect(parent.adapter.isChanged()).toBe(true);
  });

  test.each([[{}], [[]], [new Date()]])('may be a %o that was given the methods', (value) => {
    const isDirty = vi.fn(() => false);
    const parent = snapshot([Object.assign(value, { snapshot() {}, isChanged: isDirty })]);
    expect(isChanged(parent)).toBe(false);
    isDirty.mockReturnValue(true);
    expect(isChanged(parent)).toBe(true);
  });

  test('may be written with our own functions', () => {
    class Model {
      n = 1;
      snapshot() {
        snapshot(this);
      }
      isChanged() {
        return isChanged(this);
      }
    }
    const parent = snapshot({ model: new Model() });
    expect(isChanged(parent)).toBe(false);
    parent.model.n++;
    expect([isChanged(parent), parent.model.isChanged()]).toEqual([true, true]);
  });
});

test('a snapshot that throws leaves every baseline, mark and option as it was', () => {
  const [edited, marked, flagged, foreign, broken] = [
    new Box({ n: 1 }),
    new Box(),
    new Flagged(),
    new Foreign(),
    new Box(),
  ];
  const parent = snapshot({ n: 1, children: [foreign, edited, marked, flagged, broken] });
  parent.n++;
  edited.n++;
  foreign.value++;
  flagged.raise();
  markChanged(marked);
  Object.defineProperty(broken, 'trap', {
    enumerable: true,
    configurable: true,
    get: () => JSON.parse(''),
  });
  expect(() => snapshot(parent, { ignore: ['n'] })).toThrow(SyntaxError);
  delete broken.trap;
  expect(pathsOf(changes(parent))).toEqual([
    'n',
    'children.0',
    'children.1.n',
    'children.2',
    'children.3',
  ]);
  snapshot(parent).n++;
  expect(isChanged(parent)).toBe(true);
});

test('a foreign checker that throws does not cost the edits of another', () => {
  const [first, second] = [new Foreign(), new Foreign()];
  const parent = snapshot([first, second]);
  first.value++;
  second.snapshot = () => JSON.parse('');
  expect(() => snapshot(parent)).toThrow(SyntaxError);
  expect(pathsOf(changes(parent))).toEqual(['0']);
});

test.each([Box, Flagged])('a chain of 100,000 of %o works', SLOW, (Class) => {
  const last = new Class({ n: 1 });
  const first = nest(100_000, last, (next) => new Class({ next }));
  first.snapshot();
  expect(first.isChanged()).toBe(false);
  last.n++;
  expect(first.isChanged()).toBe(true);
  const [{ path }] = changes(first);
  expect(path).toHaveLength(100_001);
  expect([first.isChanged(path), first.isChanged(path.with(-1, 'other'))]).toEqual([true, false]);
});

test.each([
  ['objects', (next) => ({ left: next, right: next })],
  ['checkers', (next) => new Box({ left: next, right: next })],
])('a graph of %s that doubles at each of 60 levels works', (_, wrap) => {
  const last = { n: 1 };
  const root = snapshot(nest(60, last, wrap));
  expect(isChanged(root)).toBe(false);
  last.n++;
  expect(isChanged(root)).toBe(true);
  expect(changes(root)).toHaveLength(1);
});

test('a check that throws leaves no checker reading unchanged', () => {
  let read = () => 1;
  const child = Object.defineProperty(new Box(), 'n', { enumerable: true, get: () => read() });
  const parent = snapshot(new Box({ child }));
  read = () => JSON.parse('');
  expect(() => parent.isChanged()).toThrow(SyntaxError);
  read = () => 2;
  expect([parent.isChanged(), child.isChanged()]).toEqual([true, true]);
});

test('a foreign checker is not snapshotted if one of ours fails, even below an override', () => {
  const foreign = new Foreign();
  const broken = Object.defineProperty(new Box(), 'n', {
    enumerable: true,
    get: () => JSON.parse(''),
  });
  expect(() => snapshot([new Flagged({ foreign }), broken])).toThrow(SyntaxError);
  expect(foreign.snapshots).toBe(0);
});

test('an override is asked once, with the path, and has the last word on it', () => {
  const asked = [];
  class Opinionated extends Box {
    isChanged(path) {
      asked.push(path);
      return super.isChanged(path) || path === 'virtual';
    }
  }
  const checker = snapshot(new Opinionated({ a: 1, b: 1 }));
  expect([checker.isChanged(), asked]).toEqual([false, [undefined]]);
  expect(changes(checker, 'virtual')).toMatchObject([{ type: 'replace', path: [] }]);
  checker.a++;
  expect([isChanged(checker, 'a'), isChanged(checker, 'b')]).toEqual([true, false]);
});

test('a path into an unchanged foreign checker is unchanged', () => {
  const parent = snapshot({ foreign: new Foreign() });
  expect([isChanged(parent, 'foreign.value'), isChanged(parent.foreign, 'value')]).toEqual([
    false,
    false,
  ]);
});

test('a path to a container asks the checkers inside it', () => {
  const parent = snapshot({ list: [new Box({ n: 1 })], other: [new Box()] });
  parent.list[0].n++;
  expect([isChanged(parent, 'list'), isChanged(parent, 'other')]).toEqual([true, false]);
});

test('a field that reaches an edit only by way of a cycle has changed too', () => {
  const [first, second, third] = [new Box(), new Box(), new Box()];
  Object.assign(first, { second, last: new Box({ n: 1 }) });
  Object.assign(second, { third });
  Object.assign(third, { first, clean: new Box() });
  const data = snapshot({ a: first, b: second, c: third, clean: third.clean, z: first });
  first.last.n++;
  expect(Object.keys(changedFields(data))).toEqual(['a', 'b', 'c', 'z']);
});

test('a changed child that becomes immutable reads unchanged, and its overrides rest', () => {
  const child = new Flagged({ n: 1 });
  const parent = snapshot({ child });
  child.n++;
  expect(isChanged(parent)).toBe(true);
  child.makeImmutable();
  child.snapshot = expect.unreachable;
  expect([isChanged(parent), isChanged(snapshot(parent))]).toEqual([false, false]);
});

test("a child's getter may ask about another parent of that child", () => {
  const other = {};
  const child = Object.defineProperty(new Box(), 'n', {
    enumerable: true,
    get: () => (isChanged(other), 1),
  });
  snapshot(Object.assign(other, { child }));
  expect(isChanged(snapshot({ child }))).toBe(false);
});

test('an override that drops the path still sees edits', () => {
  class Coarse extends Box {
    isChanged() {
      return super.isChanged();
    }
  }
  const checker = snapshot(new Coarse({ n: 1 }));
  checker.n++;
  expect(isChanged(checker, 'n')).toBe(true);
});

test('a target with only one of the two methods is not asked', () => {
  const targets = ['isChanged', 'snapshot'].map((name) => ({ [name]: expect.unreachable, n: 1 }));
  for (const target of targets) snapshot(target).n++;
  expect(targets.map((target) => pathsOf(changes(target)))).toEqual([['n'], ['n']]);
});
