import { spotAt } from '../baseline/locate.js';
import { type Change, toChanges } from '../changes/changes.js';
import { copier } from '../changes/copy.js';
import { diff } from '../changes/diff.js';
import { enterChanged } from '../changes/enter.js';
import { pickChangedFields } from '../changes/fields.js';
import { jsonOf, type JsonValue } from '../changes/json.js';
import { type Operation, patchOf } from '../changes/patch.js';
import { isChanged } from '../checker/functions.js';
import { type State, stateOf, stateOfTarget } from '../checker/state.js';
import { asChecker, contentOf, isNew } from '../checker/views.js';
import { ChangeCheckError } from '../values/errors.js';
import { badArgument } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { assignSaved } from './assign.js';
import { Capture } from './capture.js';
import { callWriter, joinLines, savesAhead } from './queue.js';

/**
 * What a writer is given: one target as it was when the write started.
 *
 * @example
 * async function write({ target, fields, assign }: Save<User>) {
 *   assign({ version: await updateUser(target.id, fields) });
 * }
 */
export interface Save<T> {
  target: T;
  /** There was no baseline. */
  isNew: boolean;
  changes: Change[];
  /** As `changedFields`, with detached values. Every field when the target is new or marked. */
  fields: Partial<T>;
  json(): JsonValue;
  patch(): Operation[];
  /** Values from the store, such as an id or a version: set on success, and counted as saved. */
  assign(values: Partial<T>): void;
}

async function writeOnce<T extends object>(
  targets: T[],
  write: (saves: Save<T>[]) => unknown,
  held: State[],
): Promise<void> {
  const capture = new Capture(targets);
  const assigned = new Map<T, object>();
  let hasEnded = false;
  // One of each for the batch, so that a checker which many targets share is not copied for each.
  const oldOf = copier((checker) => contentOf(checker)?.[0]);
  const valueOf = copier(capture.viewOf);
  const fieldOf = copier(capture.viewOf);
  const saves = targets.map((target): Save<T> => {
    const root = asChecker(target);
    const wasNew = isNew(root);
    const differences = diff(spotAt(root), enterChanged());
    const json = (): JsonValue => jsonOf(root, capture) ?? null;
    return {
      target,
      isNew: wasNew,
      changes: toChanges(differences, oldOf, valueOf),
      fields: pickChangedFields(target, fieldOf),
      json,
      patch: () => patchOf(target, json(), capture.enter, wasNew),
      assign(values) {
        if (!isObject(values)) throw badArgument('values', 'an object', values);
        if (hasEnded) {
          throw new ChangeCheckError(
            'SAVE_FINISHED',
            [],
            'the write has ended. Call assign before the writer returns',
          );
        }
        assigned.set(target, { ...assigned.get(target), ...values });
      },
    };
  });
  const end = capture.begin();
  let succeeded = false;
  try {
    await callWriter(held, () => write(saves));
    succeeded = true;
  } finally {
    hasEnded = true;
    end(succeeded);
  }
  // One frozen target must not cost the others their ids.
  const errors = [];
  for (const [target, values] of assigned) {
    try {
      assignSaved(target, values);
    } catch (error) {
      errors.push(error);
    }
  }
  if (errors.length) throw errors[0];
}

function checkWriter(write: unknown): void {
  if (typeof write !== 'function') throw badArgument('write', 'a function', write);
}

/**
 * Calls `write` once with the targets that changed, or not at all, and resolves to their number.
 * Like a transaction it is all or nothing: if `write` fails, every target is still changed.
 *
 * @example
 * await saveAllChanged(users, (saves) =>
 *   db.transaction(() => saves.forEach(({ target, fields }) => db.update(target.id, fields))),
 * );
 */
export async function saveAllChanged<T extends object>(
  targets: Iterable<T>,
  write: (saves: Save<T>[]) => unknown,
): Promise<number> {
  checkWriter(write);
  if (typeof targets?.[Symbol.iterator] !== 'function') {
    throw badArgument('targets', 'an iterable', targets);
  }
  const byState = new Map(Array.from(targets, (target) => [stateOfTarget(target), target]));
  const findChanged = (): T[] => [...byState.values()].filter((target) => isChanged(target));
  const ahead = savesAhead([...byState.keys()]);
  // With nothing ahead there is no `await` before the capture, and only changed targets are held.
  let changed = ahead.length ? undefined : findChanged();
  if (changed?.length === 0) return 0;
  const held = changed?.map(stateOf) ?? [...byState.keys()];
  const leave = joinLines(held);
  try {
    if (ahead.length) await Promise.all(ahead);
    changed ??= findChanged();
    if (changed.length) await writeOnce(changed, write, held);
    return changed.length;
  } finally {
    leave();
  }
}

/**
 * Calls `write` if the target changed, and resolves to whether it did. What was captured for the
 * write becomes the baseline only on success, so an edit made meanwhile stays changed.
 *
 * @example
 * await saveIfChanged(note, (save) =>
 *   fetch('/notes/1', { method: 'PATCH', body: JSON.stringify(save.patch()) }),
 * );
 */
export async function saveIfChanged<T extends object>(
  target: T,
  write: (save: Save<T>) => unknown,
): Promise<boolean> {
  checkWriter(write);
  return (await saveAllChanged([target], ([save]) => write(save))) > 0;
}
