// Pairs the members of two lists by what they are, and never by where they stand.
import { isNullish, MISSING, sameValue } from '../values/primitives.js';
import { isUntouched } from './alike.js';
import type { Comparer } from './comparer.js';
import type { Fingerprints } from './fingerprints.js';
import type { MemberKeys } from './member-keys.js';
import type { Pairing } from './pairing.js';

/** Whether one object is still the same entity. One that is given its key stays itself. */
export function keepsItsKey(old: unknown, now: unknown, keys: MemberKeys | undefined): boolean {
  if (!keys || isUntouched(old, now)) return true;
  const oldKey = keys.old(old);
  return isNullish(oldKey) || sameValue(oldKey, keys.now(now));
}

/** By identity, then by key, and then those that have no key by equal content. */
export function pairEntities(
  pairing: Pairing,
  keys: MemberKeys | undefined,
  comparer: Comparer,
  fingerprints: Fingerprints,
): void {
  const { olds, nows } = pairing;
  pairing.pairIdentical((from, to) => keepsItsKey(olds[from], nows[to], keys));
  if (!keys) return pairing.pairEqualContent(fingerprints, comparer.mayBeSame);
  pairing.pairBy(
    (old) => keys.old(old) ?? MISSING,
    (now) => keys.now(now) ?? MISSING,
  );
  pairing.pairEqualContent(
    fingerprints,
    comparer.mayBeSame,
    (from, to) => isNullish(keys.old(olds[from])) && isNullish(keys.now(nows[to])),
  );
}
