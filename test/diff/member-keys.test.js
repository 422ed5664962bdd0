import {
  changedFields,
  changes,
  checkpoint,
  formatChanges,
  isChanged,
  revert,
  saveIfChanged,
  snapshot,
  toJsonPatch,
  watch,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, pathsOf, Point } from '../support/fixtures.js';

const row = (id, name = 'a') => ({ id, name });
const summary = (list) => list.map(({ type, path }) => `${type} ${path.join('.')}`);

describe.each([
  ['a field name', 'id'],
  ['a function', ({ id }) => id],
])('matchBy %s', (_, key) => {
  const options = { matchBy: [{ path: 'rows', key }] };
  const tracked = (...rows) => snapshot({ rows }, options);

  test('a refetch that drops one row and renames another is told as that', () => {
    const target = tracked(row(1), row(2), row(3));
    target.rows = [row(1), row(3, 'b')];
    expect(formatChanges(changes(target)).split('\n')).toEqual([
      'rows[1]: removed {id: 2, name: "a"}',
      'rows[1].name: "a" → "b"',
    ]);
  });

  test.each([
    ['another key in its place', (rows) => (rows[0] = row(9)), ['remove rows.0', 'add rows.0']],
    ['its key edited in place', (rows) => (rows[0].id = 9), ['remove rows.0', 'add rows.0']],
    ['an equal copy', (rows) => (rows[0] = row(1)), []],
    ['being given its key', (rows) => (rows[2].id = 3), ['replace rows.2.id']],
    ['an edit without a key', (rows) => (rows[2].name = 'b'), ['replace rows.2.name']],
    [
      'an edited copy without a key',
      (rows) => (rows[2] = row(null, 'b')),
      ['remove rows.2', 'add rows.2'],
    ],
    [
      'an equal copy without a key, moved',
      (rows) => rows.unshift({ ...rows.pop() }),
      ['move rows.0'],
    ],
    [
      'an edited copy, moved',
      (rows) => rows.push({ ...rows.shift(), name: 'b' }),
      ['move rows.2', 'replace rows.2.name'],
    ],
  ])('an element after %s', (_, edit, expected) => {
    const target = tracked(row(1), row(2), row(null));
    edit(target.rows);
    expect([summary(changes(target)), isChanged(target)]).toEqual([expected, expected.length > 0]);
  });

  test('keys are compared as Map keys, and equal keys pair in order', () => {
    const target = tracked(row(1), row(NaN, 'x'), row(NaN, 'y'));
    target.rows = [row('1'), row(NaN, 'x'), row(NaN, 'z')];
    expect(summary(changes(target))).toEqual([
      'remove rows.0',
      'add rows.0',
      'replace rows.2.name',
    ]);
  });

  test('keys that are equal copies make no change out of nothing', () => {
    const target = tracked(row(new Date(0)));
    target.rows = [row(new Date(0))];
    expect(changes(target)).toEqual([]);
  });

  test('a checker is known by the key that it had', () => {
    const target = tracked(new Box(row(1)), new Box(row(2)));
    target.rows[0].id = 9;
    target.rows[1] = new Box(row(2));
    expect(summary(changes(target))).toEqual(['remove rows.0', 'add rows.0', 'replace rows.1']);
  });

  test('null, primitives and instances may be among the elements', () => {
    const instance = (id) => Object.assign(new Point(0), { id });
    const target = tracked(null, 5, instance(1), instance(2));
    target.rows = [null, 5, instance(2)];
    expect(summary(changes(target))).toEqual(['remove rows.2', 'replace rows.2']);
  });

  test('revert follows a refetched element by its key', () => {
    const target = tracked(row(1), row(2, 'b'));
    target.rows = [row(2, 'c')];
    revert(target, 'rows.0.name');
    expect(target.rows).toEqual([row(2, 'b')]);
  });

  test('it works in checkpoints and watchers, and [] names the target', () => {
    const rows = [row(1), row(2)];
    const own = { matchBy: [{ path: [], key }] };
    const [before, watcher] = [checkpoint(rows, own), watch(rows, own)];
    rows.splice(0, 2, row(2, 'b'));
    expect(summary(before.changes())).toEqual(['remove 0', 'replace 0.name']);
    expect(watcher.flush()).toEqual(before.changes());
  });
});

test('a save asks for keys when the write starts', async () => {
  let calls = 0;
  const key = ({ id }) => (calls++, id);
  const target = snapshot({ rows: [row(1), row(2)] }, { matchBy: [{ path: 'rows', key }] });
  target.rows = [row(2, 'b')];
  await saveIfChanged(target, (save) => {
    calls = 0;
    target.rows[0].id = 7;
    expect(save.members('rows').updated[0].fields).toEqual({ name: 'b' });
    expect([save.changes.length, save.patch().length, calls]).toEqual([2, 2, 0]);
  });
  expect.assertions(2);
});

