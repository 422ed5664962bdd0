import {
  accept,
  changes,
  isChanged,
  markChanged,
  revert,
  saveAllChanged,
  saveIfChanged,
  snapshot,
} from 'changecheck';
import { describe, expect, test, vi } from 'vitest';
import { Account, Box, Flagged, Foreign, pathsOf, range, refusal } from '../support/fixtures.js';
import { manualWriter, nextTurn } from '../support/writer.js';

class SelfReliant extends Box {
  snapshot() {
    this.edits = 0;
  }

  isChanged() {
    return this.edits > 0;
  }
}

const failure = new Error('the store is down');
const fail = () => Promise.reject(failure);
const succeed = () => {};

/** Starts a save, and returns what its writer was given and the ways to end it. */
function start(target) {
  const { writes, write } = manualWriter();
  const saving = saveIfChanged(target, write);
  const [{ save, finish, fail }] = writes;
  return {
    save,
    finish: () => (finish(), saving),
    fail: () => (fail(failure), expect(saving).rejects.toBe(failure)),
  };
}

function edited(fields = { n: 0 }) {
  const box = snapshot(new Box(fields));
  box.n++;
  return box;
}

describe('one save', () => {
  test('writes a new target whole, and then has nothing to write', async () => {
    const data = { a: 1, list: [1] };
    const { save, finish } = start(data);
    data.list.push(2);
    expect(save).toMatchObject({
      target: data,
      isNew: true,
      fields: { a: 1, list: [1] },
      changes: [{ type: 'add', path: [], value: { list: [1] } }],
    });
    expect(save.patch()).toEqual([{ op: 'add', path: '', value: { a: 1, list: [1] } }]);
    data.list.pop();
    expect(await finish()).toBe(true);
    expect(await saveIfChanged(data, expect.unreachable)).toBe(false);
  });

  test('an edit during the write stays changed, and the next save writes it', async () => {
    const box = edited();
    const first = start(box);
    box.n = 2;
    await first.finish();
    expect(start(box).save.changes).toEqual([
      { type: 'replace', path: ['n'], value: 2, oldValue: 1 },
    ]);
  });

  test('a mark before the write is saved, and one during it is not', async () => {
    const box = snapshot(new Box({ a: 1, b: 2 }));
    markChanged(box);
    const first = start(box);
    expect(first.save.fields).toEqual({ a: 1, b: 2 });
    markChanged(box);
    await first.finish();
    await start(box).finish();
    expect(box.isChanged()).toBe(false);
  });

  test.each([
    fail,
    () => {
      throw failure;
    },
  ])('after a failure, a retry sends everything (%#)', async (write) => {
    const parent = edited({ n: 0, child: new Box({ n: 0 }) });
    parent.child.n++;
    await expect(saveIfChanged(parent, write)).rejects.toBe(failure);
    expect(pathsOf(start(parent).save.changes)).toEqual(['n', 'child.n']);
  });

  test('saving a parent cleans its children, but only when the write has ended', async () => {
    const children = range(3, () => new Box({ n: 0 }));
    const parent = snapshot({ children });
    for (const child of children) child.n++;
    const { finish } = start(parent);
    expect(children.map((child) => child.isChanged())).toEqual([true, true, true]);
    await finish();
    expect(children.map((child) => child.isChanged())).toEqual([false, false, false]);
  });

  test('what the writer reads late still describes the capture', async () => {
    const data = snapshot({
      at: new Date(0),
      child: new Box({ list: [] }),
      old: new Box({ n: 1 }),
      still: new Box(),
    });
    data.at.setTime(1);
    data.child.list.push({ n: 1 });
    delete data.old;
    const { save } = start(data);
    data.at.setTime(2);
    data.child.list[0].n = data.still.n = 2;
    snapshot(data);
    save.json().child.list.pop();
    const at = new Date(1);
    expect(save.fields).toEqual({ at, child: { list: [{ n: 1 }] } });
    expect(save.changes.map((change) => change.value ?? change.oldValue)).toEqual([
      { n: 1 },
      at,
      { n: 1 },
    ]);
    expect(save.json()).toEqual({ at: at.toJSON(), child: { list: [{ n: 1 }] }, still: {} });
    expect(save.patch()).toEqual([
      { op: 'remove', path: '/old' },
      { op: 'replace', path: '/at', value: at.toJSON() },
      { op: 'add', path: '/child/list/0', value: { n: 1 } },
    ]);
  });

  test('toJSON is called when the write starts, and not again', () => {
    class Summary extends Box {
      static calls = 0;
      toJSON() {
        Summary.calls++;
        return this.n + this.inner.n;
      }
    }
    const summary = new Summary({ n: 1, inner: new Box({ n: 1 }) });
    const { save } = start({ summary });
    expect(Summary.calls).toBe(1);
    expect(save.json()).toEqual({ summary: 2 });
    summary.inner.n = 5;
    expect([save.json(), Summary.calls]).toEqual([{ summary: 2 }, 1]);
  });

  test('the JSON of private state is taken when the write starts', () => {
    class Statement extends Account {
      toJSON() {
        return { cents: this.balance };
      }
    }
    const account = new Statement();
    const { save } = start({ account });
    account.balance = 5;
    expect([save.json(), save.fields.account.balance]).toEqual([{ account: { cents: 0 } }, 0]);
  });

  test('toJSON gets the live object while that is as captured, private state and all', () => {
    class Sealed extends Box {
      #secret = 7;
      toJSON() {
        return this.#secret;
      }
    }
    const fixed = new Box({ n: 1 });
    fixed.makeImmutable();
    const parent = edited({ n: 0, sealed: new Sealed({ inner: new Box(), fixed }), fixed });
    const { save } = start(parent);
    expect(save.json()).toEqual({ n: 1, sealed: 7, fixed: { n: 1 } });
    expect(save.patch()).toEqual([{ op: 'replace', path: '/n', value: 1 }]);
  });

  test("a removed checker's old value is a copy as it was", () => {
    const list = snapshot([new Box({ n: 1 })]);
    list.pop().n++;
    expect(start(list).save.changes).toMatchObject([{ oldValue: { n: 1 } }]);
  });

  test('fields work on values that JSON cannot hold', () => {
    const data = { big: 5n, foreign: new Foreign(5n) };
    const { save } = start(Object.assign(data, { self: data }));
    expect(save.fields.big).toBe(5n);
    expect(save.json).toThrow('JSON cannot hold a BigInt');
  });

  test('an unchanged target is read once', async () => {
    const read = vi.fn();
    const data = snapshot(Object.defineProperty({}, 'n', { enumerable: true, get: read }));
    read.mockClear();
    await saveIfChanged(data, expect.unreachable);
    expect(read).toHaveBeenCalledOnce();
  });
});

