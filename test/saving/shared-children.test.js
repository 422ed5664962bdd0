import {
  accept,
  changedFields,
  changes,
  checkpoint,
  isChanged,
  markChanged,
  revert,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  toJson,
  toJsonPatch,
} from 'changecheck';
import jsonPatch from 'fast-json-patch';
import { describe, expect, test } from 'vitest';
import { Box, pathsOf } from '../support/fixtures.js';
import { manualWriter } from '../support/writer.js';

const succeed = () => {};

/** Two holders of one child, each with a stored document that is fed by patches. */
function twoHolders(wrap = (child) => child) {
  const child = new Box({ tags: ['x', 'y'] });
  const held = wrap(child);
  const [a, b] = [snapshot(new Box({ held })), snapshot(new Box({ held }))];
  const documents = new Map([a, b].map((holder) => [holder, toJson(holder)]));
  const store = ({ target, patch }) =>
    documents.set(target, jsonPatch.applyPatch(documents.get(target), patch(), true).newDocument);
  return { child, a, b, documents, store };
}

describe.each([
  ['a child', undefined],
  ['a child in a Map', (child) => new Map([['key', child]])],
  ['a grandchild', (child) => new Box({ list: [child] })],
])('%s that two holders store', (_, wrap) => {
  test('is still to be saved by the second after the first has saved it', async () => {
    const { child, a, b, documents, store } = twoHolders(wrap);
    child.tags.shift();
    await saveIfChanged(a, store);
    expect([a.isChanged(), child.isChanged(), b.isChanged()]).toEqual([false, false, true]);

    child.tags.push('z');
    await saveIfChanged(b, store);
    expect(documents.get(b)).toEqual(toJson(b));
    expect([a.isChanged(), b.isChanged()]).toEqual([true, false]);
    await saveIfChanged(a, store);
    expect(documents.get(a)).toEqual(toJson(a));
    expect([a.isChanged(), b.isChanged()]).toEqual([false, false]);
  });

  test('leaves the holder changed whose write failed, when both were written at once', async () => {
    const { child, a, b } = twoHolders(wrap);
    const { writes, write } = manualWriter();
    child.tags.shift();
    const savings = [saveIfChanged(a, write), saveIfChanged(b, write)];
    writes[0].finish();
    writes[1].fail(new Error('refused'));
    await Promise.allSettled(savings);
    expect([a.isChanged(), b.isChanged()]).toEqual([false, true]);
  });

  test('is saved for both by a batch', async () => {
    const { child, a, b, documents, store } = twoHolders(wrap);
    child.tags.shift();
    expect(await saveAllChanged([a, b], (saves) => saves.forEach(store))).toBe(2);
    expect([a.isChanged(), b.isChanged()]).toEqual([false, false]);
    expect(documents.get(b)).toEqual(toJson(b));
  });

  test.each([
    ['a snapshot of the child', ({ child }) => child.snapshot()],
    ['a snapshot of one holder', ({ a }) => a.snapshot()],
    ['a save of the child as a target', ({ child }) => saveIfChanged(child, succeed)],
  ])('reads clean to both after %s', async (_, settle) => {
    const world = twoHolders(wrap);
    world.child.tags.shift();
    await settle(world);
    expect([world.a.isChanged(), world.b.isChanged()]).toEqual([false, false]);
  });
});

