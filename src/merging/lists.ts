// Lines up the members of a list as the baseline, the target and the store have them.
import { Pairing } from '../compare/pairing.js';
import type { Versions } from '../compare/versions.js';
import { originsIn } from '../diff/align.js';
import { isReordered, pairReplacements } from '../diff/edit-script.js';
import { MemberKeys } from '../diff/member-keys.js';
import { kindOfNode, type Node, sizeOf, valueAt, valuesOf } from '../records/node.js';
import { keyOfLive, type MemberKey } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { isNullish, MISSING } from '../values/primitives.js';
import type { Matcher } from './matcher.js';
import { matchByOf } from './stored.js';
import type { Sides } from './types.js';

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
  /** The stored list is what a write returned, so its members are those that were written. */
  isReply: boolean;
}

export function lineUp(
  base: Node,
  ours: Node | undefined,
  stored: readonly unknown[],
  rules: ListRules,
): LinedUp {
  const bases = valuesOf(base).map((value): Sides => ({
    base: value,
    ours: MISSING,
    stored: MISSING,
  }));
  const ourOrigins = ours ? originsOfOurs(base, ours, rules.versions) : [];
  const oursInOrder = (ours ? valuesOf(ours) : []).map((value, index) =>
    Object.assign(bases[ourOrigins[index]] ?? newMember(), { ours: value }),
  );
  const candidates = [...bases, ...oursInOrder.filter((member) => member.base === MISSING)];
  const origins = originsOfStored(base, candidates, stored, rules);
  const storedInOrder = stored.map((value, index) =>
    Object.assign(candidates[origins[index]] ?? newMember(), { stored: value }),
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

/** For each stored value, which of the candidates it is: the baseline's members, then our additions. */
function originsOfStored(
  list: Node,
  candidates: Sides[],
  stored: readonly unknown[],
  rules: ListRules,
): number[] {
  const known = candidates.map(({ base, ours }) => (base === MISSING ? ours : base));
  const pairing = new Pairing(known, stored);
  const matchBy = matchByOf(list);
  if (matchBy) pairByKey(pairing, candidates, matchBy, rules);
  else pairWithoutKeys(pairing, list, rules);
  return pairing.origins;
}

function pairWithoutKeys(pairing: Pairing, list: Node, { matcher, isReply }: ListRules): void {
  const oldLength = sizeOf(list);
  const hasPositions = kindOfNode(list) === Kind.Array;
  if (hasPositions && oldLength === pairing.nows.length) {
    pairing.nows.forEach((value, index) => {
      if (isReply || matcher.matches(valueAt(list, index), value)) pairing.link(index, index);
    });
  }
  matcher.pairMatching(pairing, (from) => from < oldLength);
  if (hasPositions) pairReplacements(oldLength, pairing.origins);
}

function pairByKey(
  pairing: Pairing,
  candidates: Sides[],
  matchBy: MemberKey,
  rules: ListRules,
): void {
  const keys = new MemberKeys(rules.versions, matchBy);
  const wasInBase = (from: number): boolean => candidates[from].base !== MISSING;
  const oldKeys = candidates.map(({ base }) => (base === MISSING ? undefined : keys.old(base)));
  const storedKey = (value: unknown): unknown => keyOfLive(matchBy, value) ?? MISSING;
  pairing.pairBy((_, from) => oldKeys[from] ?? MISSING, storedKey);
  if (rules.isReply) {
    // What was written without a key comes back, in the same order, with keys that are new.
    const hadNoKey = (from: number): boolean => wasInBase(from) && isNullish(oldKeys[from]);
    pairing.pairBy(
      (_, from) => (hadNoKey(from) ? 'new' : MISSING),
      () => 'new',
    );
  }
  rules.matcher.pairMatching(pairing, wasInBase);

  // The store may also have a member that we added, or that we gave its key.
  const ourKey = ({ ours }: Sides): unknown => (ours === MISSING ? undefined : keys.now(ours));
  pairing.pairBy((_, from) => ourKey(candidates[from]) ?? MISSING, storedKey);
  rules.ourMatcher.pairMatching(pairing, (from) => !wasInBase(from));
}

/**
 * The stored order, unless only the target reordered. A member that the leading order lacks goes
 * after the one that it follows in the other.
 */
export function mergedOrder(
  { base, ours, stored }: LinedUp,
  survives: (member: Sides) => boolean,
): Sides[] {
  const oldIndexes = new Map(base.map((member, index) => [member, index]));
  const hasMoves = (order: Sides[]): boolean =>
    isReordered(order.map((member) => oldIndexes.get(member) ?? -1));
  const [leading, other] = hasMoves(ours) && !hasMoves(stored) ? [ours, stored] : [stored, ours];

  const placed = new Set(leading.filter(survives));
  const followers = new Map<Sides | undefined, Sides[]>();
  let anchor: Sides | undefined;
  for (const member of other.filter(survives)) {
    if (placed.has(member)) anchor = member;
    else getOrCreate(followers, anchor, () => []).push(member);
  }
  const withFollowers = (member: Sides): Sides[] => [member, ...(followers.get(member) ?? [])];
  return [...(followers.get(undefined) ?? []), ...[...placed].flatMap(withFollowers)];
}
