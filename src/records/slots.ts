// Turns live objects into nodes. This file has what the two ways of doing so have in common: what
// becomes of each value in a level. tree.ts and graph.ts decide when a child is read.
import { isLink, keepsStateInKeys, Kind, kindOf, ordinaryKindOf, typeOf } from '../values/kinds.js';
import { isPlainData, PlainData } from '../values/plain-data.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { type Draft, has, type Node, Slot, sourceOf } from './node.js';
import { Trait } from './shape.js';

/** Where a capture takes place. */
export interface Surroundings {
  /** The object whose record this is part of. A link back to it is read under its own options. */
  target: object;
  scope: Scope;
  /** Nodes that stand for objects above the capture, so that a link back up is not followed. */
  nodeAbove?(object: object): Node | undefined;
  /** How far below the target the capture starts. */
  depth?: number;
}

/** How to read a value: as what kind, and under which options. */
export interface Reading {
  kind: Kind;
  scope: Scope;
}

/** The reading of a value that is held at a place with this scope. A primitive needs none. */
export function readingOf(value: unknown, scope: Scope, around: Surroundings): Reading | undefined {
  const kind = kindOf(value, scope);
  if (kind === undefined) return undefined;
  const isLinkToTarget =
    value === around.target && kind !== Kind.Checker && !isDecidedByRule(value, kind, scope);
  return isLinkToTarget
    ? { kind: typeOf(around.target).kind, scope: around.scope }
    : { kind, scope };
}

/** The node that stands for a value which is above the capture, unless an option says otherwise. */
export function linkAbove(
  value: unknown,
  { kind, scope }: Reading,
  around: Surroundings,
): Node | undefined {
  return isDecidedByRule(value, kind, scope) ? undefined : around.nodeAbove?.(value as object);
}

function isDecidedByRule(value: unknown, kind: Kind, scope: Scope): boolean {
  return (
    kind === Kind.Keyed || scope.isInsideKeyed || (kind === Kind.Reference && isLink(value, scope))
  );
}

/** Whether a slot holds an entry of a container, and not a part such as its fields or a key. */
export function isEntrySlot(level: Node, slot: number): boolean {
  const { kind } = level[Slot.Shape];
  if (kind === Kind.Leaf || kind === Kind.Keyed) return false;
  return slot < level.length - 1 || !has(level, Trait.HasFields);
}

/** The key of the entry in a slot. */
export function keyInSlot(level: Node, slot: number): unknown {
  const { keys } = level[Slot.Shape];
  return keys ? keys[slot - Slot.FirstValue] : slot - Slot.FirstValue;
}

/** The reading of the value in a slot. Without one, the slot is final once `detach` has run. */
export function readingOfSlot(
  level: Node,
  slot: number,
  around: Surroundings,
): Reading | undefined {
  const { kind, scope } = level[Slot.Shape];
  const value = level[slot];
  if (isEntrySlot(level, slot)) {
    const isHole = kind === Kind.Array && scope.at(keyInSlot(level, slot)).isIgnored;
    return isHole ? undefined : readingOf(value, scope.at(keyInSlot(level, slot)), around);
  }
  if (kind !== Kind.Keyed) {
    return slot === level.length - 1 && has(level, Trait.HasFields)
      ? { kind: Kind.Fields, scope }
      : undefined;
  }
  if (slot === Slot.FirstValue) return readingOfKeyedValue(sourceOf(level), scope.forKeyedValue);
  return value instanceof PlainData ? undefined : readingOf(value, NO_OPTIONS, around);
}

/** An instance is kept by its fields, so that there is an old value to show and to go back to. */
function readingOfKeyedValue(value: unknown, scope: Scope): Reading | undefined {
  if (!isObject(value)) return undefined;
  const kind = ordinaryKindOf(value) ?? typeOf(value).kind;
  return { kind: kind === Kind.Object && !keepsStateInKeys(value) ? Kind.Reference : kind, scope };
}

/** Copies what a level shares with the user's objects, but does not get a node: bytes and keys. */
export function detach(level: Draft): void {
  const { kind } = level[Slot.Shape];
  if (kind === Kind.Leaf) {
    const content = level[Slot.FirstValue];
    if (content instanceof Uint8Array) level[Slot.FirstValue] = content.slice();
  } else if (kind === Kind.Keyed) {
    const key = level[Slot.FirstValue + 1];
    if (isObject(key) && isPlainData(key)) level[Slot.FirstValue + 1] = new PlainData(key);
  }
}