test('a checker that the targets of a batch share is copied once', async () => {
  const shop = new Box({ name: 'Tea' });
  const write = vi.fn();
  await saveAllChanged([{ shop }, { shop }], write);
  const [first, second] = write.mock.calls[0][0].map(({ fields }) => fields.shop);
  expect([first === second, first === shop, first.name]).toEqual([true, false, 'Tea']);
});

describe('assign', () => {
  test('sets values on success, and counts them as saved', async () => {
    const box = edited({ n: 0, version: 1 });
    const { save, finish } = start(box);
    save.assign({ version: 2 });
    save.assign(JSON.parse('{"id":7,"__proto__":{"admin":true}}'));
    expect(box.version).toBe(1);
    await finish();
    expect([box.version, box.id, box.admin, box.isChanged()]).toEqual([2, 7, undefined, false]);
    expect(() => save.assign({})).toThrow(expect.objectContaining(refusal('SAVE_FINISHED')));
    expect(() => save.assign(5)).toThrow(TypeError);
  });

  test('a frozen target is an error that does not cost the others their values', async () => {
    const rows = [Object.freeze({}), {}];
    const saving = saveAllChanged(rows, (saves) =>
      saves.forEach(({ assign }) => assign({ id: 7 })),
    );
    await expect(saving).rejects.toThrow(TypeError);
    expect([rows[1].id, ...rows.map((row) => isChanged(row))]).toEqual([7, false, false]);
  });

  test('a link back to the target does not make a field count as edited', async () => {
    const order = { note: 'a' };
    order.meta = { version: 1, order };
    const { save, finish } = start(order);
    const meta = { version: 2 };
    save.assign({ meta });
    order.note = 'b';
    await finish();
    expect(order.meta).toBe(meta);
  });

  test('a child that raised its flag during the write counts as edited', async () => {
    const child = new Flagged({ n: 1 });
    const { save, finish } = start({ child });
    save.assign({ child: null });
    child.raise();
    await finish();
    expect(save.target.child).toBe(child);
  });

  test('sets nothing on failure', async () => {
    const box = edited();
    const { save, fail } = start(box);
    save.assign({ id: 7 });
    await fail();
    expect(box.id).toBeUndefined();
  });

  test('edits during the write are kept, also to an assigned field', async () => {
    const box = edited({ n: 0, slug: 'a' });
    const { save, finish } = start(box);
    save.assign({ slug: 'a-1', id: 7 });
    Object.assign(box, { n: 5, slug: 'b' });
    await finish();
    expect(changes(box)).toMatchObject([
      { path: ['n'], oldValue: 1 },
      { path: ['slug'], oldValue: 'a-1', value: 'b' },
    ]);
  });

  test('goes through a setter that keeps its value under another name', async () => {
    class Versioned extends Box {
      set version(version) {
        this.meta = { version };
      }
    }
    const box = new Versioned();
    await saveIfChanged(box, ({ assign }) => assign({ version: 2 }));
    expect([box.meta, box.isChanged()]).toEqual([{ version: 2 }, false]);
  });
});

