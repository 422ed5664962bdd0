import { alike, type Pair, sameLevel } from '../baseline/compare.js';
import { open } from '../baseline/recorded.js';
import { findUntouched } from '../baseline/untouched.js';
import { entriesOf, sourceOf, View } from '../baseline/view.js';
import { checkerChanged, passOver } from '../checker/check.js';
import { newVisit, stateOf } from '../checker/state.js';
import { asChecker, contentOf, liveContent } from '../checker/views.js';
import { isObject, put, rowOf } from '../values/primitives.js';
import { enterChanged } from './enter.js';

function fieldsOf(view: View | undefined): Map<unknown, unknown> {
  if (!view) return new Map();
  const body = open(view);
  return new Map([...entriesOf(body), ...fieldsOf(body.fields)]);
}

/** A pair of objects, or at the top a field, and the pairs that hold it. */
interface Comparison {
  holders: Comparison[];
}

/**
 * The keys of `after` under which something differs. Every pair of objects is compared once and a
 * difference is passed up to all its holders, so fields that share a graph do not each walk it.
 */
function differingKeys(
  [oldRoot, nowRoot]: Pair,
  before: Map<unknown, unknown>,
  after: Map<unknown, unknown>,
): Set<unknown> {
  const untouched = findUntouched();
  const visit = newVisit();
  const isChanged = (checker: object): boolean => checkerChanged(checker, visit);
  const comparisons = new Map<number, Map<object, Comparison>>();
  const pending: [...Pair, Comparison][] = [];
  const differing = new Set<Comparison>();
  // A link back to the target is no difference.
  passOver(stateOf(oldRoot.source), visit);
  rowOf(comparisons, oldRoot.address).set(nowRoot.source, { holders: [] });

  function admit(holder: Comparison, old: unknown, now: unknown): boolean {
    if (!alike(old, now)) return false;
    if (!(old instanceof View && now instanceof View) || untouched(old, now)) return true;
    const partners = rowOf(comparisons, old.address);
    let comparison = partners.get(now.source);
    if (!comparison) {
      partners.set(now.source, (comparison = { holders: [] }));
      pending.push([old, now, comparison]);
    }
    comparison.holders.push(holder);
    return true;
  }

  const fields = [...after].map(([key, now]) => {
    const field = { key, holders: [] };
    if (!before.has(key) || !admit(field, before.get(key), now)) differing.add(field);
    return field;
  });
  for (let next; (next = pending.pop());) {
    const [old, now, comparison] = next;
    if (!sameLevel(old, now, admit.bind(null, comparison), isChanged)) differing.add(comparison);
  }
  for (const { holders } of differing) for (const holder of holders) differing.add(holder);
  return new Set(fields.filter((field) => differing.has(field)).map(({ key }) => key));
}

/**
 * The top-level entries that differ, or all of them if `whole`, each with its live view. They do not
 * follow from the change list, which names a shared object under one field only.
 */
export function changedEntries(target: object, whole: boolean): Map<unknown, unknown> {
  const root = contentOf(asChecker(target));
  const before = fieldsOf(root?.[0]);
  const after = fieldsOf(root?.[1] ?? liveContent(target));
  const keys = root && !whole ? differingKeys(root, before, after) : after;
  const entries = new Map([...after].filter(([key]) => keys.has(key)));
  for (const key of before.keys()) if (!after.has(key)) entries.set(key, undefined);
  return entries;
}

export function pickChangedFields(target: object, convert: (value: unknown) => unknown): object {
  const root = asChecker(target);
  const inside = enterChanged()(root, root);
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
  return pickChangedFields(target, sourceOf);
}
