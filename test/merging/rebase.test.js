import {
  changedFields,
  changes,
  isChanged,
  markChanged,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
  toJson,
} from 'changecheck';
import { Decimal } from 'decimal.js';
import { observable } from 'mobx';
import { getVersion, proxy } from 'valtio/vanilla';
import { describe, expect, test } from 'vitest';
import { computed, reactive } from 'vue';
import {
  Account,
  Box,
  Foreign,
  Linked,
  nest,
  pathsOf,
  Point,
  range,
  refusal,
  thrownBy,
} from '../support/fixtures.js';
import { SLOW } from '../support/slow.js';
import { saveOf } from '../support/writer.js';

const GONE = Symbol('gone');
const holding = (value) => (value === GONE ? {} : { x: structuredClone(value) });

describe.each([
  ['a plain object', (fields) => fields, (inner) => inner],
  ['a Map', (fields) => new Map(Object.entries(fields)), (inner) => Object.fromEntries(inner)],
])('one place in %s', (_, make, read) => {
  function merged(base, ours, theirs) {
    const target = snapshot({ inner: make(holding(base)) });
    target.inner = make(holding(ours));
    return { target, conflicts: rebase(target, { inner: make(holding(theirs)) }) };
  }

  test.each([
    ['only the store changed', 1, 1, 2, 2, false],
    ['only the store added', GONE, GONE, { n: 1 }, { n: 1 }, false],
    ['only the store removed', { n: 1 }, { n: 1 }, GONE, GONE, false],
    ['only the store changed a Date', new Date(1), new Date(1), new Date(2), new Date(2), false],
    ['only the store changed an array', [1], [1], [0, 1], [0, 1], false],
    ['only the target changed', 1, 2, 1, 2, true],
    ['only the target removed', 1, GONE, 1, GONE, true],
    ['only the target changed a Set', new Set([1]), new Set([2]), new Set([1]), new Set([2]), true],
    ['both changed alike', [1], [1, { n: 2 }], [1, { n: 2 }], [1, { n: 2 }], false],
    ['both removed', 1, GONE, GONE, GONE, false],
    [
      'each changed another key',
      { a: 1, b: 1 },
      { a: 2, b: 1 },
      { a: 1, b: 2 },
      { a: 2, b: 2 },
      true,
    ],
  ])('%s', (_, base, ours, theirs, expected, isLeftChanged) => {
    const { target, conflicts } = merged(base, ours, theirs);
    expect([read(target.inner), isChanged(target), conflicts]).toEqual([
      holding(expected),
      isLeftChanged,
      [],
    ]);
  });

  test.each([
    ['both changed differently', 1, 2, 3],
    ['both added differently', GONE, { n: 1 }, { n: 2 }],
    ['the store removed what the target edited', { n: 1 }, { n: 2 }, GONE],
    ['the target removed what the store edited', { n: 1 }, GONE, { n: 2 }],
    ['both changed an array', [1, 2], [9, 2], [1, 9]],
    ['both changed a Set', new Set([1]), new Set([1, 2]), new Set([1, 3])],
  ])('%s: one conflict', (_, base, ours, theirs) => {
    const { target, conflicts } = merged(base, ours, theirs);
    const [oldValue, value, storedValue] = [base, ours, theirs].map((side) => holding(side).x);
    expect(conflicts).toMatchObject([{ path: ['inner', 'x'], oldValue, value, storedValue }]);
    expect([read(target.inner), isChanged(target)]).toEqual([holding(ours), true]);
    conflicts[0].takeStored();
    expect([read(target.inner), isChanged(target)]).toEqual([holding(theirs), false]);
  });
});

