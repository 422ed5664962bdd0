import { changes, isChanged, markChanged, saveIfChanged, snapshot } from 'changecheck';
import { describe, expect, test } from 'vitest';
import {
  Account,
  Box,
  Foreign,
  Linked,
  pathsOf,
  Point,
  refusal,
  thrownBy,
} from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

const BY_ID = { matchBy: [{ path: 'lines', key: 'id' }] };

function statements({ added, updated, removed }) {
  return {
    insert: added.map(({ fields }) => fields),
    update: updated.map(({ target, fields }) => [target.id, fields]),
    delete: removed.map(({ id }) => id),
  };
}

const NOTHING = { insert: [], update: [], delete: [] };
const statementsOf = async (target, path = 'lines') =>
  statements((await saveOf(target)).members(path));

test('removedFields names the fields that had a value and now have none', async () => {
  const target = snapshot({
    gone: 1,
    cleared: null,
    nulled: 1,
    wasEmpty: undefined,
    deep: { n: 1 },
  });
  delete target.gone;
  delete target.wasEmpty;
  delete target.deep.n;
  Object.assign(target, { cleared: undefined, nulled: null, added: undefined });
  expect((await saveOf(target)).removedFields.toSorted()).toEqual(['cleared', 'gone']);
  delete target.nulled;
  markChanged(target);
  expect((await saveOf(target)).removedFields).toEqual(['nulled']);
  expect((await saveOf({ n: undefined })).removedFields).toEqual([]);
});

describe.each([
  ['plain objects', (id, qty = 1) => ({ id, qty })],
  ['checkers', (id, qty = 1) => new Box({ id, qty })],
])('members that are %s', (_, line) => {
  const order = (options) => snapshot({ n: 0, lines: [line(1), line(2), line(3)] }, options);

  describe.each([
    ['an array', (list) => list],
    ['a Set', (list) => new Set(list)],
    ['a Map', (list) => new Map(list.map((member) => [member.id, member]))],
  ])('in %s', (_, collect) => {
    test('are inserted, updated and deleted, in whatever order', async () => {
      const [a, b, c] = [line(1), line(2), line(3)];
      const target = snapshot({ lines: collect([a, b, c]) });
      c.qty = 5;
      target.lines = collect([line(4), c, a]);
      expect(await statementsOf(target)).toEqual({
        insert: [{ id: 4, qty: 1 }],
        update: [[3, { qty: 5 }]],
        delete: [2],
      });
    });

    test('are all added in a new target, and all updated in a marked one', async () => {
      const target = { lines: collect([line(1)]) };
      expect(await statementsOf(target)).toEqual({ ...NOTHING, insert: [{ id: 1, qty: 1 }] });
      markChanged(target);
      expect(await statementsOf(target)).toEqual({ ...NOTHING, update: [[1, { id: 1, qty: 1 }]] });
    });
  });

  test('never pair by position', async () => {
    const target = order();
    target.lines[1] = line(2, 5);
    expect(await statementsOf(target)).toEqual({
      insert: [{ id: 2, qty: 5 }],
      update: [],
      delete: [2],
    });
  });

  test('count once if they are listed twice', async () => {
    const target = order();
    const added = line(4);
    target.lines.push(added, added, target.lines[0]);
    expect(await statementsOf(target)).toEqual({ ...NOTHING, insert: [{ id: 4, qty: 1 }] });
    target.lines.pop();
    expect(await statementsOf(target)).toEqual(NOTHING);
  });

  test('are all removed from a collection that is null or gone, and all added when it is back', async () => {
    const target = order();
    const { lines } = target;
    target.lines = null;
    expect((await statementsOf(target)).delete).toEqual([1, 2, 3]);
    delete target.lines;
    expect(await statementsOf(target)).toEqual(NOTHING);
    expect((await statementsOf(Object.assign(target, { lines }))).insert).toHaveLength(3);
  });

  test('show the moment when the write started, and removed ones their old values', async () => {
    const target = order();
    target.lines.pop().id = 99;
    target.lines[0].qty = 2;
    delete target.lines[1].qty;
    const { updated, removed } = (await saveOf(target, () => target.lines.shift().qty++)).members(
      'lines',
    );
    expect(updated.map(({ json, removedFields }) => [json(), removedFields])).toEqual([
      [{ id: 1, qty: 2 }, []],
      [{ id: 2 }, ['qty']],
    ]);
    expect(removed).toMatchObject([{ id: 3, qty: 1 }]);
  });

  describe('assign', () => {
    const giveIds = ({ members }) =>
      members('lines').added.forEach(({ assign }) => assign({ id: 7 }));

    test('sets the id on success, and counts it as saved', async () => {
      const target = order(BY_ID);
      target.lines.push(line(null));
      await expect(saveIfChanged(target, (save) => Promise.reject(giveIds(save)))).rejects.toBe(
        undefined,
      );
      expect(target.lines[3].id).toBe(null);
      await saveIfChanged(target, giveIds);
      expect([target.lines[3].id, isChanged(target)]).toEqual([7, false]);
    });

    test('keeps an edit that was made during the write', async () => {
      const target = order(BY_ID);
      target.lines.push(line(null));
      await saveIfChanged(target, (save) => (giveIds(save), target.lines.reverse()[0].qty++));
      expect(await statementsOf(target)).toEqual({ ...NOTHING, update: [[7, { qty: 2 }]] });
    });

    test('lets the next save delete a member that left during the write', async () => {
      const target = order(BY_ID);
      target.lines.push(line(null));
      await saveIfChanged(target, (save) => (giveIds(save), target.lines.pop()));
      expect(await statementsOf(target)).toEqual({ ...NOTHING, delete: [7] });
    });

    test('is refused after the write', async () => {
      const [{ assign }] = (await saveOf({ lines: [line(null)] })).members('lines').added;
      expect(thrownBy(() => assign({ id: 1 }))).toMatchObject(refusal('SAVE_FINISHED'));
    });

    test.each([[(fields) => fields], [(fields) => new Box(fields)]])(
      'works on members that link to their holder',
      async (makeOrder) => {
        const target = makeOrder({ n: 0, lines: [] });
        const linked = (id) => Object.assign(line(id), { order: target });
        target.lines.push(linked(1));
        snapshot(target).lines.push(linked(null));
        await saveIfChanged(target, (save) => {
          expect(save.members('lines').updated).toEqual([]);
          giveIds(save);
          target.n++;
        });
        expect([target.lines[1].id, pathsOf(changes(target))]).toEqual([7, ['n']]);
      },
    );
  });

  test('have members of their own, also by a path through an index that has shifted', async () => {
    const withParts = (id) => Object.assign(line(id), { parts: [line(id * 10)] });
    const target = snapshot({ lines: [withParts(1), withParts(2)] });
    target.lines.shift();
    target.lines[0].parts[0].qty = 2;
    target.lines.push(withParts(3));
    const save = await saveOf(target);
    const { added, updated } = save.members('lines');
    const expected = { ...NOTHING, update: [[20, { qty: 2 }]] };
    expect(statements(updated[0].members('parts'))).toEqual(expected);
    expect(statements(save.members('lines.0.parts'))).toEqual(expected);
    expect(statements(added[0].members('parts')).insert).toEqual([{ id: 30, qty: 1 }]);
  });
});

