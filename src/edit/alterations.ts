// The places in an object, and in its checkers, that differ after one of its setters has run.
import { sameRecordedValue } from '../compare/comparer.js';
import { type ChangedEntry, changedEntries } from '../diff/changed-keys.js';
import { childrenOf, fieldsOf, keyedValueOf, sizeOf, valuesOf } from '../records/content.js';
import { entriesOf } from '../records/entries.js';
import { hasNamedValues, isContainerNode, isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, originalOf, sourceOf } from '../records/node.js';
import { hasClassSetter } from '../values/classes.js';
import { isPlain, Kind } from '../values/kinds.js';
import { isFrozen, sameValue } from '../values/primitives.js';
import type { Moment } from './moment.js';
import { type Level, levelOf, originalContentOf, writeContent, writeEntry } from './write.js';

/** The keys that lead to a place from a container, which is given as it was before the setter ran. */
export interface Way {
  from: Node;
  keys: unknown[];
}

export interface Alteration {
  /** The object's own field that it lies under. */
  field: unknown;
  /** The nested checker whose record has it, if any. */
  checker: Node | undefined;
  /**
   * One from each container above it that is still the same object, nearest first, since rows move.
   * The last is from `checker`, or else from the object.
   */
  ways: Way[];
  /** The container that has it now. */
  holder: Level;
  /** Each is a primitive, a node or MISSING. */
  before: unknown;
  after: unknown;
}

/** It goes as deep as it can, since several accessors may keep their values in one object. */
export function alterationsBetween(first: Moment, second: Moment): Alteration[] {
  const pending = [wholeRecord(first.root, second.root)];
  for (const [source, { checker, record, field }] of first.checkers) {
    const root = second.checkers.get(source)?.record.root;
    if (root && root !== record.root) {
      pending.push({ ...wholeRecord(record.root, root), checker, field });
    }
  }
  const alterations: Alteration[] = [];
  const seen = new Set<Node>();
  for (const place of pending) {
    const { before, after } = place;
    const areContainers = isContainerNode(before) && isContainerNode(after);
    const goesByPlace = areContainers && haveTheSamePlaces(before, after);
    if (!goesByPlace && !sameRecordedValue(before, after)) alterations.push(place);
    if (!areContainers || seen.has(before)) continue;
    seen.add(before);
    const entries = goesByPlace
      ? changedEntries(before, after, Object.is)
      : membersKept(before, after);
    for (const entry of entries) pending.push(placeBelow(place, entry));
  }
  return alterations;
}

function wholeRecord(before: Node, after: Node): Alteration {
  const ways = [{ from: before, keys: [] }];
  return { field: undefined, checker: undefined, ways, holder: levelOf(after), before, after };
}

function placeBelow(place: Alteration, { key, old, now, isField }: ChangedEntry): Alteration {
  const [before, after] = [place.before as Node, place.after as Node];
  const isNearer = sourceOf(before) === sourceOf(after) && place.ways[0].from !== before;
  const ways = isNearer ? [{ from: before, keys: [] }, ...place.ways] : place.ways;
  return {
    field: place.field ?? key,
    checker: place.checker,
    ways: ways.map(({ from, keys }) => ({ from, keys: [...keys, key] })),
    holder: levelOf((isField && fieldsOf(after)) || after),
    before: old,
    after: now,
  };
}

function haveTheSamePlaces(old: Node, now: Node): boolean {
  const kind = kindOfNode(old);
  if (kind !== kindOfNode(now)) return false;
  if (sourceOf(old) !== sourceOf(now)) {
    return (
      kind === Kind.Object &&
      isPlain(sourceOf(old)) &&
      isPlain(sourceOf(now)) &&
      !isFrozen(sourceOf(now))
    );
  }
  return (
    hasNamedValues(old) ||
    (kind === Kind.Array && sizeOf(old) === sizeOf(now) && !anyMoved(old, now))
  );
}

/** Putting one position of a sorted list back would give a row the values of another. */
function anyMoved(old: Node, now: Node): boolean {
  const [olds, nows] = [old, now].map((list) => valuesOf(list).map(originalOf));
  const differs = (_: unknown, index: number): boolean => !sameValue(olds[index], nows[index]);
  const displaced = new Set(olds.filter(differs));
  return nows.filter(differs).some((value) => displaced.has(value));
}

/** A container that is altered as a whole may still have objects that were edited in place. */
function membersKept(old: Node, now: Node): ChangedEntry[] {
  const olds = new Map<unknown, Node>(childrenOf(old).map((child) => [sourceOf(child), child]));
  return entriesOf(now).flatMap(({ key, value, isField }) => {
    const before = isNode(value) && olds.get(sourceOf(value));
    return before && before !== value ? [{ key, old: before, now: value, isField }] : [];
  });
}

/** The first of some ways that starts at a container which another record has, from its node there. */
export function nearestWay(
  ways: readonly Way[],
  nodeOf: (container: object) => Node | undefined,
): Way | undefined {
  for (const { from, keys } of ways) {
    const node = nodeOf(sourceOf(from));
    if (node) return { from: node, keys };
  }
  return undefined;
}

export function keyOf({ ways }: Alteration): unknown {
  return ways[0].keys.at(-1);
}

export function isOfAccessor(alteration: Alteration): boolean {
  return hasClassSetter(alteration.holder.object, keyOf(alteration));
}

export function wasEditedInPlace({ before, after }: Alteration): boolean {
  return isNode(before) && sourceOf(before) === originalOf(after);
}

/** Gives the place what it had before the setter ran, or after. */
export function putBack(alteration: Alteration, side: 'before' | 'after'): void {
  const value = alteration[side];
  if (!wasEditedInPlace(alteration)) {
    return writeEntry(alteration.holder, keyOf(alteration), originalOf(value));
  }
  const content = isNodeOf(Kind.Keyed, value) ? keyedValueOf(value) : value;
  if (isContainerNode(content) || isNodeOf(Kind.Leaf, content)) {
    writeContent(levelOf(content), originalContentOf(content));
  }
}