describe.each([
  ['a foreign checker', () => new Foreign(), (child) => child.value++],
  ['an override with a flag', () => new Flagged(), (child) => child.raise()],
  ['overrides that never call super', () => new SelfReliant(), (child) => child.edits++],
])('with %s', (_, make, edit) => {
  const dirtyParent = () => {
    const parent = snapshot({ child: make() });
    edit(parent.child);
    return parent;
  };

  test('a success leaves the parent unchanged', async () => {
    const parent = dirtyParent();
    const { save, finish } = start(parent);
    expect(save.patch()).toMatchObject([{ op: 'replace', path: '/child' }]);
    await finish();
    expect([isChanged(parent), parent.child.isChanged()]).toEqual([false, false]);
  });

  test('a failure does not make it changed if it was not', async () => {
    const parent = edited({ n: 0, child: make() });
    await start(parent).fail();
    expect(pathsOf(changes(parent))).toEqual(['n']);
  });

  test('a failure leaves it changed', async () => {
    const parent = dirtyParent();
    await start(parent).fail();
    expect(pathsOf(changes(parent))).toEqual(['child']);
  });

  test.each([[succeed], [snapshot]])(
    'an edit during the write leaves it changed, even after %o',
    async (then) => {
      const parent = dirtyParent();
      const { finish } = start(parent);
      edit(parent.child);
      then(parent);
      await finish();
      expect(isChanged(parent)).toBe(true);
    },
  );
});

describe('during a write', () => {
  const MOVES = [
    ['snapshot', snapshot],
    ['accept', (box) => accept(box, 'n')],
  ];

  test.each(MOVES)('%s gives way to what was written', async (_, move) => {
    const box = edited();
    const { finish } = start(box);
    box.n = 2;
    move(box);
    await finish();
    expect(changes(box)).toMatchObject([{ oldValue: 1, value: 2 }]);
  });

  test.each(MOVES)('%s is undone by a failure', async (_, move) => {
    const box = edited();
    const { fail } = start(box);
    move(box);
    await fail();
    expect(changes(box)).toMatchObject([{ oldValue: 0, value: 1 }]);
  });

  test('revert becomes a change from what was written', async () => {
    const box = edited();
    const { finish } = start(box);
    revert(box);
    await finish();
    expect(changes(box)).toMatchObject([{ oldValue: 1, value: 0 }]);
  });

  test('makeImmutable stays', async () => {
    const box = edited();
    const { save, finish } = start(box);
    box.makeImmutable();
    save.assign({ id: 7 });
    await finish();
    expect([box.id, box.isChanged()]).toEqual([7, false]);
  });

  test.each([[[0, 1]], [[1, 0]]])(
    'a child saved alone in another state stays changed, ending in the order %j',
    async (order) => {
      const child = edited();
      const saves = [start({ child })];
      child.n++;
      saves.push(start(child));
      for (const index of order) await saves[index].finish();
      child.n = order[1] + 1;
      expect(child.isChanged()).toBe(true);
    },
  );

  test('a snapshot between two saves counts', async () => {
    const box = edited();
    await start(box).finish();
    box.n = 5;
    snapshot(box).n++;
    await start(box).fail();
    expect(changes(box)).toMatchObject([{ oldValue: 5 }]);
  });

  test('overlapping saves of a child with different hidden states leave it changed', async () => {
    const child = edited();
    const parent = start({ child });
    markChanged(child);
    const alone = start(child);
    await parent.finish();
    await alone.finish();
    expect(child.isChanged()).toBe(true);
  });

  test("a child that its parent's writer saves ends unchanged", async () => {
    const parent = { child: edited() };
    await saveIfChanged(parent, () => saveIfChanged(parent.child, succeed));
    expect(isChanged(parent)).toBe(false);
  });
});

