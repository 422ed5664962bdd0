// Brings a tree's node up to date at about the cost of checking it. Most edits set a primitive, and
// need only a copy of the nodes above it. A level where more has happened is read afresh.
import type { Kind } from '../values/kinds.js';
import { type Dictionary, isObject } from '../values/primitives.js';
import { isIntact } from './holds.js';
import { type Draft, has, isNode, type Node, Slot } from './node.js';
import { Loop, Trait } from './shape.js';

export interface Rereader {
  /** Reads the object of `previous` again. Without a kind, it is an entry whose kind may have changed. */
  reread(previous: Node, kind: Kind | undefined, depth: number): Node;
}

/** Returns `node` itself if it is intact. Its object must still be at the node's place. */
export function refresh(node: Node, kind: Kind | undefined, depth: number, reader: Rereader): Node {
  const { loop, traits } = node[Slot.Shape];
  if (traits & Trait.Constant) return node;
  if (loop === Loop.Struct) return refreshStruct(node, kind, depth, reader);
  if (loop === Loop.Elements) return refreshElements(node, kind, depth, reader);
  // A check of a large node that fails near its end would be repeated at every level above the edit.
  return !has(node, Trait.Large) && isIntact(node) ? node : reader.reread(node, kind, depth);
}

const NEEDS_READING = Symbol('needs reading');

function refreshValue(value: unknown, old: unknown, depth: number, reader: Rereader): unknown {
  if (typeof old !== 'object' || old === null) return isObject(value) ? NEEDS_READING : value;
  const node = old as Node;
  return Object.is(value, node[Slot.Source])
    ? refresh(node, undefined, depth, reader)
    : NEEDS_READING;
}

/** `latest` is the node, or the copy of it that this has made already. */
function withSlot(node: Node, latest: Node, slot: number, value: unknown): Node {
  const copy = (latest === node ? node.slice() : latest) as Draft;
  copy[slot] = value;
  if (isNode(value)) {
    copy[Slot.Shape] = copy[Slot.Shape].with(value[Slot.Shape].traits & Trait.Inherited);
  }
  return copy;
}

function refreshStruct(node: Node, kind: Kind | undefined, depth: number, reader: Rereader): Node {
  const object = node[Slot.Source] as Dictionary;
  const { keys, scope } = node[Slot.Shape];
  let latest = node;
  let slot: number = Slot.FirstValue;
  for (const key in object) {
    const isExpected = slot < node.length && key === keys![slot - Slot.FirstValue];
    if (!isExpected && scope.at(key).isIgnored) continue;
    const isOwn = isExpected && Object.prototype.hasOwnProperty.call(object, key);
    const value = isOwn ? refreshValue(object[key], node[slot], depth + 1, reader) : NEEDS_READING;
    if (!Object.is(value, node[slot])) {
      if (value === NEEDS_READING) return reader.reread(latest, kind, depth);
      latest = withSlot(node, latest, slot, value);
    }
    slot++;
  }
  return slot === node.length ? latest : reader.reread(latest, kind, depth);
}

function refreshElements(
  node: Node,
  kind: Kind | undefined,
  depth: number,
  reader: Rereader,
): Node {
  const array = node[Slot.Source] as unknown[];
  if (array.length !== node.length - Slot.FirstValue) return reader.reread(node, kind, depth);
  let latest = node;
  for (let slot: number = Slot.FirstValue; slot < node.length; slot++) {
    const value = refreshValue(array[slot - Slot.FirstValue], node[slot], depth + 1, reader);
    if (Object.is(value, node[slot])) continue;
    if (value === NEEDS_READING) return reader.reread(latest, kind, depth);
    latest = withSlot(node, latest, slot, value);
  }
  return latest;
}
