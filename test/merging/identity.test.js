// rebase never turns one thing into another.
import { ObjectId } from 'bson';
import { changes, isChanged, rebase, saveIfChanged, snapshot, toJson } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, Linked, pathsOf, Point, range } from '../support/fixtures.js';

const BY_ID = { matchBy: [{ path: 'lines', key: 'id' }] };

describe.each([
  ['plain data', (fields) => fields],
  ['a checker', (fields) => new Box(fields)],
])('a customer that is %s', (_, make) => {
  const [ADA, BOB] = [
    { id: 1, name: 'Ada', phone: '1' },
    { id: 2, name: 'Bob', phone: '2' },
  ];

  function sharedByTwo() {
    const ada = make({ ...ADA });
    return { ada, a: snapshot({ customer: ada }), b: snapshot({ customer: ada }) };
  }

  test('is replaced if the store has another', () => {
    const { ada, a, b } = sharedByTwo();
    expect(rebase(a, { customer: BOB })).toEqual([]);
    expect([a.customer, { ...ada }, isChanged(a), isChanged(b)]).toEqual([BOB, ADA, false, false]);
  });

  test('is one conflict if we edited it, and keeps our edit when that is settled', () => {
    const { ada, a } = sharedByTwo();
    ada.phone = '9';
    const conflicts = rebase(a, { customer: BOB });
    expect([pathsOf(conflicts), a.customer === ada]).toEqual([['customer'], true]);
    conflicts[0].takeStored();
    expect([a.customer, { ...ada }, isChanged(a)]).toEqual([BOB, { ...ADA, phone: '9' }, false]);
  });

  test("does not pass the store's edits on to another that we put there", () => {
    const { a } = sharedByTwo();
    const bob = (a.customer = make({ ...BOB }));
    const conflicts = rebase(a, { customer: { ...ADA, phone: '9' } });
    expect([pathsOf(conflicts), { ...bob }]).toEqual([['customer'], BOB]);
    conflicts[0].takeStored();
    expect([toJson(a.customer), { ...bob }]).toEqual([{ ...ADA, phone: '9' }, BOB]);
  });

  test('takes its conflicts with it when another is put there', () => {
    const { ada, a } = sharedByTwo();
    ada.phone = '8';
    const [conflict] = rebase(a, { customer: { ...ADA, phone: '9' } });
    a.customer = make({ ...BOB });
    conflict.takeStored();
    expect({ ...a.customer }).toEqual(BOB);
  });

  const id = new ObjectId();
  test.each([
    ['is only given its id', { id: 'tmp', n: 1 }, { id: 'real', n: 1 }, true],
    ['had no id', { id: 0, n: 1 }, { id: 7, n: 2 }, true],
    ['had an id of another type', { id: 'tmp', n: 1 }, { id: 7, n: 2 }, true],
    ['has an equal ObjectId', { _id: id, n: 1 }, { _id: new ObjectId(id), n: 2 }, true],
    ['has another ObjectId', { _id: id, n: 1 }, { _id: new ObjectId(), n: 2 }, false],
    ['has nothing but another id', { id: 1 }, { id: 2 }, false],
  ])('that %s', (_, old, stored, staysItself) => {
    const customer = make({ ...old });
    const order = snapshot({ customer });
    rebase(order, { customer: stored });
    expect([order.customer === customer, { ...order.customer }, { ...customer }]).toEqual([
      staysItself,
      stored,
      staysItself ? stored : old,
    ]);
  });
});

test('in a list without matchBy, a line keeps its id or is replaced', () => {
  const line = (id, qty) => ({ id, qty });
  const lines = [line(1, 1), line(2, 2), line(3, 3)];
  const order = snapshot({ lines: [...lines] });
  rebase(order, { lines: [line(2, 5), line(4, 4)] });
  expect([order.lines, lines]).toEqual([
    [line(2, 5), line(4, 4)],
    [line(1, 1), line(2, 5), line(3, 3)],
  ]);
  expect(order.lines[0]).toBe(lines[1]);
});