describe('the queue', () => {
  test('saves run one at a time, each checking afresh, and a failure does not block', async () => {
    const box = edited();
    const { writes, write } = manualWriter();
    const results = Promise.allSettled(range(3, () => saveIfChanged(box, write)));
    box.n = 2;
    await nextTurn();
    expect(writes).toHaveLength(1);
    writes[0].fail(failure);
    await nextTurn();
    writes[1].finish();
    expect((await results).map(({ value, reason }) => value ?? reason)).toEqual([
      failure,
      true,
      false,
    ]);
    expect(writes.map(({ save }) => save.fields.n)).toEqual([1, 2]);
  });

  test('a save that arrives after the first has ended still waits for the second', async () => {
    const box = edited();
    const { writes, write } = manualWriter();
    const first = saveIfChanged(box, write);
    void saveIfChanged(box, write);
    box.n++;
    writes[0].finish();
    await first;
    await nextTurn();
    void saveIfChanged(box, write);
    await nextTurn();
    expect(writes).toHaveLength(2);
  });

  test('a batch is one write of the changed targets, all or nothing', async () => {
    const boxes = [edited(), snapshot(new Box()), edited()];
    await expect(saveAllChanged(boxes, fail)).rejects.toBe(failure);
    const write = vi.fn();
    expect(await saveAllChanged([...boxes, ...boxes].values(), write)).toBe(2);
    expect(await saveAllChanged(boxes, write)).toBe(0);
    expect(write.mock.calls).toMatchObject([[[{ target: boxes[0] }, { target: boxes[2] }]]]);
  });

  test('batches in opposite orders do not wait for each other', async () => {
    const [a, b] = [edited(), edited()];
    const saves = [
      saveIfChanged(a, nextTurn),
      saveAllChanged([a, b], nextTurn),
      saveAllChanged([b, a], nextTurn),
    ];
    expect(await Promise.all(saves)).toEqual([true, 1, 0]);
  });

  test('a writer that saves its own target is refused', async () => {
    const box = edited();
    await expect(
      saveIfChanged(box, () => saveAllChanged([{}, box], succeed)),
    ).rejects.toMatchObject(refusal('SAVE_IN_WRITER'));
    expect(await saveIfChanged(box, succeed)).toBe(true);
  });

  test.each([
    ['write', () => saveIfChanged({})],
    ['write', () => saveAllChanged([], 5)],
    ['targets', () => saveAllChanged(null, succeed)],
    ['target', () => saveAllChanged([{}, 5], succeed)],
  ])('a wrong %s is a TypeError', async (name, call) => {
    await expect(call()).rejects.toMatchObject({
      name: 'TypeError',
      message: expect.stringMatching(`^${name} must be`),
    });
  });
});

test('the old value of a checker with private state is a plain object', async () => {
  const data = snapshot({ account: new Account() });
  data.account.balance = 5;
  data.account = null;
  const { save, finish } = start(data);
  await finish();
  expect(save.changes[0].oldValue).toStrictEqual({ balance: 0 });
});

test.each([[false], [true]])(
  'a batch of rows that link to one parent reads each a few times (edited: %s)',
  async (isEdited) => {
    let reads = 0;
    const parent = new Box();
    const counted = { enumerable: true, get: () => (reads++, 1) };
    parent.rows = range(200, (n) =>
      Object.defineProperty(new Box({ n, parent }), 'counted', counted),
    );
    snapshot(parent);
    if (isEdited) parent.rows[150].n++;
    reads = 0;
    expect(await saveAllChanged(parent.rows, succeed)).toBe(isEdited ? 200 : 0);
    expect(reads).toBeLessThan(5 * 200);
  },
);
