// The comparison's fast lane, for plain data that was swapped for a copy, as after parsing it anew.
import { commonKindOf, Kind } from '../values/kinds.js';
import { type Dictionary, isObject, sameValue } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { addressOf, type Baseline, chunkOf, firstSlot, Header, Layout } from './format.js';
import { endOf } from './recorded.js';

/**
 * Compares a node with `now`, which is of the node's kind and type, making no views. The baseline
 * must be a tree, which also keeps the recursion shallow.
 *
 * @param compare Takes over for anything but plain data with its keys in the old order.
 */
export function sameAsCopy(
  baseline: Baseline,
  address: number,
  now: object,
  compare: (address: number, now: unknown) => boolean,
): boolean {
  const chunk = address >> Layout.ChunkShift;
  const slots = chunkOf(baseline, address);
  const start = address & Layout.OffsetMask;
  const header = slots[start + Layout.Header] as number;
  const kind = header & Header.Kind;
  const scope = header & Header.Scoped ? (slots[start + Layout.Body] as Scope) : NO_OPTIONS;
  let at = firstSlot(start, header);
  const stop = at + (header >>> Header.SizeShift);
  let child = addressOf(chunk, stop);
  let keys: string[] | undefined;

  if (!scope.simple || (kind !== Kind.Object && commonKindOf(now) !== kind)) {
    return compare(address, now);
  }
  if (kind === Kind.Leaf) return sameValue((now as Date).getTime(), slots[at]);
  if (kind === Kind.Object) {
    keys = Object.keys(now);
    if (scope !== NO_OPTIONS) keys = keys.filter((key) => !scope.at(key).ignored);
    if (keys.length * 2 !== stop - at) return false;
    for (let index = 0; index < keys.length; index++) {
      if (keys[index] !== slots[at + index * 2]) return compare(address, now);
    }
  } else if ((now as unknown[]).length !== stop - at) return false;

  for (let index = 0; at < stop; index++) {
    const value = keys ? (now as Dictionary)[slots[at++] as string] : (now as unknown[])[index];
    const old = slots[at++];
    if (!isObject(old)) {
      if (!sameValue(old, value)) return false;
      continue;
    }
    const oldKind = commonKindOf(old);
    const isCopy =
      oldKind !== undefined &&
      value !== old &&
      value !== baseline.target &&
      isObject(value) &&
      commonKindOf(value) === oldKind;
    if (!(isCopy ? sameAsCopy(baseline, child, value, compare) : compare(child, value))) {
      return false;
    }
    child = endOf(baseline, child);
  }
  return true;
}
