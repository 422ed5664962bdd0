import {
  accept,
  changes,
  checkpoint,
  isChanged,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
  toJson,
  transaction,
} from 'changecheck';
import { enableMapSet, freeze, produce } from 'immer';
import { describe, expect, test } from 'vitest';
import { Box, nest, pathsOf, Point, refusal, thrownBy } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

enableMapSet();

const BY_ID = { matchBy: [{ path: 'state.rows', key: 'id' }] };
const makeState = () => ({
  version: 1,
  address: { city: 'Leeds', flat: '2b' },
  rows: [
    { id: 1, text: 'a' },
    { id: 2, text: 'b' },
  ],
  prices: new Map([['tea', 1]]),
  tags: new Set(['new']),
});

/** A holder whose setter notes every state that it is given, and what that then held. */
function holderOf(state, options) {
  const history = [[state, structuredClone(state)]];
  const target = {
    get state() {
      return history.at(-1)[0];
    },
    set state(next) {
      history.push([next, structuredClone(next)]);
    },
  };
  return { target: snapshot(target, { ...BY_ID, ...options }), history };
}

describe.each([
  ['frozen state', (state) => freeze(state, true), {}],
  ['state under copyOnWrite', (state) => state, { copyOnWrite: ['state'] }],
])('%s', (_, prepare, options) => {
  function open() {
    const { target, history } = holderOf(prepare(makeState()), options);
    const edit = (recipe) =>
      (target.state = prepare(
        options.copyOnWrite ? withoutFreezing(target.state, recipe) : produce(target.state, recipe),
      ));
    /** Checks that `act` assigns one new state, and edits no earlier one. */
    async function replacesOnce(act) {
      const { length } = history;
      await act();
      expect(history).toHaveLength(length + 1);
      for (const [state, then] of history) expect(state).toEqual(then);
      expect(Object.isFrozen(target.state)).toBe(!options.copyOnWrite);
    }
    return { target, edit, replacesOnce };
  }

  function withoutFreezing(state, recipe) {
    const next = structuredClone(state);
    recipe(next);
    return next;
  }

  test('is replaced by rebase, and untouched parts keep their identity', async () => {
    const { target, edit, replacesOnce } = open();
    edit((state) => void (state.rows[0].text = 'mine'));
    const before = target.state;
    const stored = makeState();
    Object.assign(stored.rows[1], { text: 'theirs' });
    stored.prices.set('jam', 2);
    stored.tags.add('paid');
    await replacesOnce(() => expect(rebase(target, { state: stored })).toEqual([]));
    expect([
      target.state.address === before.address,
      target.state.rows[0] === before.rows[0],
    ]).toEqual([true, true]);
    expect(pathsOf(changes(target))).toEqual(['state.rows.0.text']);
    await replacesOnce(() => revert(target));
    expect([target.state, isChanged(target)]).toEqual([stored, false]);
  });

  test('is left alone by a rebase that brings nothing', () => {
    const { target } = open();
    const before = target.state;
    rebase(target, { state: makeState() });
    expect(target.state).toBe(before);
  });

  test.each([['state.address.city'], ['state.prices.tea']])(
    'is replaced by revert of %s',
    async (path) => {
      const { target, edit, replacesOnce } = open();
      edit((state) => {
        Object.assign(state.address, { city: 'York', flat: '3' });
        state.prices.set('tea', 2);
      });
      await replacesOnce(() => revert(target, path));
      expect([isChanged(target, path), changes(target).length]).toEqual([false, 2]);
    },
  );

  test('is replaced by takeStored', async () => {
    const { target, edit, replacesOnce } = open();
    edit((state) => void ((state.rows[0].text = 'mine'), state.rows.pop()));
    const stored = makeState();
    for (const row of stored.rows) row.text = 'theirs';
    for (const { takeStored } of rebase(target, { state: stored })) await replacesOnce(takeStored);
    expect([target.state, isChanged(target)]).toEqual([stored, false]);
  });

  test('is replaced by assign after typing, and by its rollback', async () => {
    const { target, edit, replacesOnce } = open();
    edit((state) => void (state.address.city = 'York'));
    let fail;
    const failing = transaction(async (tx) => {
      await tx.saveIfChanged(target, ({ fields, assign }) => {
        edit((state) => void (state.address.flat = '3'));
        assign({ state: { ...fields.state, version: 2 } });
      });
      await new Promise((_, reject) => (fail = reject));
    }).catch(() => {});
    await expect.poll(() => fail).toBeDefined();
    expect([target.state.version, pathsOf(changes(target))]).toEqual([2, ['state.address.flat']]);
    await replacesOnce(() => (fail(), failing));
    expect(pathsOf(changes(target))).toEqual(['state.address.city', 'state.address.flat']);
  });

  test('is replaced once for the ids of all its new rows', async () => {
    const { target, edit, replacesOnce } = open();
    edit((state) => void state.rows.push({ text: 'c' }, { text: 'd' }));
    await replacesOnce(() =>
      saveIfChanged(target, ({ members }) =>
        members('state.rows').added.forEach(({ assign }, index) => assign({ id: 3 + index })),
      ),
    );
    expect([target.state.rows.map(({ id }) => id), isChanged(target)]).toEqual([
      [1, 2, 3, 4],
      false,
    ]);
  });

  test('is replaced by revert after accept', async () => {
    const { target, edit, replacesOnce } = open();
    edit((state) => void state.prices.set('tea', 2).set('jam', 3));
    accept(target, 'state.prices.tea');
    await replacesOnce(() => revert(target));
    expect(target.state.prices).toEqual(new Map([['tea', 2]]));
  });
});

