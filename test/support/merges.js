import { rebase, saveIfChanged, transaction } from 'changecheck';
import { expect } from 'vitest';

/** Makes the target dirty, and saves it through a writer that assigns `values`. */
export function reply(target, values, meanwhile, tx = { saveIfChanged }) {
  target.saves = (target.saves ?? 0) + 1;
  return tx.saveIfChanged(target, ({ assign }) => (meanwhile?.(), assign(values)));
}

export const ROLLBACK = new Error('rolled back');

export async function failAfter(work) {
  const failing = transaction(async (tx) => {
    await work(tx);
    throw ROLLBACK;
  });
  await expect(failing).rejects.toBe(ROLLBACK);
}

/** The two ways in which a store's values are merged with what the user does. */
export const MERGES = [
  ['rebase', (target, values, edit) => (edit?.(), rebase(target, values))],
  ['assign', reply],
];