test.each([
  ['matchBy', [{ id: 1, qty: 1 }], [{ id: 1, qty: 2 }], BY_ID],
  ['a Map key', new Map([[1, { id: 1, qty: 1 }]]), new Map([[1, { id: 1, qty: 2 }]])],
  ['equal content', [{ id: 0 }, { id: 1, qty: 1 }], [{ id: 1, qty: 1 }, { id: 0 }], undefined, []],
])('copies pair by %s', async (_, before, after, options, update = [[1, { qty: 2 }]]) => {
  const target = Object.assign(snapshot({ lines: before }, options), { lines: after });
  expect(await statementsOf(target)).toEqual({ ...NOTHING, update });
});

test('a marked member, and another checker with the same key, are updated with every field', async () => {
  const target = snapshot(
    { lines: [1, 2, 3].map((id) => new Box({ id, qty: 1, note: '' })) },
    BY_ID,
  );
  markChanged(target.lines[0]);
  target.lines[1] = new Box({ id: 2, qty: 1 });
  const { updated } = (await saveOf(target)).members('lines');
  expect(updated.map(({ fields, removedFields }) => [fields, removedFields])).toEqual([
    [{ id: 1, qty: 1, note: '' }, []],
    [{ id: 2, qty: 1 }, ['note']],
  ]);
});

test('members may be foreign, immutable, or have private state', async () => {
  const [foreign, account, frozen] = [new Foreign(1), new Account(), new Box({ id: 1 })];
  frozen.makeImmutable();
  const target = snapshot([foreign, account]);
  foreign.value = 2;
  account.balance = 5;
  target.push(frozen);
  const { insert, update } = await statementsOf(target, []);
  expect([insert, update[0][1].value, update[1][1]]).toEqual([[{ id: 1 }], 2, { balance: 5 }]);
});

test('a holder that was left behind still has the removal', async () => {
  const shared = new Box({ lines: [{ id: 1 }, { id: 2 }] });
  const [a, b] = [snapshot({ shared }), snapshot({ shared })];
  shared.lines.pop();
  await saveOf(a);
  expect((await statementsOf(b, 'shared.lines')).delete).toEqual([2]);
});

