import { Call } from '../checker/announce.js';
import { Inquiry } from '../checker/ask.js';
import { baselineOf } from '../checker/baselines.js';
import { type State, stateOfTarget } from '../checker/state.js';
import { badArgument } from '../values/paths.js';
import { noteNothingToWrite } from './open-write.js';
import { joinLines, savesAhead } from './queue.js';
import { writeOnce, type Writer } from './run-writer.js';
import type { Save } from './types.js';
import type { UndoLog } from './undo.js';

function checkWriter(write: unknown): void {
  if (typeof write !== 'function') throw badArgument('write', 'a function', write);
}

/** Each changed target once, by its state. */
function findChanged<T extends object>(targets: T[], states: State[]): Map<State, T> {
  const changed = new Map<State, T>();
  // Rows that link to one parent each reach all the others, and one inquiry looks at each once.
  const inquiry = new Inquiry();
  targets.forEach((target, index) => {
    const state = states[index];
    if (inquiry.isChanged(target, baselineOf(state), state)) changed.set(state, target);
    else noteNothingToWrite(state);
  });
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
  const states = all.map(stateOfTarget);
  const ahead = savesAhead(states);
  // With nothing ahead there is no `await` before the capture, and only changed targets are held.
  let changed = ahead.length > 0 ? undefined : findChanged(all, states);
  if (changed?.size === 0) return 0;
  const held = new Set(changed?.keys() ?? states);
  const call = new Call();
  const leave = joinLines(held);
  try {
    if (ahead.length > 0) await Promise.all(ahead);
    changed ??= findChanged(all, states);
    if (changed.size > 0) await writeOnce([...changed.values()], write, { held, call, undo });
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
