// Lines up the members of a list as the baseline, the target and the store have them.
import { Pairing } from '../compare/pairing.js';
import { contentIn, type Versions } from '../compare/versions.js';
import { originsOfMembers } from '../diff/align.js';
import { pairReplacements } from '../diff/edit-script.js';
import { sizeOf, valueAt, valuesOf } from '../records/content.js';
import { isNodeOf, kindOfNode, matchByOf } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode } from '../records/node.js';
import { ID_FIELDS, keyOfLive } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { attempt, isObject, MISSING, once, sameValue, sameValues } from '../values/primitives.js';
import type { Additions } from './additions.js';
import type { Matcher } from './matcher.js';
import { originsSinceWrite, pairWithReply } from './reply.js';
import { idIn, keysAsRecorded, keysOfLive } from './row-keys.js';

/** One thing in three versions. Each is MISSING where it is not there. */
export interface Sides {
  /** What the baseline has, and what the target has: nodes or primitives. */
  base: unknown;
  ours: unknown;
  /** What the store has: the user's own value. */
  stored: unknown;
}

export interface LinedUp {
  /** The members in the order of each version. */
  base: Sides[];
  ours: Sides[];
  stored: Sides[];
}

export interface ListRules {
  versions: Versions;
  /** They set a stored value against the list's base, and against what the target has. */
  matcher: Matcher;
  ourMatcher: Matcher;
  /** Present if the stored list is what a write returned. */
  additions: Additions | undefined;
}

/**
 * @param ours The target's list, and for each of its members the index in `base` or -1.
 * @param pairStored Pairs the candidates, which are the base's members and then our additions.
 */
export function lineUp(
  base: Node,
  ours: { list: Node; origins: readonly number[] } | undefined,
  stored: readonly unknown[],
  pairStored: (pairing: Pairing, candidates: Sides[]) => void,
): LinedUp {
  const bases = valuesOf(base).map((value) => ({ ...newMember(), base: value }));
  const oursInOrder = (ours ? valuesOf(ours.list) : []).map((value, index) =>
    Object.assign(bases[ours!.origins[index]] ?? newMember(), { ours: value }),
  );
  const candidates = [...bases, ...oursInOrder.filter((member) => member.base === MISSING)];
  const known = candidates.map((member) => (member.base === MISSING ? member.ours : member.base));
  const pairing = new Pairing(known, stored);
  pairStored(pairing, candidates);
  const storedInOrder = stored.map((value, index) =>
    Object.assign(candidates[pairing.origins[index]] ?? newMember(), { stored: value }),
  );
  return { base: bases, ours: oursInOrder, stored: storedInOrder };
}

const newMember = (): Sides => ({ base: MISSING, ours: MISSING, stored: MISSING });

export function lineUpWithStored(
  base: Node,
  ours: Node | undefined,
  stored: readonly unknown[],
  rules: ListRules,
): LinedUp {
  const { versions, matcher, ourMatcher, additions } = rules;
  const originsOf = additions ? originsSinceWrite : originsOfMembers;
  const ourSide = ours && { list: ours, origins: originsOf(versions, base, ours) };
  return lineUp(base, ourSide, stored, (pairing, candidates) => {
    if (!additions && !matchByOf(base)) return pairWithoutKeys(pairing, base, matcher);
    const wasInBase = (from: number): boolean => from < sizeOf(base);
    const keys = keysAsRecorded(base, versions, 'old');
    const storedKeys = once(() => keysOfLive(base, stored));
    const storedKey = (_: unknown, to: number): unknown => storedKeys()[to];
    if (additions) {
      const written = new Pairing(valuesOf(base), stored);
      pairWithReply(written, { list: base, version: matcher.version, keys, additions });
      written.destinations.forEach((to, from) => to >= 0 && pairing.link(from, to));
    } else {
      pairing.pairByKey((_, from) => (wasInBase(from) ? keys[from] : MISSING), storedKey);
      matcher.pairMatching(pairing, base, wasInBase);
    }
    if (!ours || pairing.isComplete) return;

    // The store may also have a member that we added, or that we gave its key.
    const ourKeys = keysAsRecorded(ours, versions, 'now');
    const keyByValue = new Map(valuesOf(ours).map((value, index) => [value, ourKeys[index]]));
    pairing.pairByKey((_, from) => keyByValue.get(candidates[from].ours), storedKey);
    if (matchByOf(base)) ourMatcher.pairMatching(pairing, base, (from) => !wasInBase(from));
  });
}