test.each([
  ['a string', 'text', {}, 'is "text"'],
  ['a plain object', {}, {}, 'is not an array'],
  ['a Date', new Date(0), {}, 'is a single value'],
  ['a primitive member', [{}, 5], {}, 'lines[1] is 5'],
  ['a null member', [null], {}, 'lines[0] is null'],
  ['an instance by reference', [new Point(1)], {}, 'not looked into'],
  ['an ignored list', [], { ignore: ['a.lines'] }, 'not looked into'],
  ['an ignored holder', [], { ignore: ['a'] }, 'not looked into'],
  ['ignored members', [{}], { ignore: ['a.lines.*'] }, 'not looked into'],
  ['a list by reference', [], { byReference: ['a.lines'] }, 'not looked into'],
  ['a primitive among links', [5], { byReference: ['a.lines.*'] }, 'lines[0] is 5'],
  ['a link', new Linked(), {}, 'is a link'],
  [
    'a list under compareBy',
    [],
    { compareBy: [{ path: 'a.lines', key: String }] },
    'not looked into',
  ],
])('%s is a TypeError that names the path', async (_, lines, options, reason) => {
  const target = snapshot({ a: { lines } }, options);
  markChanged(target);
  const { members } = await saveOf(target);
  const error = thrownBy(() => members('a.lines'));
  expect(error).toBeInstanceOf(TypeError);
  expect(error.message).toMatch(/^a\.lines /);
  expect(error.message).toContain(reason);
});

test('an equal copy that links back to its edited holder is the same member', async () => {
  const order = { note: 'a' };
  order.lines = [{ qty: 1, order }];
  snapshot(order);
  Object.assign(order, { note: 'b', lines: [{ qty: 1, order }] });
  expect((await saveOf(order)).members('lines')).toEqual({ added: [], updated: [], removed: [] });
});

test("a nested checker's keys are asked when the write starts", async () => {
  const options = { matchBy: [{ path: 'lines', key: ({ id }) => id }] };
  const order = snapshot({ cart: snapshot(new Box({ lines: [{ id: 1, qty: 1 }] }), options) });
  const lines = [{ id: 1, qty: 2 }];
  order.cart = snapshot(new Box({ lines }), options);
  const save = await saveOf(order, () => (lines[0].id = 2));
  expect(save.members('cart.lines').updated.map(({ fields }) => fields)).toEqual([{ qty: 2 }]);
});

describe.each([
  ['entities', (fields) => new Linked(fields), undefined],
  [
    'links under byReference',
    (fields) => fields,
    { byReference: ['tags.*'], matchBy: [{ path: 'tags', key: 'id' }] },
  ],
])('a collection of %s', (_, make, options) => {
  test('has members that are added or removed, and never updated', async () => {
    const [kept, gone, reloaded, added] = [1, 2, 3, 4].map((id) => make({ id }));
    const post = snapshot({ tags: [kept, gone, reloaded] }, options);
    post.tags = [added, make({ id: 3, name: 'fresh' }), Object.assign(kept, { id: 9 })];
    markChanged(post);
    const members = (await saveOf(post)).members('tags');
    expect([members.added.length, members.updated, members.removed.length]).toEqual([1, [], 1]);
    expect(members.removed[0]).toBe(gone);
    const [link] = members.added;
    expect(link.target).toBe(added);
    expect([link.fields, link.removedFields]).toEqual([{}, []]);
    expect(() => link.assign({ id: 5 })).toThrow(TypeError);
    expect(() => link.members('more')).toThrow(TypeError);
  });

  test('never pairs two links that have no key, or by their place in a Map', async () => {
    const post = snapshot({ tags: new Map([['a', make({ id: null })]]) }, options);
    post.tags.set('a', make({ id: null }));
    const { added, removed } = (await saveOf(post)).members('tags');
    expect([added.length, removed.length]).toEqual([1, 1]);
  });
});

test('entities of two classes are different members, whatever their keys', async () => {
  class Tag extends Linked {}
  class User extends Linked {}
  const post = snapshot({ about: [new Tag({ id: 1 })] });
  post.about = [new User({ id: 1 })];
  const { added, removed } = (await saveOf(post)).members('about');
  expect([added.length, removed.length]).toEqual([1, 1]);
});

test('an entity that is loaded in place of its key is no new member', async () => {
  const post = snapshot({ tags: [1, { id: 2 }, 3] });
  post.tags = [new Linked({ id: 1 }), new Linked({ id: 2 })];
  expect((await saveOf(post)).members('tags')).toEqual({ added: [], updated: [], removed: [3] });
});
