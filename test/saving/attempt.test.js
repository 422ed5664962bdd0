// A driver may run a transaction's callback again, after a failure inside it or a failed commit.
import { changedFields, isChanged, onBaselineChange, snapshot, transaction } from 'changecheck';
import { expect, onTestFinished, test, vi } from 'vitest';
import { refusal } from '../support/fixtures.js';
import { failAfter, ROLLBACK } from '../support/merges.js';
import { manualWriter, nextTurn } from '../support/writer.js';

const FINISHED = refusal('SAVE_FINISHED');
const succeed = () => {};
const bump = ({ target, assign }) => assign({ version: target.version + 1 });
const editedRow = () => Object.assign(snapshot({ n: 1, version: 1 }), { n: 2 });

test.each([
  ['a failure inside it', () => Promise.reject(ROLLBACK)],
  ['a failed commit', succeed],
])('after %s, the next attempt sends everything again', async (_, end) => {
  const [row, added] = [editedRow(), { version: 0 }];
  const sent = [];
  const write = (save) => (sent.push([save.isNew, save.target.version, save.fields]), bump(save));
  const saveBoth = (tx) => tx.saveAllChanged([row, added], (saves) => saves.forEach(write));
  const result = await transaction(async ({ attempt }) => {
    await attempt((tx) => saveBoth(tx).then(end)).catch(succeed);
    return attempt(saveBoth);
  });
  const once = [
    [false, 1, { n: 2 }],
    [true, 0, { version: 0 }],
  ];
  expect([result, sent]).toEqual([2, [...once, ...once]]);
  expect([row.version, added.version, isChanged(row), isChanged(added)]).toEqual([
    2,
    1,
    false,
    false,
  ]);
});

test('it takes back what was saved outside any attempt, and tells listeners once', async () => {
  const rows = [editedRow(), editedRow()];
  const listener = vi.fn();
  await transaction(async (tx) => {
    await tx.saveIfChanged(rows[0], bump);
    await tx.transaction((inner) => inner.saveIfChanged(rows[1], bump));
    onTestFinished(onBaselineChange(listener));
    await tx.attempt(succeed);
  });
  expect([rows.map(changedFields), listener.mock.calls.length]).toEqual([[{ n: 2 }, { n: 2 }], 1]);
});

test('the last attempt is taken back if the transaction fails', async () => {
  const row = editedRow();
  await failAfter((outer) => outer.attempt((tx) => tx.saveIfChanged(row, bump)));
  expect(changedFields(row)).toEqual({ n: 2 });
});

test("on a savepoint, it takes back only that savepoint's saves", async () => {
  const rows = [editedRow(), editedRow()];
  await transaction(async (tx) => {
    await tx.saveIfChanged(rows[0], bump);
    await tx.transaction(async ({ attempt }) => {
      await attempt((inner) => inner.saveIfChanged(rows[1], bump));
      await attempt(succeed);
    });
  });
  expect(rows.map(changedFields)).toEqual([{}, { n: 2 }]);
});

test('it waits for the saves under way, and for those that they start', async () => {
  const rows = [editedRow(), editedRow()];
  const { writes, write } = manualWriter();
  await transaction(async (outer) => {
    await outer.attempt((tx) => void tx.saveIfChanged(rows[0], write));
    const second = outer.attempt(() => rows.map(changedFields));
    void outer.saveIfChanged(rows[1], write);
    for (const { save, finish } of writes) {
      await nextTurn();
      bump(save);
      finish();
    }
    expect(await second).toEqual([{ n: 2 }, { n: 2 }]);
  });
});

test.each([succeed, () => Promise.reject(ROLLBACK)])(
  'a straggler is refused, and its end does not touch the next attempt',
  async (end) => {
    const row = editedRow();
    const { writes, write: waitToEnd } = manualWriter();
    await transaction(async ({ attempt }) => {
      const first = attempt((tx) => tx.transaction(waitToEnd).then(end)).catch(succeed);
      await nextTurn();
      const [{ save: straggler, finish }] = writes;
      const second = attempt((tx) => tx.saveIfChanged(row, bump));
      await expect(straggler.saveIfChanged(row, expect.unreachable)).rejects.toMatchObject(
        FINISHED,
      );
      await second;
      await expect(straggler.attempt(expect.unreachable)).rejects.toMatchObject(FINISHED);
      finish();
      await first;
    });
    expect([row.version, isChanged(row)]).toEqual([2, false]);
  },
);

test('an attempt that is overtaken while it waits never runs', async () => {
  const { writes, write } = manualWriter();
  await transaction(async (tx) => {
    void tx.saveIfChanged(editedRow(), write);
    const [first, second] = [tx.attempt(expect.unreachable), tx.attempt(() => 'ran')];
    writes[0].finish();
    await expect(first).rejects.toMatchObject(FINISHED);
    expect(await second).toBe('ran');
  });
});

test('an attempt takes nothing back once the transaction has ended', async () => {
  const row = editedRow();
  const { writes, write } = manualWriter();
  const { tx, waiting } = await transaction((tx) => {
    void tx.saveIfChanged(row, write);
    return { tx, waiting: tx.attempt(expect.unreachable) };
  });
  writes[0].finish();
  await expect(waiting).rejects.toMatchObject(FINISHED);
  await expect(tx.attempt(expect.unreachable)).rejects.toMatchObject(FINISHED);
  expect(isChanged(row)).toBe(false);
});

test('a bad argument is a TypeError, and neither ends nor takes back anything', async () => {
  const rows = [editedRow(), editedRow()];
  await transaction((outer) =>
    outer.attempt(async (tx) => {
      await tx.saveIfChanged(rows[0], bump);
      await expect(outer.attempt('work')).rejects.toThrow(
        new TypeError('work must be a function, not "work"'),
      );
      await tx.saveIfChanged(rows[1], bump);
    }),
  );
  expect(rows.map(changedFields)).toEqual([{}, {}]);
});