function pairWithoutKeys(pairing: Pairing, list: Node, matcher: Matcher): void {
  const oldLength = sizeOf(list);
  const wasInBase = (from: number): boolean => from < oldLength;
  const hasPositions = kindOfNode(list) === Kind.Array;
  if (hasPositions && oldLength === pairing.nows.length) {
    pairing.nows.forEach((value, index) => {
      if (matcher.matches(valueAt(list, index), value)) pairing.link(index, index);
    });
  }
  matcher.pairMatching(pairing, list, wasInBase);
  for (const name of ID_FIELDS) {
    pairing.pairByKey(
      (old, from) => {
        const content = wasInBase(from) && contentIn(matcher.version, old);
        return (isNodeOf(Kind.Object, content) && idIn(content, name)) || MISSING;
      },
      (value) => attempt(() => keyOfLive(name, value)) || MISSING,
    );
  }
  if (hasPositions) pairReplacements(oldLength, pairing.origins);
}

/**
 * The user removed a primitive that the write added. If the reply lacks it but has one without a
 * partner, the store may have rewritten it, and merging the two lists would bring it back.
 */
export function mayBringBackRemoved(members: LinedUp, list: Node, additions: Additions): boolean {
  const isStranger = ({ base, ours, stored }: Sides): boolean =>
    base === MISSING && ours === MISSING && !isObject(stored);
  const isLost = ({ base, ours, stored }: Sides): boolean =>
    !isNode(base) &&
    !sameValue(base, ours) &&
    stored === MISSING &&
    additions.isNewElement(list, base);
  return members.stored.some(isStranger) && members.base.some(isLost);
}

/**
 * Whose order a merged list takes: ours if we reordered it, and otherwise the store's. If both
 * did, differently, that is a clash, unless the order means nothing.
 */
export function compareOrders(
  members: LinedUp,
  list: Node,
): { oursLeads: boolean; isClash: boolean } {
  const isInAll = ({ base, ours, stored }: Sides): boolean =>
    ![base, ours, stored].includes(MISSING);
  const [base, ours, stored] = [members.base, members.ours, members.stored].map((order) =>
    order.filter(isInAll),
  );
  if (sameValues(ours, base) || sameValues(ours, stored)) {
    return { oursLeads: false, isClash: false };
  }
  if (sameValues(stored, base)) return { oursLeads: true, isClash: false };
  const hasOrder = kindOfNode(list) === Kind.Array && !scopeOfNode(list).isUnordered;
  return { oursLeads: hasOrder, isClash: hasOrder };
}

/** The leading order. A member that it lacks goes after the one that it follows in the other. */
export function interleave<Item>(leading: readonly Item[], other: readonly Item[]): Item[] {
  const placed = new Set(leading);
  const followers = new Map<Item | undefined, Item[]>();
  let anchor: Item | undefined;
  for (const member of other) {
    if (placed.has(member)) anchor = member;
    else getOrCreate(followers, anchor, () => []).push(member);
  }
  const withFollowers = (member: Item): Item[] => [member, ...(followers.get(member) ?? [])];
  return [...(followers.get(undefined) ?? []), ...leading.flatMap(withFollowers)];
}

export function mergedOrder(
  { ours, stored }: LinedUp,
  oursLeads: boolean,
  survives: (member: Sides) => boolean,
): Sides[] {
  const [leading, other] = oursLeads ? [ours, stored] : [stored, ours];
  return interleave(leading.filter(survives), other.filter(survives));
}
