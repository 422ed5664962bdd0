// Which top-level entries of an object differ. This does not follow from the list of differences,
// which names a shared object under one field only.
import type { Comparer } from '../compare/comparer.js';
import { fieldsOf, keyAt, keysOf, sizeOf, valueAt, valueUnder } from '../records/content.js';
import { kindOfNode } from '../records/node-kinds.js';
import type { Node } from '../records/node.js';
import { Kind } from '../values/kinds.js';
import { MISSING } from '../values/primitives.js';

export interface ChangedEntry {
  key: unknown;
  /** Each is a primitive, a node or MISSING. */
  old: unknown;
  now: unknown;
  /** It is an own field of a subclass of a built-in type. */
  isField: boolean;
}

/** The entries of `now` that differ from `old`, and then those that have gone. */
export function changedEntries(
  old: Node | undefined,
  now: Node,
  same: Comparer['same'],
): ChangedEntry[] {
  const entries: ChangedEntry[] = [];
  if (kindOfNode(now) !== Kind.Leaf) addEntries(entries, old, now, same);
  const fields = fieldsOf(now);
  if (fields) addEntries(entries, old && fieldsOf(old), fields, same);
  return entries;
}

/** Every entry of `now`, and then those of `old` that have gone. */
export function allEntries(old: Node | undefined, now: Node): ChangedEntry[] {
  return changedEntries(old, now, () => false);
}

function addEntries(
  entries: ChangedEntry[],
  old: Node | undefined,
  now: Node,
  same: Comparer['same'],
): void {
  const isField = kindOfNode(now) === Kind.Fields;
  const hasSameKeys = old && keysOf(old) && keysOf(old) === keysOf(now);
  for (let index = 0, size = sizeOf(now); index < size; index++) {
    const key = keyAt(now, index);
    const value = valueAt(now, index);
    let oldValue: unknown = MISSING;
    if (old) oldValue = hasSameKeys ? valueAt(old, index) : valueUnder(old, key);
    if (!same(oldValue, value)) entries.push({ key, old: oldValue, now: value, isField });
  }
  if (!old || hasSameKeys) return;
  for (let index = 0; index < sizeOf(old); index++) {
    const key = keyAt(old, index);
    if (valueUnder(now, key) === MISSING) {
      entries.push({ key, old: valueAt(old, index), now: MISSING, isField });
    }
  }
}
