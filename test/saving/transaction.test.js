import {
  changedFields,
  changes,
  isChanged,
  rebase,
  saveIfChanged,
  snapshot,
  toJson,
  transaction,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Account, Box, Foreign, pathsOf, refusal } from '../support/fixtures.js';
import { failAfter, ROLLBACK } from '../support/merges.js';
import { manualWriter, nextTurn, saveOf } from '../support/writer.js';

const succeed = () => {};
const bump = ({ target, assign }) => assign({ version: target.version + 1 });

const editedRow = () => Object.assign(snapshot(new Box({ a: 1, b: 1, version: 1 })), { a: 2 });

test('it resolves to the result of work, whose saves are ordinary ones', async () => {
  const row = editedRow();
  const sent = [];
  const write = (save) => (sent.push(save.fields), bump(save));
  const result = await transaction(async ({ saveIfChanged, saveAllChanged }) => {
    await saveIfChanged(row, write);
    row.b = 2;
    return [await saveAllChanged([row], ([save]) => write(save)), await saveIfChanged(row, write)];
  });
  expect([result, sent, row.version, isChanged(row)]).toEqual([
    [1, false],
    [{ a: 2 }, { b: 2 }],
    3,
    false,
  ]);
});

describe('after work fails', () => {
  test('baselines and assigned values go back, and edits stay', async () => {
    const row = editedRow();
    await failAfter(async (tx) => {
      await tx.saveIfChanged(row, bump);
      row.b = 2;
      await tx.saveIfChanged(row, bump);
    });
    expect([row.version, changedFields(row)]).toEqual([1, { a: 2, b: 2 }]);
  });

  test('a new target is new again, and its members have lost their ids', async () => {
    const order = { lines: [new Box({ id: null }), {}] };
    await failAfter((tx) =>
      tx.saveIfChanged(order, ({ assign, members }) => {
        assign({ id: 1 });
        for (const line of members('lines').added) line.assign({ id: 2 });
      }),
    );
    expect(order).toStrictEqual({ lines: [new Box({ id: null }), {}] });
    const retry = await saveOf(order);
    expect([retry.isNew, retry.members('lines').added.length]).toEqual([true, 2]);
  });

  test('children go back too, also those that a writer saved', async () => {
    const [inside, alone] = [editedRow(), editedRow()];
    const holder = new Box({ inside, alone, version: 1 });
    await failAfter((tx) => tx.saveIfChanged(holder, () => tx.saveIfChanged(alone, bump)));
    expect([changedFields(inside), changedFields(alone)]).toEqual([{ a: 2 }, { a: 2 }]);
  });

  test('an assigned value that was edited since stays', async () => {
    const row = editedRow();
    await failAfter(async (tx) => {
      await tx.saveIfChanged(row, ({ assign }) =>
        assign({ b: 5, meta: { n: 1 }, child: new Box({ n: 1 }), untouched: new Box({ row }) }),
      );
      row.b = 6;
      row.meta.n++;
      row.child.n++;
    });
    expect(Object.keys(changedFields(row))).toEqual(['a', 'b', 'meta', 'child']);
  });

  test('ids that were merged with an edit go back, and the edit stays', async () => {
    const target = snapshot({ rows: [] }, { matchBy: [{ path: 'rows', key: 'id' }] });
    target.rows.push({ text: 'a' });
    await failAfter((tx) =>
      tx.saveIfChanged(target, ({ assign }) => {
        target.rows[0].text = 'typed';
        assign({
          rows: [
            { id: 1, text: 'a' },
            { id: 2, text: 'by a trigger' },
          ],
        });
      }),
    );
    expect(target.rows).toStrictEqual([{ text: 'typed' }]);
  });

  test('a value goes back through its setter, and into an ignored field', async () => {
    const account = snapshot(new Account(), { include: ['balance'], ignore: ['etag'] });
    Object.assign(account, { etag: 'a', name: 'Ada' });
    await failAfter((tx) =>
      tx.saveIfChanged(account, ({ assign }) => assign({ balance: 5, etag: 'b' })),
    );
    expect([account.balance, account.etag, changedFields(account)]).toEqual([
      0,
      'a',
      { name: 'Ada' },
    ]);
  });

  test('a foreign checker reads changed again', async () => {
    const holder = snapshot({ foreign: new Foreign() });
    holder.foreign.value++;
    await failAfter((tx) => tx.saveIfChanged(holder, succeed));
    expect(pathsOf(changes(holder))).toEqual(['foreign']);
  });

  test('a target that was frozen meanwhile does not keep the others from going back', async () => {
    const rows = [editedRow(), editedRow()];
    await failAfter(async (tx) => {
      await tx.saveAllChanged(rows, (saves) => saves.forEach(bump));
      Object.freeze(rows[1]);
    });
    expect(rows.map(changedFields)).toEqual([{ a: 2 }, { a: 2, version: 2 }]);
  });

  test('it waits for its saves that are still under way', async () => {
    const row = editedRow();
    const { writes, write } = manualWriter();
    let hasEnded = false;
    const ending = failAfter((tx) => void tx.saveIfChanged(row, write)).then(
      () => (hasEnded = true),
    );
    await nextTurn();
    expect(hasEnded).toBe(false);
    bump(writes[0].save);
    writes[0].finish();
    await ending;
    expect(changedFields(row)).toEqual({ a: 2 });
  });

  test.each([
    ['a snapshot', (row) => row.snapshot()],
    ['another save', (row) => saveIfChanged(Object.assign(row, { b: 2 }), succeed)],
  ])('a target whose baseline %s moved is marked as well', async (_, move) => {
    const row = editedRow();
    await failAfter(async (tx) => {
      await tx.saveIfChanged(row, succeed);
      await move(row);
    });
    expect(Object.keys(changedFields(Object.assign(row, { a: 1, b: 1 })))).toEqual([
      'a',
      'b',
      'version',
    ]);
  });

  test.each(['finish', 'fail'])(
    'so is one that another save is writing, which may %s',
    async (end) => {
      const row = editedRow();
      const { writes, write } = manualWriter();
      let other;
      await failAfter(async (tx) => {
        await tx.saveIfChanged(row, succeed);
        other = saveIfChanged(Object.assign(row, { b: 2 }), write).catch(succeed);
      });
      writes[0][end]();
      await other;
      expect(changedFields(row)).toEqual({ a: 2, b: 2, version: 1 });
    },
  );

  test('a save that did not go through tx stands', async () => {
    const row = editedRow();
    await failAfter(() => saveIfChanged(row, bump));
    expect([row.version, isChanged(row)]).toEqual([2, false]);
  });
});

