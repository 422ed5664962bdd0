import { Kind, typeOf } from '../values/kinds.js';
import { sameContent } from '../values/leaves.js';
import { samePlainData } from '../values/plain-data.js';
import {
  type Dictionary,
  isNewPair,
  prototypeOf,
  sameValue,
  sameValues,
} from '../values/primitives.js';
import type { Baseline } from './format.js';
import { sameAsCopy } from './copies.js';
import { liveOf, liveValue } from './live.js';
import { endOf, open, recordedView } from './recorded.js';
import { CLEAN, isCertain, scan, stopAddress } from './scan.js';
import { type Body, MISSING, View } from './view.js';

export type Pair = readonly [old: View, now: View];

/** Whether `now` may stand where `old` stood, leaving aside what the two hold. */
export function alike(old: unknown, now: unknown): boolean {
  if (!(old instanceof View && now instanceof View)) return sameValue(old, now);
  const { kind, source } = old;
  if (kind !== now.kind) return false;
  if (source === now.source || kind === Kind.Keyed) return true;
  if (kind <= Kind.Leaf && !hidesAllState(now)) {
    // A link back to the target is read under the target's options, and a copy of it is not.
    if (
      old.scope !== now.scope &&
      (source === old.origin.target || now.source === now.origin.target)
    ) {
      return false;
    }
    return typeOf(source).id === typeOf(now.source).id;
  }
  if (kind > Kind.Reference || old.scope.byReference) return false;
  const { equals } = source as Dictionary;
  return (
    prototypeOf(source) === prototypeOf(now.source) &&
    typeof equals === 'function' &&
    equals.call(source, now.source) === true
  );
}

/** An instance under `deep` that has no keys may well have `#private` fields. */
function hidesAllState({ kind, source }: View): boolean {
  return kind === Kind.Object && typeOf(source).custom && !Object.keys(source).length;
}

/** The values of `now` in the order of `old`'s keys, with MISSING for a key that has gone. */
export function valuesByKey(old: Body, now: Body): unknown[] {
  if (!old.keys || sameValues(old.keys, now.keys!)) return now.values;
  const values = new Map(now.keys!.map((key, index) => [key, now.values[index]]));
  return old.keys.map((key) => (values.has(key) ? values.get(key) : MISSING));
}

/** Compares two alike views by what they hold directly, and gives each pair of values to `admit`. */
export function sameLevel(
  old: View,
  now: View,
  admit: (old: unknown, now: unknown) => boolean,
  checkerChanged?: (checker: object) => boolean,
): boolean {
  const { kind } = old;
  if (kind === Kind.Reference) return true;
  if (kind === Kind.Checker) return !checkerChanged?.(old.source);
  const before = open(old);
  const after = open(now);
  // Immutable since the checkpoint.
  if (kind === Kind.Through && !after.values.length) return true;
  const sameKeyOrContent = kind === Kind.Keyed ? samePlainData : sameContent;
  if (before.values.length !== after.values.length) return false;
  if (!sameKeyOrContent(before.content, after.content)) return false;
  const values = valuesByKey(before, after);
  // The first value of a Keyed body is only kept, not compared.
  for (let index = kind === Kind.Keyed ? 1 : 0; index < values.length; index++) {
    if (!admit(before.values[index], values[index])) return false;
  }
  return admit(before.fields, after.fields);
}

/** Whether a baseline's target is as it was. Nested checkers count by identity alone. */
export function holds(baseline: Baseline): boolean {
  const stop = scan(baseline);
  if (stop === CLEAN) return true;
  if (isCertain(stop)) return false;
  const root = recordedView(baseline);
  return same(root, liveOf(root), undefined, [], stopAddress(stop));
}

/**
 * The comparison that defines "changed". `old` is recorded, and `now` is live or recorded.
 *
 * @param checkerChanged Asked about each nested checker that is still in its place.
 * @param ancestors The pairs above this one: a cycle that leads back to them is no difference here.
 * @param scanned The address up to which the scan has already found everything in place.
 */
export function same(
  old: unknown,
  now: unknown,
  checkerChanged?: (checker: object) => boolean,
  ancestors: readonly Pair[] = [],
  scanned = 0,
): boolean {
  if (!(old instanceof View && now instanceof View)) return sameValue(old, now);
  const baseline = old.origin as Baseline;
  const pending: View[] = [];

  // A tree ends by itself; with sharing, each pair is compared once.
  const compared = baseline.shared ? new Map<number, Map<unknown, true>>() : undefined;
  const isFirstVisit = (old: View, now: View): boolean =>
    isNewPair(compared!, old.address, now.address < 0 ? now.source : now.address);
  if (compared) {
    for (const pair of ancestors) if (pair[0].origin === baseline) isFirstVisit(...pair);
  }

  const admit = (old: unknown, now: unknown): boolean => {
    if (!alike(old, now)) return false;
    if (old instanceof View) pending.push(old, now as View);
    return true;
  };

  const compareLevel = (old: View, now: View): boolean =>
    sameLevel(old, now, admit, checkerChanged);

  const sameCopy = (start: number, copy: object): boolean =>
    sameAsCopy(baseline, start, copy, (address, value) => {
      const old = recordedView(baseline, address);
      const now =
        address === start
          ? new View(old.kind, copy, old.scope, baseline)
          : liveValue(value, old.scope, baseline);
      return address !== start && value === old.source
        ? admit(old, now)
        : alike(old, now) && compareLevel(old, now as View);
    });

  const sameInPlace = ({ address }: View): boolean => {
    const end = endOf(baseline, address);
    for (let from = address || scanned; ;) {
      const stop = scan(baseline, from, end, !!checkerChanged);
      if (stop === CLEAN) return true;
      const view = recordedView(baseline, stopAddress(stop));
      if (isCertain(stop) || !sameCopy(view.address, view.source)) return false;
      from = endOf(baseline, view.address);
    }
  };

  if (!admit(old, now)) return false;
  while (pending.length) {
    const now = pending.pop()!;
    const old = pending.pop()!;
    if (compared && !isFirstVisit(old, now)) continue;
    let isSame;
    // With sharing, a node's descendants need not lie in its range, which both fast lanes count on.
    if (compared || now.address >= 0 || old.scope !== now.scope || old.kind > Kind.Leaf) {
      isSame = compareLevel(old, now);
    } else {
      isSame = old.source === now.source ? sameInPlace(old) : sameCopy(old.address, now.source);
    }
    if (!isSame) return false;
  }
  return true;
}
