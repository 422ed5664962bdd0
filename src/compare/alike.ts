// Whether one value may stand where another stood, leaving aside what the two hold.
import { compareKeyOf, sizeOf } from '../records/content.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { sameIdentity } from '../values/identity.js';
import { hasEquals, hasGetters, hasToJson, privateStateAgrees } from '../values/instances.js';
import { isInstance, Kind, typeOf } from '../values/kinds.js';
import { PlainData } from '../values/plain-data.js';
import { prototypeOf, sameValue } from '../values/primitives.js';
import type { Answers } from './versions.js';

/** Whether two values need no comparing. One node may still hold a checker that has changed. */
export function isUntouched(old: unknown, now: unknown): boolean {
  return sameValue(old, now) && !(isNode(old) && has(old, Trait.HoldsChecker));
}

export function alike(old: unknown, now: unknown, answers: Answers): boolean {
  if (!isNode(old) || !isNode(now)) return sameValue(old, now);
  const kind = kindOfNode(old);
  if (kind !== kindOfNode(now)) return false;
  if (sourceOf(old) === sourceOf(now)) return true;
  switch (kind) {
    case Kind.Keyed:
      return keyTypeOf(old) === keyTypeOf(now);
    case Kind.Checker:
      return isSameObject(old, now);
    case Kind.Reference:
      return isSameObject(old, now) || (!has(old, Trait.HoldsLink) && areEqual(old, now, answers));
    default:
      return haveOneType(old, now, answers);
  }
}

export function isSameObject(old: Node, now: Node): boolean {
  return sameIdentity(sourceOf(old), sourceOf(now));
}

/** Two rules may give one key for values that mean different things, such as 5 kg and 5 lb. */
function keyTypeOf(keyed: Node): unknown {
  return scopeOfNode(keyed).keyRuleFor(sourceOf(keyed))?.type;
}

function areEqual(old: Node, now: Node, answers: Answers): boolean {
  const a = sourceOf(old);
  const b = sourceOf(now);
  return prototypeOf(a) === prototypeOf(b) && hasEquals(a) && answers.agree(a, b);
}

function haveOneType(old: Node, now: Node, answers: Answers): boolean {
  const mayDiffer = Trait.Unusual | Trait.LinkedTarget;
  if ((!has(old, mayDiffer) && !has(now, mayDiffer)) || isSameObject(old, now)) return true;
  // A link back to the target is read under the target's options, and a copy of it is not.
  const isOneTheTarget = has(old, Trait.LinkedTarget) || has(now, Trait.LinkedTarget);
  if (isOneTheTarget && scopeOfNode(old) !== scopeOfNode(now)) return false;
  if (typeOf(sourceOf(old)).id !== typeOf(sourceOf(now)).id) return false;
  // An instance under `deep` that shows no fields may well have `#private` ones.
  const showsNothing = sizeOf(now) === 0 && isInstance(sourceOf(now));
  return !showsNothing || areEqual(old, now, answers);
}

/** Whether `equals`, `toJSON` or a getter tells apart two alike instances under `deep`, whatever their fields. */
export function hideADifference(old: Node, now: Node, answers: Answers): boolean {
  if (!has(old, Trait.Unusual) || kindOfNode(old) === Kind.Fields || isSameObject(old, now)) {
    return false;
  }
  const instance = sourceOf(old);
  if (!typeOf(instance).isCustom) return false;
  const canTell = hasEquals(instance) || hasToJson(instance) || hasGetters(instance);
  return canTell && !answers.agree(instance, sourceOf(now), privateStateAgrees);
}

/** Compares the keys of two values under `compareBy`. Keys that are nodes go to `same`. */
export function sameCompareKey(
  old: Node,
  now: Node,
  same: (old: unknown, now: unknown) => boolean,
): boolean {
  const a = compareKeyOf(old);
  const b = compareKeyOf(now);
  return a instanceof PlainData && b instanceof PlainData ? a.equals(b.data) : same(a, b);
}