describe('unordered', () => {
  const options = { unordered: ['tags'] };
  const tracked = (...tags) => snapshot({ tags, n: 0 }, options);

  test.each([
    [
      ['a', 'b', 'c'],
      ['c', 'a', 'b'],
    ],
    [
      ['a', 'a', NaN],
      [NaN, 'a', 'a'],
    ],
    [
      [{ n: 1 }, { n: 2 }, new Date(0)],
      [new Date(0), { n: 2 }, { n: 1 }],
    ],
  ])('%j in another order is no change, at any path', (before, after) => {
    const target = Object.assign(tracked(...before), { tags: after });
    const answers = [undefined, 'tags', 'tags.0', 'tags.0.n'].map((path) =>
      isChanged(target, path),
    );
    expect(answers).toEqual([false, false, false, false]);
    expect([changes(target), changedFields(target)]).toEqual([[], {}]);
  });

  test('elements that trade their content in place are no change', () => {
    const target = tracked({ n: 1 }, { n: 2 });
    target.tags[0].n = 2;
    target.tags[1].n = 1;
    expect([isChanged(target), changes(target), toJsonPatch(target).length]).toEqual([
      false,
      [],
      2,
    ]);
  });

  test('it counts how often each value is there', () => {
    const target = Object.assign(tracked('a', 'a', 'b'), { tags: ['b', 'b', 'a'] });
    expect(changes(target).map(({ type }) => type)).toEqual(['remove', 'add']);
  });

  test('a removal has the index that it had, and other changes the one they have now', () => {
    const target = tracked('a', 'b', { n: 1 }, 'd');
    target.tags = [Object.assign(target.tags[2], { n: 2 }), 'e', 'a'];
    expect(summary(changes(target))).toEqual([
      'remove tags.3',
      'remove tags.1',
      'add tags.1',
      'replace tags.0.n',
    ]);
  });

  test('nested checkers may be reordered, and are still asked', () => {
    const target = tracked(new Box({ n: 1 }), new Box({ n: 2 }));
    target.tags.reverse();
    expect(isChanged(target)).toBe(false);
    target.tags[0].n = 3;
    expect([isChanged(target), pathsOf(changes(target))]).toEqual([true, ['tags.0.n']]);
  });

  test('a link back to a holder that has changed does not make the reordered array changed', () => {
    const target = { n: 0 };
    target.tags = [1, 2].map((id) => ({ id, target }));
    snapshot(target, options).tags.reverse();
    target.n++;
    expect([isChanged(target, 'tags'), Object.keys(changedFields(target))]).toEqual([false, ['n']]);
  });

  test('elements under compareBy pair by their keys', () => {
    const compareBy = [{ type: Point, key: ({ x }) => ({ at: [x] }) }];
    const target = snapshot({ tags: [new Point(1), new Point(2)] }, { ...options, compareBy });
    target.tags = [new Point(2), new Point(3), new Point(1)];
    expect(summary(changes(target))).toEqual(['add tags.1']);
  });

  test('a patch writes it whole if it was reordered, even if nothing else changed', () => {
    const target = tracked('a', 'b');
    target.tags.push('c');
    expect(toJsonPatch(target)).toEqual([{ op: 'add', path: '/tags/2', value: 'c' }]);
    target.tags = ['b', 'a'];
    expect(toJsonPatch(target)).toEqual([{ op: 'replace', path: '/tags', value: ['b', 'a'] }]);
  });

  test('it works in checkpoints and watchers, and [] names the target', () => {
    const tags = ['a', 'b'];
    const [before, watcher] = [
      checkpoint(tags, { unordered: [[]] }),
      watch(tags, { unordered: [[]] }),
    ];
    tags.reverse();
    expect([before.isChanged(), watcher.flush()]).toEqual([false, []]);
    tags.pop();
    expect([summary(before.changes()), summary(watcher.flush())]).toEqual([
      ['remove 0'],
      ['remove 0'],
    ]);
  });
});

test.each([
  [{ matchBy: 'id' }, 'matchBy must be an array'],
  [{ matchBy: ['rows'] }, 'an entry of matchBy must be { path, key }, not "rows"'],
  [{ matchBy: [{ key: 'id' }] }, 'the path of an entry of matchBy'],
  [
    { matchBy: [{ path: 'rows', key: 5 }] },
    'the key of an entry of matchBy must be a field name or a function, not 5',
  ],
  [{ unordered: true }, 'unordered must be an array'],
  [
    { unordered: ['a..b'] },
    'an entry of unordered must be a dotted string or an array of keys, not "a..b"',
  ],
])('%j is a TypeError that names the entry', (options, message) => {
  expect(() => snapshot({}, options)).toThrow(TypeError);
  expect(() => snapshot({}, options)).toThrow(message);
});

test('an unordered array on a cycle has no change when the cycle is unrolled', () => {
  const list = [1];
  list.push(list);
  const target = snapshot({ list }, { unordered: ['**'] });
  list[1] = [1, [1, list]];
  expect([isChanged(target), changes(target)]).toEqual([false, []]);
});