describe.each([
  ['frozen', Object.freeze, undefined],
  ['under copyOnWrite', (constant) => constant, { copyOnWrite: ['a'] }],
])('a constant that is %s', (_, prepare, options) => {
  test.each([
    ['a', 'b'],
    ['b', 'a'],
  ])('is replaced at %s alone', (moved, other) => {
    const OPEN = prepare({ label: 'open' });
    const target = snapshot({ b: OPEN, a: OPEN }, options);
    rebase(target, { [moved]: { label: 'closed' }, [other]: { label: 'open' } });
    expect([target[moved], OPEN, isChanged(target)]).toEqual([
      { label: 'closed' },
      { label: 'open' },
      false,
    ]);
    revert(target);
    expect(target[other]).toBe(OPEN);
  });

  test('takes the links to it along, also those in other such data', () => {
    const row = prepare({ text: 'a' });
    const a = prepare({ row, view: prepare({ selected: row }) });
    const target = snapshot({ selected: row, a }, { ...options, byReference: ['**.selected'] });
    const stored = { text: 'b' };
    rebase(target, { a: { row: stored, view: { selected: stored } } });
    expect([target.selected, target.a.view.selected].map((link) => link === target.a.row)).toEqual([
      true,
      true,
    ]);
    expect([target.selected, a.view.selected, isChanged(target)]).toEqual([
      stored,
      { text: 'a' },
      false,
    ]);
  });

  test('keeps its cycle, its ignored fields and its lack of a prototype', () => {
    const a = Object.assign(Object.create(null), { n: 1, cache: 5 });
    a.child = prepare({ parent: a });
    const target = snapshot(
      { a: prepare(a) },
      { ...options, ignore: ['a.cache'], byReference: ['**.parent'] },
    );
    const stored = { n: 2 };
    rebase(target, { a: Object.assign(stored, { child: { parent: stored } }) });
    expect([target.a.n, target.a.cache, Object.getPrototypeOf(target.a), a.n]).toEqual([
      2,
      5,
      null,
      1,
    ]);
    expect([target.a.child.parent === target.a, isChanged(target)]).toEqual([true, false]);
  });
});