describe.each([
  ['plain members', (fields) => fields, 'id'],
  ['checkers', (fields) => new Box(fields), ({ id }) => id],
])('an array of %s under matchBy', (_, make, key) => {
  const rows = (text) =>
    text
      .split(' ')
      .filter(Boolean)
      .map(([id, q]) => ({ id, q: Number(q) }));
  const textOf = ({ lines }) => lines.map(({ id, q }) => id + q).join(' ');

  function merged(base, ours, theirs) {
    const target = snapshot({ lines: rows(base).map(make) }, { matchBy: [{ path: 'lines', key }] });
    const known = new Map(target.lines.map((line) => [line.id, line]));
    target.lines = rows(ours).map((row) => Object.assign(known.get(row.id) ?? make({}), row));
    return { target, known, conflicts: rebase(target, { lines: rows(theirs) }) };
  }

  test.each([
    ['edits to different members', 'a1 b1', 'a2 b1', 'a1 b2', 'a2 b2'],
    ['additions on both sides', 'a1 b1', 'x1 a1 y1 b1', 'b1 a1 z1', 'x1 b1 a1 y1 z1'],
    [
      'an addition after a member that the store removed',
      'a1 b1 c1',
      'a1 b1 x1 c1',
      'a1 c1',
      'a1 x1 c1',
    ],
    ['a reorder in the target alone', 'a1 b1 c1', 'c1 b1 a1', 'a1 b2 z1 c1', 'c1 b2 z1 a1'],
    ['the same reorder on both sides', 'a1 b1 c1', 'b1 a1 c1', 'b1 a1 c2', 'b1 a1 c2'],
    ['a reorder, and a move of what that removed', 'a1 b1 c1', 'c1 a1 b1', 'b1 a1', 'b1 a1'],
    ['removals on both sides', 'a1 b1 c1', 'b1 c1', 'a1 b1', 'b1'],
    ['the same addition on both sides', 'a1', 'a1 x1', 'a1 x1', 'a1 x1'],
  ])('merges %s', (_, base, ours, theirs, expected) => {
    const { target, known, conflicts } = merged(base, ours, theirs);
    expect([textOf(target), conflicts, isChanged(target)]).toEqual([
      expected,
      [],
      expected !== theirs,
    ]);
    for (const line of target.lines) expect(line).toBe(known.get(line.id) ?? line);
    revert(target);
    expect([textOf(target), isChanged(target)]).toEqual([theirs, false]);
  });

  test.each([[[0, 1, 2, 3]], [[3, 2, 1, 0]], [[2, 0, 3, 1]]])(
    'settles conflicts in the order %j',
    (order) => {
      const { target, conflicts } = merged('a1 b1 c1 d1', 'a2 c2 d1 x1', 'a3 b3 d1 x2');
      expect([textOf(target), pathsOf(conflicts)]).toEqual([
        'a2 c2 d1 x1',
        ['lines.0.q', 'lines.1', 'lines.3', 'lines.1'],
      ]);
      for (const index of order) conflicts[index].takeStored();
      expect([textOf(target), isChanged(target)]).toEqual(['a3 b3 d1 x2', false]);
    },
  );

  test('two different reorders are one conflict, whose takeStored takes the order alone', () => {
    const { target, conflicts } = merged('a1 b1 c1 d1', 'a2 b1 x1 d1 c1', 'b1 a1 c3 d1');
    expect([textOf(target), pathsOf(conflicts)]).toEqual(['a2 b1 x1 d1 c3', ['lines']]);
    conflicts[0].takeStored();
    expect(textOf(target)).toBe('b1 x1 a2 c3 d1');
  });

  test.each([['before'], ['after']])(
    'takeStored leaves a member alone that was moved away %s the rebase',
    (when) => {
      const member = make({ id: 'a', q: 1, tags: [] });
      const target = snapshot({ todo: [member], done: [] }, { matchBy: [{ path: '*', key }] });
      target.todo.pop().q = 2;
      if (when === 'before') target.done.push(member);
      const [conflict] = rebase(target, { todo: [{ id: 'a', q: 3, tags: [] }], done: [] });
      if (when === 'after') target.done.push(member);
      conflict.takeStored();
      member.tags.push('later');
      expect(toJson(target)).toEqual({
        todo: [{ id: 'a', q: 3, tags: [] }],
        done: [{ id: 'a', q: 2, tags: ['later'] }],
      });
      expect(isChanged(target, 'todo')).toBe(false);
    },
  );

  test('takeStored finds its member by key, after a sort, a copy and a save', async () => {
    const { target, conflicts } = merged('a1 b1', 'a2 b1', 'a3 b1');
    target.lines = target.lines.map((line) => make({ ...line })).reverse();
    await saveOf(target);
    conflicts[0].takeStored();
    expect([textOf(target), isChanged(target)]).toEqual(['b1 a3', true]);
  });

  test('takeStored does nothing once its member has been removed', () => {
    const { target, conflicts } = merged('a1 b1', 'a2 b1', 'a3 b1');
    target.lines.shift();
    conflicts[0].takeStored();
    expect(textOf(target)).toBe('b1');
  });
});

