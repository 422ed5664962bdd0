// After a conflict on an accessor, the baseline learns the store's value from a copy.
import { EventEmitter } from 'node:events';
import {
  changedFields,
  changes,
  isChanged,
  rebase,
  revert,
  snapshot,
  withChangeChecker,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, Linked, pathsOf, Point, range } from '../support/fixtures.js';
import { growthOf } from '../support/growth.js';
import { failAfter, MERGES, reply } from '../support/merges.js';

/** A field whose setter stores the value, and then calls `effect`. */
function fieldWith(effect, parts = () => ({}), Base = Box) {
  class Field extends Base {
    _v = 'a';
    #check() {}

    check() {
      this.#check();
    }

    get v() {
      return this._v;
    }

    set v(v) {
      this._v = v;
      effect(this, v);
    }
  }
  const field = new Field();
  return Object.assign(field, parts(field));
}

/** Each makes a field whose setter passes its value on to `show`. */
const STOPPED = {
  'calls a private method': (show) => fieldWith((field, v) => (field.check(), show(v))),
  'dispatches an event': (show) =>
    fieldWith(
      (field, v) => field.dispatchEvent(new CustomEvent('v', { detail: v })),
      (field) => field.addEventListener('v', ({ detail }) => show(detail)),
      withChangeChecker(EventTarget),
    ),
  'emits an event': (show) =>
    fieldWith(
      (field, v) => field.emit('v', v),
      (field) => void field.on('v', show),
      withChangeChecker(EventEmitter),
    ),
  'sets an input': (show) =>
    fieldWith(
      ({ input }, v) => (input.value = v),
      () => ({ input: Object.defineProperty(new Point(), 'value', { set: show }) }),
    ),
  'calls an arrow field that edits the object': (show) =>
    fieldWith(
      (field, v) => field.apply(v),
      (field) => ({ apply: (v) => show((field._v = v)) }),
    ),
  'calls a list of listeners': (show) =>
    fieldWith(
      ({ listeners }, v) => listeners.forEach((listener) => listener(v)),
      () => ({ listeners: [show] }),
    ),
  'calls a Map of Sets of listeners': (show) =>
    fieldWith(
      ({ listeners }, v) => [...listeners.get('v')].map((listener) => listener(v)),
      () => ({ listeners: new Map([['v', new Set([show])]]) }),
    ),
  'tells an entity': (show) =>
    fieldWith(
      ({ owner }, v) => owner.hear(v),
      () => ({ owner: new Linked({ id: 1, hear: show }) }),
    ),
  'catches what its listener throws': (show) =>
    fieldWith(
      (field, v) => {
        try {
          field.listener(v);
        } catch {
          field.failures++;
        }
      },
      () => ({ listener: show, failures: 0 }),
    ),
};