describe('under copyOnWrite', () => {
  test('revert leaves an edit that the user made in place, and the baseline has the copy', async () => {
    const cached = { rows: [{ n: 1 }], at: new Date(0), members: new Set([{ n: 1 }]) };
    const target = snapshot({ ...cached }, { copyOnWrite: ['*'] });
    for (const row of [...cached.rows, ...cached.members]) row.n++;
    cached.at.setTime(5);
    const edited = structuredClone(cached);
    revert(target);
    expect([cached, target.rows, +target.at, isChanged(target)]).toEqual([
      edited,
      [{ n: 1 }],
      0,
      false,
    ]);
    target.rows[0].n = 7;
    expect((await saveOf(target)).members('rows').updated).toHaveLength(1);
  });

  test("a checkpoint's own option reaches through checkers", () => {
    const shared = { n: 1 };
    const target = { child: new Box({ shared }) };
    const step = checkpoint(target, { copyOnWrite: ['child.shared'] });
    shared.n++;
    step.revert();
    expect([shared.n, target.child.shared.n, step.isChanged()]).toEqual([2, 1, false]);
  });

  test('checkers, instances and the target itself are edited in place', () => {
    const state = { child: new Box({ n: 1 }), at: new Point(1) };
    const target = snapshot({ n: 1, state }, { copyOnWrite: ['**'], deep: true });
    rebase(target, { n: 2, state: { child: { n: 2 }, at: { x: 2 } } });
    expect([target.n, target.state === state, toJson(state)]).toEqual([
      2,
      true,
      { child: { n: 2 }, at: { x: 2 } },
    ]);
  });

  test('the changes are the same', () => {
    const [plain, borrowed] = [undefined, { copyOnWrite: ['a', 'list.0'] }].map((options) => {
      const shared = { n: 1 };
      const target = snapshot({ a: shared, b: shared, list: [1, 2, 3] }, options);
      shared.n++;
      target.list.shift();
      return changes(target);
    });
    expect(borrowed).toEqual(plain);
  });

  test('a bad pattern is a TypeError', () => {
    expect(() => snapshot({}, { copyOnWrite: [5] })).toThrow('an entry of copyOnWrite');
  });
});

test('a frozen Map, Set or Date that the user edited in place is reverted in place', () => {
  const held = [new Map(), new Set(), new Date(0)].map(Object.freeze);
  const target = snapshot({ held: Object.freeze(held) });
  held[0].set(1, 1);
  held[1].add(1);
  held[2].setTime(1);
  revert(target);
  expect([target.held === held, held]).toEqual([true, [new Map(), new Set(), new Date(0)]]);
});

test.each([
  ['target', () => Object.freeze({ v: Object.freeze({ x: 1 }) })],
  ['instance', () => ({ v: Object.freeze(new Point(1)) })],
])('a frozen %s is refused', (_, make) => {
  const target = snapshot(make(), { deep: true });
  expect(thrownBy(() => rebase(target, { v: { x: 2 } }))).toMatchObject(refusal('CANNOT_REVERT'));
  expect([target.v.x, isChanged(target)]).toEqual([1, false]);
});

test('deep frozen data does not use the call stack', () => {
  const target = snapshot({
    next: nest(20_000, Object.freeze({ n: 1 }), (next) => Object.freeze({ next })),
  });
  expect([rebase(target, { next: nest(20_000, { n: 2 }) }), isChanged(target)]).toEqual([
    [],
    false,
  ]);
});

test.each([
  ['is frozen among frozen rows', Object.freeze({ id: 1 }), true],
  ['can be edited among rows that can', { id: 1 }, false],
])('a row that rebase brings into a frozen list %s', (_, row, isFrozen) => {
  const target = snapshot({ rows: Object.freeze([row]) });
  rebase(target, { rows: [{ id: 1 }, { id: 2, tags: [] }] });
  expect([target.rows[1], target.rows[1].tags].map(Object.isFrozen)).toEqual([isFrozen, isFrozen]);
});