test.each([
  [succeed],
  [
    () => {
      throw ROLLBACK;
    },
  ],
])('tx cannot be used after the end', async (end) => {
  let kept;
  await transaction((tx) => end((kept = tx))).catch(succeed);
  await expect(kept.saveIfChanged(editedRow(), succeed)).rejects.toMatchObject(
    refusal('SAVE_FINISHED'),
  );
  await expect(kept.saveAllChanged([], succeed)).rejects.toMatchObject(refusal('SAVE_FINISHED'));
});

test('work must be a function', async () => {
  await expect(transaction()).rejects.toThrow('work must be a function');
});

describe('a rollback takes back what was assigned place by place', () => {
  const BY_ID = { matchBy: [{ path: 'rows', key: 'id' }] };

  const rollBack = (target, values, edit) =>
    failAfter(async (tx) => {
      await tx.saveIfChanged(target, ({ assign }) => assign(values));
      edit();
    });

  test('inside an object', async () => {
    const target = Object.assign(snapshot({ n: 1, stock: { qty: 5, note: '', bin: 2 } }), { n: 2 });
    await rollBack(
      target,
      { stock: { qty: 4, note: '', at: 1 } },
      () => (target.stock.note = 'low'),
    );
    expect(target.stock).toStrictEqual({ qty: 5, note: 'low', bin: 2 });
  });

  describe.each([
    ['plain rows', (fields) => fields],
    ['checkers', (fields) => new Box(fields)],
  ])('inside a list of %s', (_, make) => {
    test.each([[BY_ID], [undefined]])('under %j', async (options) => {
      const target = snapshot({ rows: [make({ id: 1, text: 'a', version: 1 })] }, options);
      target.rows.push(make({ text: 'c' }), make({ text: 'b' }));
      const reply = [
        { id: 1, text: 'a', version: 2 },
        { id: 2, text: 'b' },
        { id: 3, text: 'c' },
      ];
      await rollBack(target, { rows: reply.map(make) }, () => {
        target.rows[1].text = 'typed';
        target.rows[0].note = 'mine';
        target.rows.unshift(make({ text: 'new' }));
      });
      expect(toJson(target.rows)).toEqual([
        { text: 'new' },
        { id: 1, text: 'a', version: 1, note: 'mine' },
        { text: 'c' },
        { text: 'typed' },
      ]);
      if (!options && !target.rows[0].isChanged) return;
      expect(pathsOf(changes(target))).toEqual(['rows.0', 'rows.2', 'rows.3', 'rows.1.note']);
      if (options) expect(rebase(target, { rows: [{ id: 1, text: 'a', version: 5 }] })).toEqual([]);
    });
  });

  test('but never out of an object that the target had before', async () => {
    const [draft, live] = [{ title: 'draft' }, { title: 'live' }];
    const target = { current: draft, pages: [draft, live] };
    await rollBack(target, { current: live }, () => (live.note = 'typed'));
    expect([target.current === draft, live]).toEqual([true, { title: 'live', note: 'typed' }]);
  });

  test('also from a copy that has taken the place of a row', async () => {
    const target = snapshot({ rows: [] }, BY_ID);
    target.rows.push({ text: 'a' });
    await failAfter(async (tx) => {
      await tx.saveIfChanged(target, ({ members }) => members('rows').added[0].assign({ id: 1 }));
      target.rows = target.rows.map((row) => ({ ...row, text: 'typed' }));
    });
    expect(target.rows).toStrictEqual([{ text: 'typed' }]);
  });

  test('and gives frozen state that was not edited its identity back', async () => {
    const rows = Object.freeze([Object.freeze({ text: 'a' })]);
    const target = Object.assign(snapshot({ rows: [] }, BY_ID), { rows });
    await failAfter((tx) =>
      tx.saveIfChanged(target, ({ members }) => members('rows').added[0].assign({ id: 1 })),
    );
    expect(target.rows).toBe(rows);
  });
});

