// Which old element of an array became which new one.
import { alike, same } from '../baseline/compare.js';
import { sourceOf, View } from '../baseline/view.js';
import { sameValue, sameValues } from '../values/primitives.js';
import { type Edit, editScript } from './edit-script.js';
import type { Fingerprints } from './fingerprint.js';

/** For each new element its old index or -1, and the edits that put the elements there. */
export function align(
  old: View,
  now: View,
  before: unknown[],
  after: unknown[],
  fingerprints: Fingerprints,
): [number[], Edit[]] {
  const inPlace = after.map((_, index) => (index < before.length ? index : -1));
  const isSameLength = before.length === after.length;
  const displaced = after.filter(
    (value, index) => !sameValue(sourceOf(value), sourceOf(before[index])),
  );
  if (isSameLength && !displaced.length) return [inPlace, []];
  // Options that name an index belong to the position, not to the element.
  const origins = now.scope.picksElements ? inPlace : matchElements(before, after, fingerprints);
  const edits = editScript(before.length, origins);
  // A few writes among repeated values are not many moves, and trading equal objects is no change.
  const isSimplerInPlace =
    isSameLength &&
    edits.length > 0 &&
    (displaced.some((value) => value instanceof View)
      ? same(old, now)
      : displaced.length < edits.length);
  return isSimplerInPlace ? [inPlace, []] : [origins, edits];
}

/** For each new element, the index that it had, or -1. By identity first, then by content. */
function matchElements(old: unknown[], now: unknown[], fingerprints: Fingerprints): number[] {
  const tokensOf = (values: unknown[], others: unknown[]): unknown[] => {
    const kept = new Set(others.map(sourceOf));
    return values.map((value) =>
      value instanceof View && !kept.has(value.source)
        ? `\0${fingerprints.of(value, values === old)}`
        : sourceOf(value),
    );
  };
  const before = tokensOf(old, now);
  const after = tokensOf(now, old);
  const origins = after.map(() => -1);
  const link = (from: number, to: number): boolean => {
    const linked = sameValue(before[from], after[to]) && alike(old[from], now[to]);
    if (linked) origins[to] = from;
    return linked;
  };

  let start = 0;
  let oldEnd = old.length;
  let nowEnd = now.length;
  while (start < oldEnd && start < nowEnd && link(start, start)) start++;
  for (; start < oldEnd && start < nowEnd && link(oldEnd - 1, nowEnd - 1); nowEnd--) oldEnd--;

  // Equal elements are paired in their order. Among many equal ones that would make many moves
  // of one, so one move is tried first: it carries an element from one end to the other.
  let order = Array.from({ length: oldEnd - start }, (_, offset) => start + offset);
  const middle = after.slice(start, nowEnd);
  for (const cut of [1, -1]) {
    const turned = [...order.slice(cut), ...order.slice(0, cut)];
    if (
      sameValues(
        middle,
        turned.map((from) => before[from]),
      )
    ) {
      order = turned;
      break;
    }
  }
  const waiting = new Map<unknown, number[]>();
  for (const from of order.reverse()) {
    const equals = waiting.get(before[from]);
    if (equals) equals.push(from);
    else waiting.set(before[from], [from]);
  }
  for (let to = start; to < nowEnd; to++) origins[to] = waiting.get(after[to])?.pop() ?? -1;
  return origins;
}
