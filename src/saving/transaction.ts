import { asOneCall } from '../checker/announce.js';
import { ChangeCheckError } from '../values/errors.js';
import { badArgument } from '../values/paths.js';
import { saveAll, type saveAllChanged, type saveIfChanged, saveOne } from './save.js';
import { UndoLog } from './undo.js';

/**
 * The two ways to save, for saves that are to be taken back if the transaction fails.
 *
 * @example
 * const saveOrder = (tx: Transaction, order: Order) => tx.saveIfChanged(order, writeOrder);
 */
export interface Transaction {
  saveIfChanged: typeof saveIfChanged;
  saveAllChanged: typeof saveAllChanged;
}

/**
 * Wraps a database transaction, whose COMMIT must happen inside `work`. If `work` fails, what was
 * saved through `tx` reads changed again, so that a retry writes it all.
 *
 * @example
 * await transaction((tx) =>
 *   db.transaction(async (sql) => {
 *     await tx.saveIfChanged(order, (save) => writeOrder(sql, save));
 *     await tx.saveIfChanged(stock, (save) => writeStock(sql, save));
 *   }),
 * );
 */
export async function transaction<R>(work: (tx: Transaction) => R | PromiseLike<R>): Promise<R> {
  if (typeof work !== 'function') throw badArgument('work', 'a function', work);
  const undo = new UndoLog();
  const saves: Promise<unknown>[] = [];
  let hasEnded = false;

  async function track<Result>(start: () => Promise<Result>): Promise<Result> {
    if (hasEnded) {
      const message = 'the transaction has ended. Save through tx before work returns';
      throw new ChangeCheckError('SAVE_FINISHED', [], message);
    }
    const saving = start();
    saves.push(saving);
    return saving;
  }

  try {
    return await work({
      saveIfChanged: (target, write) => track(() => saveOne(target, write, undo)),
      saveAllChanged: (targets, write) => track(() => saveAll(targets, write, undo)),
    });
  } catch (error) {
    hasEnded = true;
    await Promise.allSettled(saves);
    asOneCall(() => undo.rollBack());
    throw error;
  } finally {
    hasEnded = true;
  }
}
