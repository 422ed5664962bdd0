// Which old element of an array became which new one, and the edits that put the elements there.
import {
  isNode,
  type Node,
  originalOf,
  scopeOfNode,
  sizeOf,
  valueAt,
  valuesOf,
} from '../records/node.js';
import { sameIdentity } from '../values/identity.js';
import { sameValue, sameValues } from '../values/primitives.js';
import { alike } from './alike.js';
import type { Comparer } from './comparer.js';
import { type Edit, editScript, pairReplacements } from './edit-script.js';
import type { Fingerprints } from './fingerprints.js';
import { identityToken, Pairing } from './pairing.js';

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
  const scope = scopeOfNode(now);
  // Options that name an index belong to the position, not to the element.
  if (scope.picksElements) return alignByPosition(sizeOf(old), sizeOf(now));
  const start = commonStart(old, now);
  if (start === sizeOf(old) && start === sizeOf(now)) return IN_PLACE;

  const alignment = alignByContent(old, now, start, comparer, fingerprints());
  return isSimplerInPlace(old, now, alignment, comparer) ? IN_PLACE : alignment;
}

function isInPlace(old: Node, oldIndex: number, now: Node, newIndex: number): boolean {
  const a = valueAt(old, oldIndex);
  const b = valueAt(now, newIndex);
  return a === b || sameIdentity(originalOf(a), originalOf(b));
}

function commonStart(old: Node, now: Node): number {
  const shorter = Math.min(sizeOf(old), sizeOf(now));
  let length = 0;
  while (length < shorter && isInPlace(old, length, now, length)) length++;
  return length;
}

function commonEnd(old: Node, now: Node, start: number): number {
  const most = Math.min(sizeOf(old), sizeOf(now)) - start;
  let length = 0;
  while (length < most && isInPlace(old, sizeOf(old) - 1 - length, now, sizeOf(now) - 1 - length)) {
    length++;
  }
  return length;
}

function alignByPosition(oldLength: number, length: number): Alignment {
  const origins = Array.from({ length }, (_, index) => (index < oldLength ? index : -1));
  return { origins, edits: editScript(oldLength, origins) };
}

/** Only the stretch between the first and the last displaced element needs any matching. */
function alignByContent(
  old: Node,
  now: Node,
  start: number,
  comparer: Comparer,
  fingerprints: Fingerprints,
): Alignment {
  const end = commonEnd(old, now, start);
  const olds = valuesOf(old).slice(start, sizeOf(old) - end);
  const nows = valuesOf(now).slice(start, sizeOf(now) - end);
  const inner = matchElements(olds, nows, comparer, fingerprints);
  pairReplacements(olds.length, inner);

  const origins = new Array<number>(sizeOf(now));
  for (let index = 0; index < origins.length; index++) {
    if (index < start) origins[index] = index;
    else if (index >= start + nows.length) origins[index] = index + olds.length - nows.length;
    else origins[index] = inner[index - start] < 0 ? -1 : inner[index - start] + start;
  }
  const edits = editScript(olds.length, inner).map(({ type, at, from, element }) => ({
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
  const displaced = valuesOf(now).filter((_, index) => !isInPlace(old, index, now, index));
  return displaced.some(isNode) ? comparer.same(old, now) : displaced.length < edits.length;
}

/** Matches an object that is on both sides by identity, and any other element by content. */
function matchElements(
  olds: unknown[],
  nows: unknown[],
  comparer: Comparer,
  fingerprints: Fingerprints,
): number[] {
  const pairing = new Pairing(olds, nows);
  if (olds.length === 0 || nows.length === 0) return pairing.origins;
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
  return pairing.origins;
}

function tokensOf(values: unknown[], others: unknown[], fingerprints: Fingerprints): unknown[] {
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
