// The places in an object that differ after one of its setters has run.
import { sameRecordedValue } from '../compare/comparer.js';
import { changedEntries } from '../diff/changed-keys.js';
import {
  has,
  hasNamedValues,
  isContainerNode,
  isNode,
  isNodeOf,
  keyedValueOf,
  kindOfNode,
  type Node,
  originalOf,
  sizeOf,
  sourceOf,
} from '../records/node.js';
import { Trait } from '../records/shape.js';
import { hasClassSetter } from '../values/classes.js';
import { isPlain, Kind } from '../values/kinds.js';
import { isFrozen } from '../values/primitives.js';
import { type Level, levelOf, originalContentOf, writeContent, writeEntry } from './write.js';

export interface Alteration {
  /** The keys that lead to it from the object. */
  path: unknown[];
  /** The container that has it now. */
  holder: Level;
  /** Each is a primitive, a node or MISSING. */
  before: unknown;
  after: unknown;
}

/** It goes as deep as it can, since several accessors may keep their values in one object. */
export function alterationsBetween(first: Node, second: Node): Alteration[] {
  const alterations: Alteration[] = [];
  const seen = new Set([first]);
  const pending = [{ before: first, after: second, path: [] as unknown[] }];
  for (const { before, after, path } of pending) {
    for (const { key, old, now } of changedEntries(before, after, Object.is)) {
      const place = [...path, key];
      if (isNode(old) && isNode(now) && haveTheSamePlaces(old, now)) {
        if (!seen.has(old)) pending.push({ before: old, after: now, path: place });
        seen.add(old);
      } else if (!sameRecordedValue(old, now)) {
        alterations.push({ path: place, holder: levelOf(after), before: old, after: now });
      }
    }
  }
  return alterations;
}

function haveTheSamePlaces(old: Node, now: Node): boolean {
  const kind = kindOfNode(old);
  if (kind !== kindOfNode(now) || has(old, Trait.HasFields)) return false;
  if (sourceOf(old) !== sourceOf(now)) {
    return (
      kind === Kind.Object &&
      isPlain(sourceOf(old)) &&
      isPlain(sourceOf(now)) &&
      !isFrozen(sourceOf(now))
    );
  }
  return hasNamedValues(old) || (kind === Kind.Array && sizeOf(old) === sizeOf(now));
}

export function isOfAccessor({ path, holder }: Alteration): boolean {
  return hasClassSetter(holder.object, path.at(-1));
}

/** Gives the place what it had before the setter ran, or after. */
export function putBack(alteration: Alteration, side: 'before' | 'after'): void {
  const { path, holder, before, after } = alteration;
  const value = alteration[side];
  const wasEditedInPlace = isNode(value) && originalOf(before) === originalOf(after);
  if (!wasEditedInPlace) return writeEntry(holder, path.at(-1), originalOf(value));
  const content = isNodeOf(Kind.Keyed, value) ? keyedValueOf(value) : value;
  if (isContainerNode(content) || isNodeOf(Kind.Leaf, content)) {
    writeContent(levelOf(content), originalContentOf(content));
  }
}
