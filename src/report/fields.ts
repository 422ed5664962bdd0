import { stateOfNode } from '../checker/baselines.js';
import { SinceBaseline } from '../checker/since-baseline.js';
import { Role } from '../checker/state.js';
import { Comparer } from '../compare/comparer.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { allEntries, changedEntries, type ChangedEntry } from '../diff/changed-keys.js';
import { isAbsent } from '../records/node-kinds.js';
import { originalOf, sourceOf } from '../records/node.js';
import { mayLoop } from '../records/walk.js';
import { isObject, MISSING, put } from '../values/primitives.js';
import { type Row, rowOfTarget } from './rows.js';

/** The top-level entries that changed: all of them if the row changed as a whole. */
export function changedEntriesOf(versions: Versions, row: Row): ChangedEntry[] {
  const { held, old, now, isWhole, comparer } = row;
  if (isWhole) return allEntries(old, now!);
  if (comparer) return changedEntries(old, now!, comparer.same);
  const own = new Comparer(versions);
  if (mayLoop(now!)) {
    // A field that only links back to the target has not changed.
    if (stateOfNode(held!).role !== Role.Plain) own.ancestors.add(sourceOf(held!));
    own.assume(old!, now!);
  }
  return changedEntries(old, now!, own.same);
}

/** The names of the entries that had a value, and now have none. */
export function removedFieldsIn(entries: ChangedEntry[]): string[] {
  return entries
    .filter(({ key, old, now }) => !isAbsent(old) && isAbsent(now) && !isObject(key))
    .map(({ key }) => String(key));
}

/** The entries as an object, with `undefined` for a removed one. An object cannot be a field's name. */
export function toFields(entries: ChangedEntry[], valueOf: (value: unknown) => unknown): object {
  const fields = {};
  for (const { key, now } of entries) {
    if (!isObject(key)) put(fields, key, now === MISSING ? undefined : valueOf(now));
  }
  return fields;
}

/**
 * The top-level fields that changed, with their current values. A removed field is `undefined`. A
 * target that is new or marked gives every field.
 *
 * @example
 * const user = snapshot({ name: 'Ada', tags: ['admin'] });
 * user.tags.push('owner');
 * changedFields(user); // { tags: ['admin', 'owner'] }
 */
export function changedFields<T extends object>(target: T): Partial<T> {
  const versions = new SinceBaseline(target);
  if (versions.verdictOf(versions.target) === Verdict.Unchanged) return {};
  return toFields(changedEntriesOf(versions, rowOfTarget(versions, versions.isNew)), originalOf);
}