describe('what survives', () => {
  test('takeStored does not follow a link back up to other edits', () => {
    const withLine = (order, qty) => Object.assign(order, { lines: [{ qty, order }] });
    const target = snapshot(withLine({ note: 'a' }, 1));
    target.note = 'b';
    target.lines[0].qty = 2;
    rebase(target, withLine({ note: 'a' }, 3))[0].takeStored();
    expect([target.note, target.lines[0].qty]).toEqual(['b', 3]);
  });

  test('a field that stored does not name keeps its value and its baseline', () => {
    const target = snapshot(
      new Box({ a: 1, b: 1, child: new Box({ c: 1, d: 1 }), deep: { e: 1 } }),
    );
    target.b = target.child.d = 2;
    expect(rebase(target, { child: { c: 5 }, deep: {} })).toEqual([]);
    expect(toJson(target)).toEqual({ a: 1, b: 2, child: { c: 5, d: 2 }, deep: {} });
    expect(pathsOf(changes(target))).toEqual(['b', 'child.d']);
  });

  test('objects keep their identity, also in an array without matchBy', () => {
    const [a, b, c] = [1, 2, 3].map((n) => new Box({ n }));
    const target = snapshot({ list: [a, b, c], map: new Map([['k', { n: 1 }]]) });
    const before = [target.list, b, c, target.map, target.map.get('k')];
    rebase(target, { list: [{ n: 2 }, { n: 4 }], map: new Map([['k', { n: 2 }]]) });
    const after = [target.list, ...target.list, target.map, target.map.get('k')];
    after.forEach((object, index) => expect(object).toBe(before[index]));
    expect([c.n, isChanged(target), c.isChanged()]).toEqual([4, false, false]);
  });

  test('ignored fields keep their values, and marks stay', () => {
    const target = snapshot({ cache: 1, child: new Box({ n: 1 }) }, { ignore: ['cache'] });
    markChanged(target.child);
    expect(rebase(target, { cache: 2, child: { n: 2 } })).toEqual([]);
    expect([target.cache, target.child.n, pathsOf(changes(target))]).toEqual([1, 2, ['child']]);
  });

  test('a marked checker that the store removed is a conflict', () => {
    const target = snapshot({ child: new Box({ n: 1 }) });
    markChanged(target.child);
    expect(pathsOf(rebase(target, { child: null }))).toEqual(['child']);
  });

  test('plain data is copied, instances and references are not, and stored is not edited', () => {
    const make = () => ({
      a: { list: [new Date(1)], bytes: Buffer.of(1) },
      at: new Point(1),
      owner: {},
    });
    const stored = make();
    const target = snapshot({}, { byReference: ['owner'] });
    rebase(target, stored);
    expect([target, target.at === stored.at, target.owner === stored.owner]).toEqual([
      make(),
      true,
      true,
    ]);
    target.a.list[0].setTime(2);
    target.a.bytes[0]++;
    expect(stored).toEqual(make());
  });

  test('stored may be another instance, and a checker that only it has is taken as saved', () => {
    const target = snapshot(new Box({ child: new Box({ n: 1 }) }));
    const { child } = target;
    rebase(target, new Box({ child: new Box({ n: 2 }), other: new Box({ n: 3 }) }));
    expect([target.child === child, child.n, target.other.n, isChanged(target)]).toEqual([
      true,
      2,
      3,
      false,
    ]);
  });

  test('a checker that both added keeps what the store does not have of it as a change', () => {
    const target = snapshot({ child: null });
    target.child = new Box({ id: 1, note: 'mine' });
    expect(rebase(target, { child: { id: 1 } })).toEqual([]);
    expect(pathsOf(changes(target))).toEqual(['child.note']);
  });

  test('a shared object is parted where the store differs between its places', () => {
    const shared = { n: 1 };
    const target = snapshot({ a: shared, b: shared, c: shared });
    rebase(target, { a: { n: 2 }, b: { n: 2 }, c: { n: 1 } });
    expect([target.a === target.b, target.a.n, target.c.n, isChanged(target)]).toEqual([
      true,
      2,
      1,
      false,
    ]);
  });

  test.each([
    [(n) => ({ inner: { n } })],
    [(n) => [n, n]],
    [(n) => new Map([['at', new Date(n)]])],
  ])('the elements of a long array keep their identity when it shifts', (make) => {
    const target = snapshot({ list: range(3000, make) });
    const kept = target.list.slice(1500);
    rebase(target, { list: range(1500, (n) => make(n + 1500)) });
    expect(target.list.every((element, index) => element === kept[index])).toBe(true);
  });

  test('a child that is rebased as a target reads clean to its holders', async () => {
    const holder = { child: new Box({ n: 1 }) };
    await saveOf(holder);
    rebase(holder.child, { n: 2 });
    expect(isChanged(holder)).toBe(false);
  });

  test('another holder of a child that was rebased has that to save', () => {
    const child = new Box({ n: 1 });
    const [a, b] = [snapshot({ child }), snapshot({ child })];
    rebase(a, { child: { n: 2 } });
    expect([isChanged(a), isChanged(b)]).toEqual([false, true]);
  });
});