describe('a savepoint', () => {
  const failing = (tx, work) =>
    expect(
      tx.transaction(async (inner) => (await work(inner), Promise.reject(ROLLBACK))),
    ).rejects.toBe(ROLLBACK);

  test('that fails takes back only its own saves, and those of savepoints in it', async () => {
    const rows = [editedRow(), editedRow(), editedRow()];
    await transaction(async (tx) => {
      await tx.saveIfChanged(rows[0], bump);
      await failing(tx, async (inner) => {
        await inner.saveIfChanged(rows[1], bump);
        expect(await inner.transaction((innermost) => innermost.saveIfChanged(rows[2], bump))).toBe(
          true,
        );
      });
    });
    expect(rows.map((row) => [row.version, isChanged(row)])).toEqual([
      [2, false],
      [1, true],
      [1, true],
    ]);
  });

  test('that succeeded is taken back with the rest, in the order of the commits', async () => {
    const row = editedRow();
    await failAfter(async (tx) => {
      await tx.transaction(async (inner) => {
        await inner.saveIfChanged(row, bump);
        await tx.saveIfChanged(Object.assign(row, { b: 2 }), bump);
        await inner.saveIfChanged(Object.assign(row, { b: 3 }), bump);
      });
    });
    expect(changedFields(row)).toEqual({ a: 2, b: 3 });
  });

  test('that failed under a later save leaves a new target new when that fails too', async () => {
    const row = { version: 0 };
    await failAfter((tx) =>
      failing(tx, async (inner) => {
        await inner.saveIfChanged(row, bump);
        await tx.saveIfChanged(Object.assign(row, { n: 1 }), bump);
      }),
    );
    expect([row.version, (await saveOf(row)).isNew]).toEqual([0, true]);
  });

  test('is waited for by an outer failure, and cannot be used afterwards', async () => {
    const row = editedRow();
    const { writes, write } = manualWriter();
    let kept;
    const ending = failAfter(
      (tx) =>
        void tx.transaction((inner) => (kept = inner).saveIfChanged(row, write).then(nextTurn)),
    );
    await nextTurn();
    await expect(kept.saveIfChanged(row, succeed)).rejects.toMatchObject(refusal('SAVE_FINISHED'));
    bump(writes[0].save);
    writes[0].finish();
    await ending;
    expect(changedFields(row)).toEqual({ a: 2 });
    await expect(kept.transaction(succeed)).rejects.toMatchObject(refusal('SAVE_FINISHED'));
  });
});