describe('a link to an entity', () => {
  const linked = () => {
    const ada = snapshot(new Linked({ id: 1, name: 'Ada' }));
    return { ada, order: snapshot({ customer: ada, cc: [ada], seen: new Set([ada]) }) };
  };
  const everywhere = (value) => ({ customer: value, cc: [value], seen: new Set([value]) });
  const held = ({ customer, cc, seen }) => new Set([customer, ...cc, ...seen]);
  const FORMS = [
    ['an entity', (id) => new Linked({ id, name: 'other' })],
    ['plain data', (id) => ({ id, name: 'other' })],
    ['a key', (id) => id],
  ];

  test.each(FORMS)('stays where the store or a reply has %s for it', async (_, form) => {
    const { ada, order } = linked();
    expect(rebase(order, everywhere(form(1)))).toEqual([]);
    order.note = 'gift';
    await saveIfChanged(order, ({ assign }) => assign(everywhere(form(1))));
    expect([...held(order)].map((one) => one === ada)).toEqual([true]);
    expect([ada.name, isChanged(ada), isChanged(order)]).toEqual(['Ada', false, false]);
  });

  test.each(FORMS)('gives way to %s with another key, which is taken as it is', (_, form) => {
    const { ada, order } = linked();
    const bob = form(2);
    rebase(order, everywhere(bob));
    expect([...held(order)].map((one) => one === bob)).toEqual([true]);
    expect([ada.id, isChanged(order), bob.isChanged?.() ?? true]).toEqual([1, false, true]);
  });

  test('that we changed is no conflict with the same change in the store', () => {
    const { order } = linked();
    const bob = (order.customer = new Linked({ id: 2 }));
    expect([rebase(order, { customer: 2 }), order.customer === bob, isChanged(order)]).toEqual([
      [],
      true,
      false,
    ]);
  });

  test('that was only loaded in place of its key is no edit to clash with', () => {
    const order = snapshot({ customer: 1 });
    order.customer = new Linked({ id: 1 });
    expect([rebase(order, { customer: 2 }), order.customer]).toEqual([[], 2]);
  });

  test('stays in a long list of keys', () => {
    const tags = range(200, (id) => new Linked({ id }));
    const post = snapshot({ tags: [...tags] });
    rebase(post, { tags: range(199, (id) => 199 - id) });
    expect(post.tags.every((tag, index) => tag === tags[199 - index])).toBe(true);
  });
});

describe('what points into stored comes to point at ours', () => {
  class Line extends Box {
    static changeOptions = { byReference: ['order', 'meta.order'] };
  }

  test.each([
    ['a plain line', (fields) => fields, { byReference: ['**.order'] }],
    ['a checker', (fields) => new Line(fields), {}],
    ['a checker that shares the order', (fields) => new Box(fields), {}],
    ['an instance', (fields) => Object.assign(new Point(), fields), {}],
    [
      'an instance under deep',
      (fields) => Object.assign(new Point(), fields),
      { deep: true, byReference: ['**.order'] },
    ],
  ])('the back link of %s that only the store had', (_, make, options) => {
    const order = snapshot(new Box({ lines: [] }), { ...BY_ID, ...options });
    const stored = new Box({});
    stored.lines = [make({ id: 1, order: stored })];
    rebase(order, stored);
    expect(order.lines[0].order).toBe(order);
    expect(changes(order)).toEqual([]);
  });

  test('an entity that only the store had is not adopted', () => {
    const order = snapshot(new Box({ lines: [] }), BY_ID);
    const stored = new Box({});
    stored.lines = [new Linked({ id: 1, order: stored })];
    rebase(order, stored);
    expect(order.lines[0].order).toBe(stored);
  });

  describe.each([
    ['a link', { byReference: ['selected'] }],
    ['a shared object', {}],
  ])('%s', (_, options) => {
    describe.each([
      ['before', (selected, lines) => ({ selected, lines })],
      ['after', (selected, lines) => ({ lines, selected })],
    ])('that comes %s the list', (_, arrange) => {
      const sheet = (ids, index) => {
        const lines = ids.map((id) => ({ id, text: `${id}`, note: '' }));
        return arrange(lines[index], lines);
      };

      test.each([[0], [1], [2]])('is our line %i', (index) => {
        const target = snapshot(sheet([1, 2], 0), { ...BY_ID, ...options });
        target.lines[1].note = 'mine';
        expect(rebase(target, sheet([1, 2, 3], index))).toEqual([]);
        expect(target.selected).toBe(target.lines[index]);
        expect(changes(target)).toMatchObject([{ oldValue: '', value: 'mine' }]);
      });
    });
  });

  test('a link that we moved is no conflict with one that the store left alone', () => {
    const lines = [{ id: 1 }, { id: 2 }];
    const target = snapshot({ selected: lines[0], lines }, { ...BY_ID, byReference: ['selected'] });
    const stored = structuredClone(target);
    target.selected = lines[1];
    expect([rebase(target, stored), target.selected.id]).toEqual([[], 2]);
  });
});

describe.each([
  ['a plain row', (fields) => fields],
  ['a checker', (fields) => new Box(fields)],
])('%s that moves to another target while the store edits it', (_, make) => {
  function settle(edit) {
    const row = make({ id: 1, qty: 1, tags: ['a'] });
    const [a, b] = [[row], []].map((lines) => snapshot({ lines }, BY_ID));
    b.lines.push(a.lines.pop());
    edit(row);
    for (const { takeStored } of rebase(a, { lines: [{ id: 1, qty: 2, tags: ['a'] }] }))
      takeStored();
    expect([toJson(a.lines), isChanged(a)]).toEqual([[{ id: 1, qty: 2, tags: ['a'] }], false]);
    return [a.lines[0], row];
  }

  test.each([
    [(row) => (row.qty = 5), { id: 1, qty: 5, tags: ['a'] }],
    [(row) => row.tags.push('b'), { id: 1, qty: 1, tags: ['a', 'b'] }],
  ])('keeps an edit that it got there, and shares nothing', (edit, expected) => {
    const [taken, moved] = settle(edit);
    expect([{ ...moved }, taken.tags === moved.tags, taken.constructor]).toEqual([
      expected,
      false,
      moved.constructor,
    ]);
  });

  test('comes back as itself if it was not edited', () => {
    const [taken, moved] = settle(() => {});
    expect(taken).toBe(moved);
  });
});