describe('a key that holds undefined is a missing key', () => {
  test('so a list that was saved as JSON has no conflict with that JSON', async () => {
    const target = snapshot({ list: [{ n: 1 }] });
    target.list[0].n = undefined;
    const stored = (await saveOf(target)).json();
    target.list.push({ n: 2 });
    expect([rebase(target, stored), pathsOf(changes(target))]).toEqual([[], ['list.1']]);
  });

  test.each([
    ['no edit of ours', {}, { x: undefined }, { x: 1 }, { x: 1 }],
    ['no edit of ours in a list', { x: [{}] }, { x: [{ n: undefined }] }, { x: [] }, { x: [] }],
    ['no edit in the store', { x: undefined }, { x: 1 }, {}, { x: 1 }],
    ['the same edit', { x: 1 }, { x: undefined }, {}, { x: undefined }],
    ['null where we made no edit', { x: undefined }, { x: undefined }, { x: null }, { x: null }],
    ['null where we did', {}, { x: 1 }, { x: null }, { x: 1 }],
    ['null in a list', { x: [{}] }, { x: [{}, 1] }, { x: [{ n: null }] }, { x: [{}, 1] }],
  ])('%s', (_, base, ours, theirs, expected) => {
    const target = Object.assign(snapshot({ inner: base }), { inner: ours });
    expect([rebase(target, { inner: theirs }), target.inner]).toStrictEqual([[], expected]);
  });
});

