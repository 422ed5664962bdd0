import { asOneCall } from '../checker/announce.js';
import { ChangeCheckError } from '../values/errors.js';
import { checkFunction } from '../values/paths.js';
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
 * saved through `tx` reads changed again, so that a retry writes it all. `tx.transaction` is a
 * savepoint: if its work fails, only its own saves are taken back. `tx.attempt` goes inside a callback
 * that the driver may run again: it first takes back all that the transaction has saved.
 *
 * @example
 * await transaction((tx) =>
 *   db.transaction(async (sql) => {
 *     await tx.saveIfChanged(order, (save) => writeOrder(sql, save));
 *     await tx.saveIfChanged(stock, (save) => writeStock(sql, save));
 *   }),
 * );
 * await transaction((outer) =>
 *   session.withTransaction(() => outer.attempt((tx) => tx.saveIfChanged(order, write))),
 * );
 */
export function transaction<R>(
  work: (
    tx: Transaction & { transaction: typeof transaction; attempt: typeof transaction },
  ) => R | PromiseLike<R>,
): Promise<R> {
  return new Savepoint().run(work);
}

/** A transaction, or a savepoint in one. */
class Savepoint {
  readonly #undo: UndoLog;
  /** Its own saves that are under way, and those of the savepoints in it. */
  readonly #saves = new Set<Promise<unknown>>();
  /** This one, and those that it is in. */
  readonly #chain: Savepoint[];
  #lastAttempt: Savepoint | undefined;
  #hasEnded = false;

  constructor(outer?: Savepoint) {
    this.#undo = new UndoLog(outer && outer.#undo);
    this.#chain = outer ? [this, ...outer.#chain] : [this];
  }

  nested(): Savepoint {
    return new Savepoint(this);
  }

  readonly run: typeof transaction = async (work) => {
    checkFunction('work', work);
    this.#refuseAfterEnd();
    try {
      return await work({
        saveIfChanged: (target, write) => this.#track(() => saveOne(target, write, this.#undo)),
        saveAllChanged: (targets, write) => this.#track(() => saveAll(targets, write, this.#undo)),
        transaction: (inner) => this.nested().run(inner),
        attempt: this.#attempt,
      });
    } catch (error) {
      this.#hasEnded = true;
      await Promise.allSettled(this.#saves);
      asOneCall(() => this.#undo.rollBack());
      throw error;
    } finally {
      this.#hasEnded = true;
    }
  };

  readonly #attempt: typeof transaction = async (work) => {
    checkFunction('work', work);
    this.#refuseAfterEnd();
    if (this.#lastAttempt) this.#lastAttempt.#hasEnded = true;
    const attempt = (this.#lastAttempt = this.nested());
    while (this.#saves.size > 0) await Promise.allSettled(this.#saves);
    // If a later attempt has begun or the transaction has committed, its saves must stand.
    attempt.#refuseAfterEnd();
    asOneCall(() => this.#undo.rollBack());
    return attempt.run(work);
  };

  async #track<Result>(start: () => Promise<Result>): Promise<Result> {
    this.#refuseAfterEnd();
    const saving = start();
    for (const savepoint of this.#chain) savepoint.#saves.add(saving);
    try {
      return await saving;
    } finally {
      for (const savepoint of this.#chain) savepoint.#saves.delete(saving);
    }
  }

  #refuseAfterEnd(): void {
    if (!this.#chain.some((savepoint) => savepoint.#hasEnded)) return;
    const message = 'the transaction or attempt has ended. Save through tx before work returns';
    throw new ChangeCheckError('SAVE_FINISHED', [], message);
  }
}
