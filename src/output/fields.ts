import { SinceBaseline } from '../checker/since-baseline.js';
import { allEntries, type ChangedEntry, changedEntries } from '../compare/changed-keys.js';
import { Comparer } from '../compare/comparer.js';
import { isLinked, Verdict, type Versions } from '../compare/versions.js';
import { originalOf } from '../records/node.js';
import { isObject, MISSING, put } from '../values/primitives.js';

/** The top-level entries of the target that changed: all of them if it changed as a whole. */
export function changedEntriesOfTarget(versions: Versions): ChangedEntry[] {
  const { target } = versions;
  const verdict = versions.verdictOf(target);
  if (verdict === Verdict.Unchanged) return [];
  const old = versions.before(target);
  const now = versions.after(target)!;
  if (verdict === Verdict.ChangedWhole) return allEntries(old, now);
  const comparer = new Comparer(versions);
  if (isLinked(now)) {
    // A field that only links back to the target has not changed.
    comparer.assume(target, target);
    comparer.assume(old!, now);
  }
  return changedEntries(old, now, comparer.same);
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
  return toFields(changedEntriesOfTarget(new SinceBaseline(target)), originalOf);
}