describe('options and kinds of target', () => {
  test('an unordered list that both sides reordered is no conflict', () => {
    const rows = (ids) => ({ rows: [...ids].map((id) => ({ id })) });
    const target = snapshot(rows('abc'), {
      matchBy: [{ path: 'rows', key: 'id' }],
      unordered: ['rows'],
    });
    target.rows.reverse();
    expect(rebase(target, rows('bac'))).toEqual([]);
  });

  test.each([[proxy], [observable]])(
    'the baseline has what a store kept of a new object',
    async (wrap) => {
      const target = snapshot(wrap({ rows: [], meta: null }));
      rebase(target, { rows: [{ n: 1, inner: { n: 1 } }], meta: { rows: [{ n: 1 }] } });
      const [row] = target.rows;
      const { inner } = row;
      inner.n = 2;
      const version = wrap === proxy && getVersion(target);
      revert(target);
      expect([
        target.rows[0] === row,
        inner.n,
        wrap === proxy && getVersion(target) === version,
      ]).toEqual([true, 1, false]);
      row.n = target.meta.rows[0].n = 3;
      const { members } = await saveOf(target);
      expect([members('rows').updated.length, members('meta.rows').updated.length]).toEqual([1, 1]);
    },
  );

  test('valtio may wrap an entity that rebase brings', () => {
    const target = snapshot(proxy({ customer: null }));
    rebase(target, { customer: new Linked({ id: 1 }) });
    expect([toJson(target), isChanged(target)]).toEqual([{ customer: 1 }, false]);
  });

  test('an included accessor is written through its setter', () => {
    const account = snapshot(new Account());
    rebase(account, { balance: 5 });
    expect([account.balance, account.isChanged()]).toEqual([5, false]);
  });

  test.each([[undefined], [{ deep: true }]])(
    'a value object is swapped, never edited, under %j',
    (options) => {
      const price = new Decimal(1);
      const target = snapshot({ price, same: price }, options);
      rebase(target, { price: new Decimal(2), same: new Decimal(1) });
      expect([`${price}`, `${target.price}`, target.same === price]).toEqual(['1', '2', true]);
    },
  );

  test('a value for a getter that the class works out is passed over', () => {
    class User extends Box {
      get greeting() {
        return `Hello, ${this.name}`;
      }
    }
    const user = snapshot(new User({ name: 'Ada' }));
    rebase(user, { name: 'Grace', greeting: 'Hello, Grace' });
    expect([user.greeting, user.isChanged()]).toEqual(['Hello, Grace', false]);
  });

  test('an included getter without a setter may follow from the other fields', () => {
    class Line extends Box {
      static changeOptions = { include: ['total'] };

      get total() {
        return this.qty * 2;
      }
    }
    const line = snapshot(new Line({ qty: 1 }));
    expect([rebase(line, { total: 4, qty: 2 }), line.total, line.isChanged()]).toEqual([
      [],
      4,
      false,
    ]);
    expect(thrownBy(() => rebase(line, { total: 5 }))).toMatchObject(
      refusal('CANNOT_REVERT', ['total']),
    );
  });

  test('an immutable checker is replaced where the store differs, and is itself left alone', () => {
    const fixed = new Box({ n: 1 });
    fixed.makeImmutable();
    const target = snapshot({ same: fixed, other: fixed, idle: new Foreign(1) });
    expect(rebase(target, { same: { n: 1 }, other: { n: 2 }, idle: { value: 1 } })).toEqual([]);
    expect([rebase(fixed, { n: 3 }), target.same.n, target.other.n]).toEqual([[], 1, 2]);
  });

  test('takeStored settles a field of a subclass, and a marked member of a Set', () => {
    class Team extends Set {}
    const member = new Box({ n: 1 });
    const target = snapshot(Object.assign(new Team([member]), { name: 'a' }));
    target.name = 'b';
    markChanged(member);
    for (const { takeStored } of rebase(target, Object.assign(new Set(), { name: 'c' })))
      takeStored();
    expect([target.name, target.size, isChanged(target)]).toEqual(['c', 0, false]);
  });

  test('a value under a constant key is taken', () => {
    const target = snapshot({ seen: { n: 1 } }, { compareBy: [{ path: 'seen', key: () => 0 }] });
    rebase(target, { seen: { n: 2 } });
    expect([target.seen, isChanged(target)]).toEqual([{ n: 2 }, false]);
  });

  test('reordering an unordered array is no conflict', () => {
    const target = snapshot({ tags: ['a', 'b'] }, { unordered: ['tags'] });
    target.tags.push('c');
    expect(rebase(target, { tags: ['b', 'a'] })).toEqual([]);
    expect(changes(target)).toEqual([{ type: 'add', path: ['tags', 2], value: 'c' }]);
  });

  test('the target may be an array, with fields of its own', () => {
    class List extends Array {}
    const target = snapshot(Object.assign(List.of(1), { title: 'a' }));
    rebase(target, Object.assign([1, 2], { title: 'b' }));
    expect([[...target], target.title, isChanged(target)]).toEqual([[1, 2], 'b', false]);
    target.push(3);
    const [conflict] = rebase(target, [0]);
    expect([conflict.path, [...target]]).toEqual([[], [1, 2, 3]]);
    conflict.takeStored();
    expect([[...target], target.title, isChanged(target)]).toEqual([[0], 'b', false]);
  });

  test.each([[reactive], [observable]])(
    'a reactive store is edited through its proxies',
    (wrap) => {
      const target = snapshot(wrap({ inner: { n: 1 }, list: [1] }));
      const page = computed(() => JSON.stringify(target));
      const stored = { inner: { n: 2, more: { n: 3 } }, list: [1, { n: 4 }] };
      if (wrap === reactive) expect(page.value).toContain('1');
      rebase(target, stored);
      expect([JSON.parse(page.value), isChanged(target)]).toEqual([stored, false]);
    },
  );

  test.each([[(fields) => fields], [(fields) => new Box(fields)]])(
    'it ends on cycles, and keeps links to the target',
    (make) => {
      const withLines = (order, makeLine, quantities) =>
        Object.assign(order, { lines: quantities.map((qty) => makeLine({ qty, order })) });
      const target = snapshot(withLines(make({ note: 'a' }), make, [1]));
      target.note = 'b';
      expect(
        rebase(
          target,
          withLines({ note: 'a' }, (line) => line, [2, 3]),
        ),
      ).toEqual([]);
      expect(target.lines.map(({ qty, order }) => [qty, order === target])).toEqual([
        [2, true],
        [3, true],
      ]);
      expect(pathsOf(changes(target))).toEqual(['note']);
    },
  );

  test('it ends on a cycle of checkers inside two stored parts for one shared object', () => {
    function ring() {
      const checker = new Box({});
      return { list: [Object.assign(checker, { self: checker })] };
    }
    const shared = ring();
    const target = snapshot({ a: shared, b: shared });
    expect([rebase(target, { a: ring(), b: ring() }), target.a === target.b]).toEqual([[], true]);
  });

  test('depth does not use the call stack', SLOW, () => {
    const target = snapshot(nest(100_000, { n: 1 }));
    rebase(target, nest(100_000, { n: 2, more: nest(100_000, {}) }));
    expect(isChanged(target)).toBe(false);
  });
});

