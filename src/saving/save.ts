import { Call } from '../checker/announce.js';
import { Inquiry } from '../checker/ask.js';
import { baselineOf } from '../checker/baselines.js';
import { type State, stateOf, stateOfTarget } from '../checker/state.js';
import { badArgument } from '../values/paths.js';
import { noteNothingToWrite } from './open-write.js';
import { joinLines, savesAhead } from './queue.js';
import { type Changed, writeOnce, type Writer } from './run-writer.js';
import { captureSimpleRow } from './simple-row.js';
import type { Save } from './types.js';
import type { UndoLog } from './undo.js';

function checkWriter(write: unknown): void {
  if (typeof write !== 'function') throw badArgument('write', 'a function', write);
}

/** Each changed target once. A simple one is captured at once, while it is in the processor's cache. */
function findChanged(targets: object[]): Changed {
  const changed = new Map<State, object>();
  // Rows that link to one parent each reach all the others, and one inquiry looks at each once.
  const inquiry = new Inquiry();
  for (const target of targets) {
    const state = stateOfTarget(target);
    if (inquiry.isChanged(target, baselineOf(state), state)) {
      changed.set(state, captureSimpleRow(target, state) ?? target);
    } else noteNothingToWrite(state);
  }
  return changed;
}

export async function saveAll<T extends object>(
  targets: Iterable<T>,
  write: Writer<T>,
  undo?: UndoLog,
): Promise<number> {
  checkWriter(write);
  if (typeof targets?.[Symbol.iterator] !== 'function') {
    throw badArgument('targets', 'an iterable', targets);
  }
  const all = [...targets];
  const ahead = savesAhead(all);
  // With nothing ahead there is no `await` before the capture, and only changed targets are held.
  let changed = ahead.length > 0 ? undefined : findChanged(all);
  if (changed?.size === 0) return 0;
  const held = changed ?? new Set(all.map(stateOf));
  const call = new Call();
  const leave = joinLines(held);
  try {
    if (ahead.length > 0) await Promise.all(ahead);
    changed ??= findChanged(all);
    if (changed.size > 0) await writeOnce(changed, write, { held, call, undo });
    return changed.size;
  } finally {
    leave();
    // A listener may start the next save, so it is told once this one has left the line.
    call.end();
  }
}

export async function saveOne<T extends object>(
  target: T,
  write: (save: Save<T>) => unknown,
  undo?: UndoLog,
): Promise<boolean> {
  checkWriter(write);
  return (await saveAll([target], ([save]) => write(save), undo)) > 0;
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
