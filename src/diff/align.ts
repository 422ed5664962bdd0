// Which old element of an array became which new one, and the edits that put the elements there.
import { alike } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { Fingerprints } from '../compare/fingerprints.js';
import { identityToken, Pairing } from '../compare/pairing.js';
import type { Versions } from '../compare/versions.js';
import { sizeOf, valueAt, valuesOf } from '../records/content.js';
import { kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { sameValue, sameValues } from '../values/primitives.js';
import { type Edit, editScript, pairReplacements, removalsAndInsertions } from './edit-script.js';
import { keepsItsKey, MemberKeys, pairByIdentityOrKey } from './member-keys.js';

export interface Alignment {
  /** For each new element, its old index or -1. Absent if each is where it was. */
  origins: number[] | undefined;
  edits: Edit[];
}

const IN_PLACE: Alignment = { origins: undefined, edits: [] };

export function originAt({ origins }: Alignment, index: number): number {
  return origins ? origins[index] : index;
}

/** `fingerprints` is a function because most arrays are aligned without any. */
export function align(
  old: Node,
  now: Node,
  comparer: Comparer,
  fingerprints: () => Fingerprints,
): Alignment {
  const { picksElements, matchBy, isUnordered } = scopeOfNode(now);
  // `unordered` and `matchBy` alter how a change is described, and must not make one out of nothing.
  if (isUnordered && !comparer.options?.orderCounts && comparer.same(old, now)) {
    return alignInAnyOrder(old, now, comparer);
  }
  // Options that name an index belong to the position, not to the element.
  if (picksElements && !isUnordered) return alignByPosition(sizeOf(old), sizeOf(now));
  const keys = matchBy ? new MemberKeys(comparer.versions, matchBy) : undefined;
  const stretch = displacedStretch(old, now, keys);
  if (!stretch) return IN_PLACE;

  const pairing = new Pairing(stretch.olds, stretch.nows);
  if (keys || isUnordered) {
    if (comparer.same(old, now)) return IN_PLACE;
    pairByIdentityOrKey(pairing, keys, comparer, fingerprints());
    return toAlignment(pairing, stretch, isUnordered ? removalsAndInsertions : editScript);
  }
  matchElements(pairing, comparer, fingerprints());
  pairReplacements(pairing.olds.length, pairing.origins);
  const alignment = toAlignment(pairing, stretch, editScript);
  return isSimplerInPlace(old, now, alignment, comparer) ? IN_PLACE : alignment;
}

/** For each element of `now`, its index in `old` or -1, as `changes` pairs them. */
export function originsIn(versions: Versions, old: Node, now: Node): readonly number[] | undefined {
  const fingerprints = new Fingerprints();
  fingerprints.ancestors.add(sourceOf(old));
  fingerprints.ancestors.add(sourceOf(now));
  return align(old, now, new Comparer(versions), () => fingerprints).origins;
}

/** The same for an array or a Set, with an index even for the members that are where they were. */
export function originsOfMembers(versions: Versions, old: Node, now: Node): readonly number[] {
  if (kindOfNode(old) === Kind.Array) {
    return originsIn(versions, old, now) ?? valuesOf(now).map((_, index) => index);
  }
  const pairing = new Pairing(valuesOf(old), valuesOf(now));
  pairing.pairIdentical();
  return pairing.origins;
}

function isInPlace(old: unknown, now: unknown, keys?: MemberKeys): boolean {
  const isItself = old === now || sameIdentity(originalOf(old), originalOf(now));
  return isItself && keepsItsKey(old, now, keys);
}

/** The elements from the first to the last one that is displaced. Only they need any matching. */
interface Stretch {
  olds: unknown[];
  nows: unknown[];
  /** How many elements stand before it, and how many after. */
  start: number;
  end: number;
}

function displacedStretch(old: Node, now: Node, keys: MemberKeys | undefined): Stretch | undefined {
  const oldSize = sizeOf(old);
  const size = sizeOf(now);
  const shorter = Math.min(oldSize, size);
  let start = 0;
  while (start < shorter && isInPlace(valueAt(old, start), valueAt(now, start), keys)) start++;
  if (start === oldSize && start === size) return undefined;
  let end = 0;
  while (
    start + end < shorter &&
    isInPlace(valueAt(old, oldSize - 1 - end), valueAt(now, size - 1 - end), keys)
  ) {
    end++;
  }
  const olds = valuesOf(old).slice(start, oldSize - end);
  return { olds, nows: valuesOf(now).slice(start, size - end), start, end };
}

/** Pairs the elements as the Comparer did when it found the two arrays the same. */
function alignInAnyOrder(old: Node, now: Node, comparer: Comparer): Alignment {
  const pairing = new Pairing(valuesOf(old), valuesOf(now));
  pairing.pairInAnyOrder(new Fingerprints(), comparer.mayBeSame);
  return { origins: pairing.origins, edits: [] };
}

function alignByPosition(oldLength: number, length: number): Alignment {
  const origins = Array.from({ length }, (_, index) => (index < oldLength ? index : -1));
  return { origins, edits: editScript(oldLength, origins) };
}

/** Turns the pairs in a stretch into the alignment of the whole array. */
function toAlignment(
  { origins: inner }: Pairing,
  { olds, nows, start, end }: Stretch,
  listEdits: typeof editScript,
): Alignment {
  const origins = new Array<number>(start + nows.length + end);
  for (let index = 0; index < origins.length; index++) {
    if (index < start) origins[index] = index;
    else if (index >= start + nows.length) origins[index] = index + olds.length - nows.length;
    else origins[index] = inner[index - start] < 0 ? -1 : inner[index - start] + start;
  }
  const edits = listEdits(olds.length, inner).map(({ type, at, from, element }) => ({
    type,
    at: at + start,
    from: from === undefined ? from : from + start,
    element: element + start,
  }));
  return { origins, edits };
}

/** A few writes among repeated values are not many moves, and trading equal objects is no change. */
function isSimplerInPlace(old: Node, now: Node, { edits }: Alignment, comparer: Comparer): boolean {
  if (sizeOf(old) !== sizeOf(now) || edits.length === 0) return false;
  const displaced = valuesOf(now).filter(
    (element, index) => !isInPlace(valueAt(old, index), element),
  );
  return displaced.some(isNode) ? comparer.same(old, now) : displaced.length < edits.length;
}

/** Matches an object that is on both sides by identity, and any other element by content. */
function matchElements(pairing: Pairing, comparer: Comparer, fingerprints: Fingerprints): void {
  const { olds, nows } = pairing;
  if (olds.length === 0 || nows.length === 0) return;
  const before = tokensOf(olds, nows, fingerprints);
  const after = tokensOf(nows, olds, fingerprints);
  const matches = (from: number, to: number): boolean =>
    sameValue(before[from], after[to]) && alike(olds[from], nows[to], comparer.versions.answers);

  let start = 0;
  let oldEnd = olds.length;
  let newEnd = nows.length;
  for (; start < oldEnd && start < newEnd && matches(start, start); start++) {
    pairing.link(start, start);
  }
  while (start < oldEnd && start < newEnd && matches(oldEnd - 1, newEnd - 1)) {
    pairing.link(--oldEnd, --newEnd);
  }

  // Pairing equal elements in their order could make many moves of one, so one move is tried first.
  const turn = turnBetween(before.slice(start, oldEnd), after.slice(start, newEnd));
  if (turn) {
    const length = oldEnd - start;
    for (let to = 0; to < length; to++) {
      pairing.link(start + ((to + turn + length) % length), start + to);
    }
  }
  pairing.pairBy(
    (_, index) => before[index],
    (_, index) => after[index],
  );
}

function tokensOf(
  values: readonly unknown[],
  others: readonly unknown[],
  fingerprints: Fingerprints,
): unknown[] {
  const onOtherSide = new Set(others.map(identityToken));
  return values.map((value) => {
    const identity = identityToken(value);
    // The prefix keeps a fingerprint apart from an element that is a number.
    return isNode(value) && !onOtherSide.has(identity) ? `\0${fingerprints.of(value)}` : identity;
  });
}

/** 1 if the first token went to the end, -1 if the last came to the front, and otherwise nothing. */
function turnBetween(before: unknown[], after: unknown[]): number | undefined {
  return [1, -1].find((turn) =>
    sameValues(after, [...before.slice(turn), ...before.slice(0, turn)]),
  );
}