describe('refusals leave everything as it was', () => {
  test.each([[null], [undefined], ['text'], [5], [[]]])('%j as stored is a TypeError', (stored) => {
    expect(() => rebase(snapshot({}), stored)).toThrow(/^stored must be/);
  });

  test('a promise that was not awaited is a TypeError', () => {
    expect(() => rebase(snapshot({}), Promise.resolve({}))).toThrow(/^stored must be.*promise/);
  });

  test('there must be a baseline', () => {
    expect(thrownBy(() => rebase({}, {}))).toMatchObject(refusal('NO_BASELINE', []));
  });

  test.each([
    ['a frozen checker', () => Object.freeze(new Box({ n: 1 })), refusal('CANNOT_REVERT', ['b'])],
    [
      'a getter without a setter',
      () => ({
        get n() {
          return 1;
        },
      }),
      refusal('CANNOT_REVERT', ['b', 'n']),
    ],
    [
      'a setter that throws',
      () => ({
        get n() {
          return 1;
        },
        set n(_) {
          throw new RangeError('no');
        },
      }),
      { message: 'no' },
    ],
    [
      'a foreign checker',
      () => Object.assign(new Foreign(), { n: 1 }),
      refusal('CANNOT_REVERT', ['b']),
    ],
  ])('%s', (_, make, expected) => {
    const target = snapshot({ a: { n: 1 }, b: make(), c: { n: 1 } });
    const before = toJson(target);
    expect(thrownBy(() => rebase(target, { a: { n: 2 }, b: { n: 2 }, c: { n: 2 } }))).toMatchObject(
      expected,
    );
    expect([toJson(target), isChanged(target)]).toEqual([before, false]);
  });

  test.each([
    ['the target', ({ child }) => child, ({ child }) => rebase(child, { n: 5 })],
    ['its holder', (holder) => holder, ({ child }) => rebase(child, { n: 5 })],
    [
      'a child that it would move',
      ({ child }) => child,
      (holder) => rebase(holder, { child: { n: 5 } }),
    ],
  ])('during a write of %s', async (_, written, act) => {
    const holder = snapshot({ child: new Box({ n: 1 }) });
    holder.child.n = 2;
    await expect(saveIfChanged(written(holder), () => act(holder))).rejects.toMatchObject(
      refusal('SAVE_IN_PROGRESS'),
    );
    expect(changes(holder)).toMatchObject([{ oldValue: 1, value: 2 }]);
  });

  test('no key of stored reaches a prototype', () => {
    const text =
      '{"__proto__":{"bad":1},"constructor":{"prototype":{"bad":1}},"inner":{"__proto__":{"bad":1}}}';
    const target = snapshot(new Box({ inner: {} }));
    rebase(target, JSON.parse(text));
    expect([{}.bad, target.bad, target.inner.bad, new Box().bad]).toEqual([
      undefined,
      undefined,
      undefined,
      undefined,
    ]);
    expect([toJson(target), changedFields(target)]).toEqual([JSON.parse(text), {}]);
  });
});

