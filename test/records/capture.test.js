import { changes, checkpoint, isChanged, revert, snapshot } from 'changecheck';
import { expect, test } from 'vitest';
import { nest, pathsOf, range } from '../support/fixtures.js';
import { SLOW } from '../support/slow.js';

const row = (id) => ({ id, at: new Date(id), tags: [id] });

test('an edit is found wherever it falls in a large baseline', SLOW, () => {
  const rows = snapshot(range(1200, row));
  for (const [index, { tags }] of rows.entries()) {
    tags[0]++;
    expect(pathsOf(changes(rows))).toEqual([`${index}.tags.0`]);
    tags[0]--;
  }
  expect(isChanged(rows)).toBe(false);
});

test.each([
  ['array', () => range(40_000), (big) => big[39_999]++],
  ['Map', () => new Map(range(40_000, (id) => [id, id])), (big) => big.set(39_999, 0)],
  [
    'dictionary',
    () => Object.fromEntries(range(40_000, (id) => [`k${id}`, id])),
    (big) => big.k7++,
  ],
])('one %s can be very large', (_, make, edit) => {
  const data = snapshot({ before: [1], big: make(), after: [1] });
  data.big = make();
  expect(isChanged(data)).toBe(false);
  data.after.pop();
  edit(data.big);
  expect(changes(data)).toHaveLength(2);
});

test('an edit behind an equal swap is still found', () => {
  const rows = snapshot(range(3, row));
  rows[0].tags = [0];
  rows[1] = { ...rows[1] };
  expect(isChanged(rows)).toBe(false);
  for (const { tags } of rows) {
    tags.push(1);
    expect(isChanged(rows)).toBe(true);
    tags.pop();
  }
});

test('a shared object that left one place is still tracked at the other', () => {
  const shared = { list: range(300) };
  const data = snapshot({ a: { shared }, b: { shared } });
  data.a = structuredClone(data.a);
  expect(isChanged(data)).toBe(false);
  shared.list.pop();
  expect(pathsOf(changes(data))).toEqual(['b.shared.list.299']);
});

test('a cycle may be swapped for an equal one', () => {
  const ring = (length) => {
    const last = { n: 1 };
    return (last.next = nest(length - 1, last, (next) => ({ n: 1, next })));
  };
  const data = snapshot({ ring: ring(2) });
  data.ring = ring(3);
  expect(isChanged(data)).toBe(false);
  data.ring.next.next.n++;
  expect(isChanged(data)).toBe(true);
});

test('a getter that returns a fresh copy each time reads as its value', () => {
  const list = [1];
  const data = snapshot({
    get copy() {
      return [...list];
    },
  });
  expect(isChanged(data)).toBe(false);
  list.push(2);
  expect(isChanged(data)).toBe(true);
});

test('an inherited key does not stand in for a deleted own one', () => {
  class Model {}
  const model = snapshot(Object.assign(new Model(), { n: 1 }));
  Model.prototype.n = 1;
  expect(isChanged(model)).toBe(false);
  delete model.n;
  expect(isChanged(model)).toBe(true);
});

test('a view whose buffer has shrunk away is a change', () => {
  const buffer = new ArrayBuffer(4, { maxByteLength: 4 });
  const data = snapshot({ view: new DataView(buffer, 0, 4) });
  buffer.resize(1);
  expect(isChanged(data)).toBe(true);
});

test('a target may itself be a value compared by content', () => {
  const bytes = snapshot(Uint8Array.of(1));
  bytes[0]++;
  expect(isChanged(bytes)).toBe(true);
  revert(bytes);
  expect(bytes[0]).toBe(1);
});

test('a subclass of Array that is put into its own copy is not mistaken for its fields', () => {
  class Row extends Array {}
  const row = Row.of(1);
  const data = snapshot({ row });
  data.row = [1, row];
  snapshot(data);
  row[0]++;
  expect(pathsOf(changes(data))).toEqual(['row.1.0']);
});

test('a path goes on through a new link to an ancestor, into what that holds now', () => {
  const data = snapshot({});
  Object.assign(data, { self: data, n: 1 });
  expect(isChanged(data, 'self.n')).toBe(true);
});

test('an ancestor that was swapped for a copy does not hide an edit to the original below it', () => {
  const ring = { n: 1 };
  ring.next = ring;
  const data = snapshot({ ring });
  data.ring = { ...ring };
  ring.n++;
  expect([isChanged(data, 'ring.next'), pathsOf(changes(data, 'ring.next'))]).toEqual([
    true,
    ['ring.next.n'],
  ]);
});

test.each([
  ['shifted', (list) => list.shift(), ['0']],
  ['swapped for copies', (list) => list.forEach((row, index) => (list[index] = { ...row })), []],
])('an edit is found in a long list whose elements were %s', (_, rearrange, expected) => {
  const list = snapshot(range(200, (id) => ({ id, n: 0 })));
  rearrange(list);
  list[100].n++;
  expect(pathsOf(changes(list))).toEqual([...expected, '100.n']);
});

test('objects whose keys are data outgrow the table of shapes, and are still compared rightly', () => {
  const rows = snapshot(range(25_000, (id) => ({ [`key${id}`]: id })));
  rows[0].key0++;
  rows[24_999].key24999++;
  expect(pathsOf(changes(rows))).toEqual(['0.key0', '24999.key24999']);
});

test.each([[undefined], [null], [0], [[]]])(
  'a link back to the target that becomes %j is a change',
  (value) => {
    const target = { list: [] };
    target.self = target;
    target.list.push(target);
    const before = checkpoint(snapshot(target));
    for (const [holder, key] of [
      [target, 'self'],
      [target.list, 0],
    ]) {
      holder[key] = value;
      expect([isChanged(target), before.isChanged(), changes(target).length]).toEqual([
        true,
        true,
        1,
      ]);
      holder[key] = target;
    }
  },
);
