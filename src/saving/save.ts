import { Call } from '../checker/announce.js';
import { Inquiry } from '../checker/ask.js';
import { baselineOf } from '../checker/baselines.js';
import { type State, stateOf, stateOfTarget } from '../checker/state.js';
import { badArgument, checkFunction } from '../values/paths.js';
import { noteNothingToWrite } from './open-write.js';
import { enqueue, savesAhead } from './queue.js';
import { type Changed, writeOnce, type Writer } from './run-writer.js';
import { captureSimpleRow } from './simple-row.js';
import type { Save } from './types.js';
import type { UndoLog } from './undo.js';

function needsWriting(target: object, state: State, inquiry: Inquiry): boolean {
  const isChanged = inquiry.isChanged(target, baselineOf(state), state);
  if (!isChanged) noteNothingToWrite(state);
  return isChanged;
}

/** Each changed target once. A simple one is captured at once, while it is in the processor's cache. */
function findChanged(targets: object[]): Changed {
  const changed = new Map<State, object>();
  // Rows that link to one parent each reach all the others, and one inquiry looks at each once.
  const inquiry = new Inquiry();
  for (const target of targets) {
    const state = stateOfTarget(target);
    if (needsWriting(target, state, inquiry)) {
      changed.set(state, captureSimpleRow(target, state) ?? target);
    }
  }
  return changed;
}

export async function saveAll<T extends object>(
  targets: Iterable<T>,
  write: Writer<T>,
  undo?: UndoLog,
): Promise<number> {
  checkFunction('write', write);
  if (typeof targets?.[Symbol.iterator] !== 'function') {
    throw badArgument('targets', 'an iterable', targets);
  }
  return saveInTurn([...targets], undefined, write, undo);
}

/** @param known The changed targets, if they have been found already. */
async function saveInTurn<T extends object>(
  all: T[],
  known: Changed | undefined,
  write: Writer<T>,
  undo: UndoLog | undefined,
): Promise<number> {
  const ahead = savesAhead(all);
  // With nothing ahead there is no `await` before the capture, and only changed targets are held.
  let changed = ahead.length > 0 ? undefined : (known ?? findChanged(all));
  if (changed?.size === 0) return 0;
  const held = changed ?? new Set(all.map(stateOf));
  const call = new Call();
  const leave = enqueue(held);
  try {
    if (ahead.length > 0) await Promise.all(ahead);
    changed ??= findChanged(all);
    if (changed.size > 0) await writeOnce(changed, write, { held, call, undo });
    return changed.size;
  } finally {
    leave();
    // A listener may start the next save, so it is told once this one has left the queue.
    call.end();
  }
}

export async function saveOne<T extends object>(
  target: T,
  write: (save: Save<T>) => unknown,
  undo?: UndoLog,
): Promise<boolean> {
  checkFunction('write', write);
  const state = stateOfTarget(target);
  // Most targets are clean, and are spared the lists and the promises of a batch.
  if (!state.endOfQueue && !needsWriting(target, state, new Inquiry())) return false;
  const changed = state.endOfQueue
    ? undefined
    : new Map<State, object>().set(state, captureSimpleRow(target, state) ?? target);
  return (await saveInTurn([target], changed, ([save]: Save<T>[]) => write(save), undo)) > 0;
}

/**
 * Calls `write` once with the targets that changed, or not at all, and resolves to their number.
 * Like a transaction it is all or nothing: if `write` fails, every target is still changed.
 *
 * @example
 * await saveAllChanged(users, (saves) =>
 *   db.transaction(async (tx) => {
 *     for (const { target, fields } of saves) {
 *       await tx.update(usersTable).set(fields).where(eq(usersTable.id, target.id));
 *     }
 *   }),
 * );
 */
export function saveAllChanged<T extends object>(
  targets: Iterable<T>,
  write: (saves: Save<T>[]) => unknown,
): Promise<number> {
  return saveAll(targets, write);
}

/**
 * Calls `write` if the target changed, and resolves to whether it did. What was captured for the
 * write becomes the baseline only on success, so an edit made meanwhile stays changed.
 *
 * @example
 * await saveIfChanged(note, async (save) => {
 *   const response = await fetch('/notes/1', { method: 'PATCH', body: JSON.stringify(save.patch()) });
 *   if (!response.ok) throw new Error(`not saved: ${response.status}`);
 * });
 */
export function saveIfChanged<T extends object>(
  target: T,
  write: (save: Save<T>) => unknown,
): Promise<boolean> {
  return saveOne(target, write);
}