describe('assign merges a field that was edited during the write', () => {
  const BY_ID = { matchBy: [{ path: 'rows', key: 'id' }] };
  const row = (text, id = null) => ({ id, text });

  async function autosave(options, rows, reply, edit) {
    const target = Object.assign(snapshot({ rows: [] }, options), { rows });
    await saveIfChanged(target, ({ assign }) => {
      edit(target.rows);
      assign({ rows: reply });
    });
    return target;
  }

  describe.each([
    ['under matchBy', BY_ID],
    ['by position', undefined],
  ])('%s', (_, options) => {
    test.each([[(fields) => fields], [(fields) => new Box(fields)]])(
      'the ids and the edits both survive',
      async (make) => {
        const rows = [row('a'), row('b', 1), row('c')].map(make);
        const target = await autosave(
          options,
          rows,
          [row('a', 2), row('b', 1), row('c', 3)],
          (list) => {
            list[2].text = 'typed';
            list.unshift(make(row('new')));
          },
        );
        expect(toJson(target.rows)).toEqual([
          row('new'),
          row('a', 2),
          row('b', 1),
          row('typed', 3),
        ]);
        expect(pathsOf(changes(target))).toEqual(['rows.0', 'rows.3.text']);
      },
    );

    test('a row that was removed meanwhile is deleted by its new id', async () => {
      const target = await autosave(options, [row('a')], [row('a', 1)], (list) => list.pop());
      expect((await saveOf(target)).members('rows').removed).toEqual([row('a', 1)]);
    });
  });

  test('under matchBy, the store may return the rows in another order', async () => {
    const reply = [row('b', 1), row('a', 2)];
    const target = await autosave(
      BY_ID,
      [row('a'), row('b', 1)],
      reply,
      ([a]) => (a.text = 'typed'),
    );
    expect(target.rows).toEqual([row('b', 1), row('typed', 2)]);
  });

  test('without matchBy, a reply of another length leaves the edit as it is', async () => {
    const target = await autosave(undefined, [row('a')], [], ([a]) => (a.text = 'typed'));
    expect([target.rows, changes(target)[0].type]).toEqual([[row('typed')], 'add']);
  });

  test.each([
    ['edited', (child) => (child.n = 2), { n: 2, id: 7 }],
    ['marked', markChanged, { n: 1, id: 7 }],
  ])('a checker that was %s is given its id, and stays itself', async (_, edit, expected) => {
    const child = new Box({ n: 1 });
    const target = { child };
    await saveIfChanged(target, ({ assign }) => {
      edit(child);
      assign({ child: { n: 1, id: 7 } });
    });
    expect([target.child === child, { ...child }, isChanged(target)]).toEqual([
      true,
      expected,
      true,
    ]);
  });

  test('an array as the target may be given an element', async () => {
    const target = [row('a'), row('b')];
    await saveIfChanged(target, ({ assign }) => {
      target[1].text = 'typed';
      assign({ 1: row('b', 7) });
    });
    expect([target, pathsOf(changes(target))]).toEqual([[row('a'), row('typed', 7)], ['1.text']]);
  });
});
