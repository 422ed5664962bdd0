// A program that runs for weeks must not keep what its targets have let go of.
import { accept, rebase, saveAllChanged, saveIfChanged, snapshot, transaction } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box } from '../support/fixtures.js';
import { SLOW } from '../support/slow.js';
import { manualWriter, nextTurn } from '../support/writer.js';

const BY_ID = { matchBy: [{ path: 'rows', key: 'id' }] };
const succeed = () => {};

function refuse() {
  throw new Error('refused');
}

/** Each is given a long-lived target, and returns the step that moves its baseline to a new row. */
const WAYS = {
  snapshot: (target) => (row) => snapshot(Object.assign(target, { rows: [row] })),
  accept: (target) => (row) => accept(Object.assign(target, { rows: [row] }), 'rows'),
  'accept after a save': (target) => async (row) => {
    await saveIfChanged(Object.assign(target, { rows: [new Box({ id: -row.id })] }), succeed);
    accept(Object.assign(target, { rows: [row] }), 'rows');
  },
  rebase: (target) => (row) => rebase(target, { rows: [row] }),
  'a save': (target) => (row) => saveIfChanged(Object.assign(target, { rows: [row] }), succeed),
  'a reply': (target) => (row) => {
    target.saves++;
    return saveIfChanged(target, ({ assign }) => assign({ rows: [row] }));
  },
  'a rollback': (target) => (row) =>
    transaction(async (tx) => {
      target.rows = [row];
      await tx.saveIfChanged(target, ({ assign }) => assign({ rows: [{ id: row.id, v: 1 }] }));
      throw new Error('rolled back');
    }).catch(({ message }) => expect(message).toBe('rolled back')),
  'saves of holders that come and go': (target) => (row) =>
    saveAllChanged([Object.assign(row, { shared: target })], succeed),
  'overlapping saves of such holders': (target) => {
    const { writes, write } = manualWriter();
    let earlier;
    return async (row) => {
      const saving = saveIfChanged(Object.assign(row, { shared: target }), write);
      if (earlier) writes.shift().finish();
      await earlier;
      earlier = saving;
    };
  },
  'overlapping saves after one whose error is kept': (target) => {
    const overlap = WAYS['overlapping saves of such holders'](target);
    let failed;
    return async (row) => {
      await overlap(row);
      // An error's stack trace keeps the closures that it came through, and so the write.
      failed ??= await saveIfChanged(new Box({ shared: target }), refuse).catch((error) => error);
      expect(failed.message).toBe('refused');
    };
  },
};

async function countSurvivors(way, rounds) {
  const target = snapshot(new Box({ saves: 0, rows: [] }), BY_ID);
  const step = WAYS[way](target);
  const references = [];
  for (let id = 1; id <= rounds; id++) {
    const row = new Box({ id });
    references.push(new WeakRef(row));
    await step(row);
  }
  await nextTurn();
  globalThis.gc();
  const survivors = references.filter((reference) => reference.deref()).length;
  // The target and its open writes must outlive the collection, or they could keep nothing anyway.
  await step(new Box({ id: rounds + 1 }));
  return survivors;
}

describe.each(Object.keys(WAYS))('through %s', (way) => {
  test('the checkers that have left are collected', async () => {
    expect(await countSurvivors(way, 100)).toBeLessThan(10);
  });

  test('they are after 10,000 rounds', SLOW, async () => {
    expect(await countSurvivors(way, 10_000)).toBeLessThan(10);
  });
});