describe('a holder that is left behind', () => {
  async function leftBehind() {
    const world = twoHolders();
    world.child.tags.shift();
    await saveIfChanged(world.a, world.store);
    return world;
  }

  test('has the removal in its changes, its patch and its paths', async () => {
    const { b } = await leftBehind();
    expect(changes(b)).toEqual([{ type: 'remove', path: ['held', 'tags', 0], oldValue: 'x' }]);
    expect(toJsonPatch(b)).toEqual([{ op: 'remove', path: '/held/tags/0' }]);
    expect(b.isChanged('held.tags')).toBe(true);
  });

  test('stays behind after revert, which does not undo what the other holder saved', async () => {
    const { child, a, b } = await leftBehind();
    child.tags.push('z');
    revert(b);
    expect([child.tags, a.isChanged(), b.isChanged()]).toEqual([['y'], false, true]);
  });

  test('has the whole child to save if that is edited back to what it stored', async () => {
    const { child, b } = await leftBehind();
    child.tags.unshift('x');
    expect([b.isChanged(), b.isChanged('held.tags'), pathsOf(changes(b))]).toEqual([
      true,
      true,
      ['held'],
    ]);
  });

  test('reads unchanged to a checkpoint', async () => {
    const { b } = await leftBehind();
    expect(checkpoint(b).isChanged()).toBe(false);
  });

  test.each([
    ['snapshotted', (b) => b.snapshot()],
    ['told to accept the child', (b) => accept(b, 'held')],
  ])('catches up when it is %s', async (_, settle) => {
    const { b } = await leftBehind();
    settle(b);
    expect(b.isChanged()).toBe(false);
  });

  test('keeps its own view when the other holder accepts a part of the child', async () => {
    const { child, a, b } = await leftBehind();
    child.note = 'new';
    accept(a, 'held.note');
    expect([a.isChanged(), pathsOf(changes(b))]).toEqual([false, ['held.tags.0', 'held.note']]);
  });

  test('still has to store a mark that the other holder stored', async () => {
    const { child, a, b } = twoHolders();
    markChanged(child);
    await saveIfChanged(a, succeed);
    expect([a.isChanged(), b.isChanged()]).toEqual([false, true]);
  });
});

describe('a writer that saves its child as a target', () => {
  test.each([
    ['a line', (line) => line],
    ['a line of a part', (line) => new Box({ line })],
  ])('leaves all clean after one save, with what was assigned to %s', async (_, wrap) => {
    const line = new Box({ qty: 1, version: 1 });
    const order = snapshot(new Box({ lines: [wrap(line)], version: 1 }));
    line.qty = 2;
    await saveIfChanged(order, async ({ assign }) => {
      await saveIfChanged(line, (save) => save.assign({ version: line.version + 1 }));
      assign({ version: 2 });
    });
    expect([order.isChanged(), line.isChanged(), line.version]).toEqual([false, false, 2]);
  });

  test('does not count as stored a state that the child had left before its own save', async () => {
    const line = new Box({ qty: 1 });
    const order = snapshot(new Box({ line }));
    line.qty = 2;
    await saveIfChanged(order, async () => {
      line.qty = 1;
      await saveIfChanged(line, succeed);
    });
    line.qty = 2;
    expect(line.isChanged()).toBe(true);
  });

  test('still removes a field that only the save of the child has written', async () => {
    const line = new Box({ qty: 1 });
    const order = snapshot(new Box({ line }));
    line.qty = 2;
    await saveIfChanged(order, async () => {
      line.note = 'gift';
      await saveIfChanged(line, succeed);
    });
    delete line.note;
    expect(changedFields(line)).toStrictEqual({ qty: 2, note: undefined });
  });

  test('keeps an edit that was made to the child after its own save', async () => {
    const line = new Box({ qty: 1, version: 1 });
    const order = snapshot(new Box({ line }));
    line.qty = 2;
    await saveIfChanged(order, async () => {
      await saveIfChanged(line, ({ assign }) => assign({ version: 2 }));
      line.qty = 3;
    });
    expect(pathsOf(changes(order))).toEqual(['line.qty']);
  });
});

test('a value assigned to a plain root is saved in a checker that links back to it', async () => {
  const root = { ver: 1, text: 'a', k: new Box({}) };
  root.k.up = root;
  snapshot(root).text = 'b';
  await saveIfChanged(root, ({ assign }) => {
    root.text = 'c';
    assign({ ver: 2 });
  });
  expect(pathsOf(changes(root))).toEqual(['text']);
  revert(root);
  expect([root.text, root.ver, isChanged(root)]).toEqual(['b', 2, false]);
});

test("a holder's write takes the order in which its child's own write stored an unordered list", async () => {
  const line = snapshot(new Box({ n: 1, tags: ['a', 'b'] }), { unordered: ['tags'] });
  const order = snapshot(new Box({ line }));
  line.n++;
  await saveIfChanged(order, () => (line.tags.reverse(), saveIfChanged(line, () => {})));
  line.tags.pop();
  expect(toJsonPatch(line)).toEqual([{ op: 'remove', path: '/tags/1' }]);
});
