// Lines up the members of a list as the baseline, the target and the store have them.
import { Pairing } from '../compare/pairing.js';
import { contentIn, type Versions } from '../compare/versions.js';
import { originsIn } from '../diff/align.js';
import { pairReplacements } from '../diff/edit-script.js';
import { MemberKeys } from '../diff/member-keys.js';
import {
  isNodeOf,
  kindOfNode,
  matchByOf,
  type Node,
  scopeOfNode,
  sizeOf,
  valueAt,
  valuesOf,
} from '../records/node.js';
import { ID_FIELDS, keyOfLive, keyToken } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { attempt, MISSING, sameValues } from '../values/primitives.js';
import { idIn } from './different-things.js';
import type { Matcher } from './matcher.js';
import { pairWithReply, type WrittenList } from './reply.js';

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
  isNewKey: WrittenList['isNewKey'] | undefined;
}

/** @param pairStored Pairs the candidates, which are the base's members and then our additions. */
export function lineUp(
  base: Node,
  ours: Node | undefined,
  stored: readonly unknown[],
  versions: Versions,
  pairStored: (pairing: Pairing, candidates: Sides[]) => void,
): LinedUp {
  const bases = valuesOf(base).map((value) => ({ ...newMember(), base: value }));
  const ourOrigins = ours ? originsOfOurs(base, ours, versions) : [];
  const oursInOrder = (ours ? valuesOf(ours) : []).map((value, index) =>
    Object.assign(bases[ourOrigins[index]] ?? newMember(), { ours: value }),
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

function originsOfOurs(base: Node, ours: Node, versions: Versions): readonly number[] {
  if (kindOfNode(base) === Kind.Array) {
    return originsIn(versions, base, ours) ?? valuesOf(ours).map((_, index) => index);
  }
  const pairing = new Pairing(valuesOf(base), valuesOf(ours));
  pairing.pairIdentical();
  return pairing.origins;
}

export function pairWithStored(
  pairing: Pairing,
  candidates: Sides[],
  list: Node,
  rules: ListRules,
): void {
  const { versions, matcher, ourMatcher, isNewKey } = rules;
  const matchBy = matchByOf(list);
  const memberKeys = matchBy && new MemberKeys(versions, matchBy);
  const keys = valuesOf(list).map((member) => (memberKeys ? memberKeys.old(member) : undefined));
  const wasInBase = (from: number): boolean => from < sizeOf(list);
  const storedKey = (value: unknown): unknown => keyOfLive(matchBy!, value) ?? MISSING;
  if (isNewKey) {
    pairWithReply(pairing, { list, version: matcher.version, keys, isNewKey });
  } else if (matchBy) {
    pairing.pairBy((_, from) => keys[from] ?? MISSING, storedKey);
    matcher.pairMatching(pairing, list, wasInBase);
  } else {
    pairWithoutKeys(pairing, list, matcher);
  }
  if (!memberKeys) return;

  // The store may also have a member that we added, or that we gave its key.
  const ourKey = ({ ours }: Sides): unknown =>
    ours === MISSING ? undefined : memberKeys.now(ours);
  pairing.pairBy((_, from) => ourKey(candidates[from]) ?? MISSING, storedKey);
  ourMatcher.pairMatching(pairing, list, (from) => !wasInBase(from));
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
    const tokenOf = (id: unknown): unknown => (id ? keyToken(id) : MISSING);
    pairing.pairBy(
      (old, from) => {
        const content = wasInBase(from) && contentIn(matcher.version, old);
        return tokenOf(isNodeOf(Kind.Object, content) && idIn(content, name));
      },
      (value) => tokenOf(attempt(() => keyOfLive(name, value))),
    );
  }
  if (hasPositions) pairReplacements(oldLength, pairing.origins);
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