describe.each(MERGES)('in %s', (_, merge) => {
  describe.each(Object.keys(STOPPED))('a setter that %s', (kind) => {
    test.each(['mine', 'a'])('shows only what was typed, and %j is then written', async (last) => {
      const shown = [];
      const field = snapshot(STOPPED[kind]((v) => shown.push(v)));
      await merge(field, { v: 'theirs' }, () => (field.v = 'mine'));
      expect([field.v, shown]).toEqual(['mine', ['mine']]);
      field.v = last;
      expect([changedFields(field)._v, pathsOf(changes(field))]).toEqual([last, ['']]);
    });
  });

  test('a setter that leaves the shared things alone is no reason for a mark', async () => {
    const field = fieldWith(
      (field, v) => (field.at = v),
      () => ({ at: new Point(1), listeners: new Set([() => {}]), input: new Point(2) }),
    );
    await merge(snapshot(field), { v: 'theirs' }, () => (field.v = 'mine'));
    field.v = 'theirs';
    expect(changes(field)).toEqual([]);
  });

  test('an included accessor has its value in the baseline, and needs no mark', async () => {
    const options = { include: ['v'], ignore: ['_v'] };
    const field = snapshot(STOPPED['calls a private method'](String), options);
    await merge(field, { v: 'theirs' }, () => (field.v = 'mine'));
    expect(changes(field)).toMatchObject([{ path: ['v'], oldValue: 'theirs', value: 'mine' }]);
  });

  test('a setter does not edit an entity that the store has linked to', async () => {
    const [ours, theirs] = [1, 2].map((id) => new Linked({ id, uses: 0 }));
    const field = snapshot(fieldWith((_, owner) => owner.uses++));
    await merge(field, { v: theirs }, () => (field.v = ours));
    expect([field.v, ours.uses, theirs.uses]).toEqual([ours, 1, 0]);
  });

  test('a setter still reaches a value that is kept among many', async () => {
    const field = fieldWith(
      ({ cells }, v) => (cells.at(-1).text = v),
      () => ({ cells: range(2000, () => ({ text: 'a' })) }),
    );
    await merge(snapshot(field), { v: 'theirs' }, () => (field.v = 'mine'));
    field.v = 'theirs';
    expect(changes(field)).toEqual([]);
  });
});

test('only the checker whose setter stopped is marked, and not by a rebase that is refused', () => {
  const field = STOPPED['calls a private method'](String);
  const fixed = new Box({ n: 1 });
  const form = snapshot({ field, fixed: Object.freeze(fixed) });
  field.v = 'mine';
  expect(() => rebase(form, { field: { v: 'theirs' }, fixed: { n: 2 } })).toThrow('frozen');
  expect(pathsOf(changes(form))).toEqual(['field._v']);
  rebase(form, { field: { v: 'theirs' } });
  expect(pathsOf(changes(form))).toEqual(['field']);
});

test('after such a mark, a refetch does not overwrite the old value that was typed again', () => {
  class Checked extends Box {
    _v = 'a';
    #check() {}
    get v() {
      return this._v;
    }
    set v(v) {
      this.#check();
      this._v = v;
    }
  }
  const field = Object.assign(snapshot(new Checked()), { v: 'mine' });
  rebase(field, { v: 'theirs' });
  field.v = 'a';
  const [conflict] = rebase(field, { v: 'theirs' });
  expect([field.v, conflict.storedValue]).toEqual(['a', 'theirs']);
});

test.each([[[]], [['v']]])(
  'what a setter did before it was stopped counts, with include %j',
  (include) => {
    const field = snapshot(STOPPED['sets an input'](String), { include });
    field.v = 'mine';
    rebase(field, { v: 'theirs' });
    revert(field);
    expect(field.v).toBe('theirs');
  },
);

test('a rollback takes that mark back', async () => {
  const field = snapshot(STOPPED['calls a private method'](String));
  await failAfter((tx) => reply(field, { v: 'theirs' }, () => (field.v = 'mine'), tx));
  field.v = 'a';
  delete field.saves;
  expect(isChanged(field)).toBe(false);
});

test.each([
  ['leaves its parent alone', () => {}],
  ['edits its parent', ({ sheet }) => (sheet.isTouched = true)],
])('conflicts on rows that link back take linear work, if the setter %s', async (_, effect) => {
  const Row = fieldWith(effect).constructor;
  const growth = await growthOf(200, (count) => {
    const sheet = new Box();
    sheet.rows = range(count, (id) => Object.assign(new Row(), { id, sheet }));
    snapshot(sheet, { matchBy: [{ path: 'rows', key: 'id' }] });
    for (const row of sheet.rows) row.v = 'mine';
    const rows = range(count, (id) => ({ id, v: 'theirs' }));
    return () => {
      expect(rebase(sheet, { rows })).toHaveLength(count);
      for (const row of sheet.rows) row.v = 'theirs';
      expect(isChanged(sheet)).toBe(false);
    };
  });
  expect(growth).toBeLessThan(1.2);
});
