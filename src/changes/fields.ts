import { type Pair, same } from '../baseline/compare.js';
import { liveRoot } from '../baseline/live.js';
import { open } from '../baseline/recorded.js';
import { sourceOf, type View } from '../baseline/view.js';
import { asChecker, checkerChanged, contentOf, passOver } from '../checker/check.js';
import { newVisit, scopeOfTarget, stateOf, stateOfTarget } from '../checker/state.js';
import { isObject, put } from '../values/primitives.js';
import { enterChanged } from './enter.js';

/** A target's content as it is now, under its own options. */
export function liveContent(target: object, place?: View): View {
  return liveRoot({ target, scope: scopeOfTarget(target, stateOf(target)) }, place);
}

function fieldsOf(view: View | undefined): Map<unknown, unknown> {
  if (!view) return new Map();
  const { keys, values, fields } = open(view);
  const entries = values.map((value, index): [unknown, unknown] => [
    keys ? keys[index] : index,
    value,
  ]);
  return new Map([...entries, ...fieldsOf(fields)]);
}

/**
 * The top-level entries that differ, or all of them if `whole`, each with its live view. They are
 * compared one by one, since the change list names a shared object under one field only.
 */
export function changedEntries(target: object, whole: boolean): Map<unknown, unknown> {
  const root = contentOf(asChecker(target)[0]);
  const before = fieldsOf(root?.[0]);
  const after = fieldsOf(root?.[1] ?? liveContent(target));
  const visit = newVisit();
  passOver(stateOf(target), visit);
  const isChanged = (checker: object): boolean => checkerChanged(checker, visit);
  for (const [key, old] of before) {
    if (!after.has(key)) after.set(key, undefined);
    else if (!whole && same(old, after.get(key), isChanged, [root as Pair])) after.delete(key);
  }
  return after;
}

export function pickChangedFields(target: object, convert: (value: unknown) => unknown): object {
  const inside = enterChanged()(...asChecker(target));
  const fields = {};
  if (inside) {
    for (const [key, value] of changedEntries(target, inside === true)) {
      if (!isObject(key)) put(fields, key, convert(value));
    }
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
  stateOfTarget(target);
  return pickChangedFields(target, sourceOf);
}
