// The keys and values that a node holds.
import { MISSING } from '../values/primitives.js';
import { has, inheritedFrom, isNode, type Node, Slot, sourceOf } from './node.js';
import { Shape, Trait } from './shape.js';

/** One level of an object, apart from the layout. */
export interface Content {
  /** Absent for an array or a leaf. */
  keys: readonly unknown[] | undefined;
  values: readonly unknown[];
}

export function keysOf(node: Node): readonly unknown[] | undefined {
  return node[Slot.Shape].keys;
}

/** The number of values, not counting the node of a subclass's fields. */
export function sizeOf(node: Node): number {
  return node.length - Slot.FirstValue - (has(node, Trait.HasFields) ? 1 : 0);
}

export function valueAt(node: Node, index: number): unknown {
  return node[Slot.FirstValue + index];
}

export function valuesOf(node: Node): unknown[] {
  return node.slice(Slot.FirstValue, Slot.FirstValue + sizeOf(node));
}

export function contentOf(node: Node): Content {
  return { keys: keysOf(node), values: valuesOf(node) };
}

/** The key of a value, which in an array is its index. */
export function keyAt(node: Node, index: number): unknown {
  const keys = keysOf(node);
  return keys ? keys[index] : index;
}

/** The position of the value under `key`, or -1. */
export function indexOfKey(node: Node, key: unknown): number {
  if (keysOf(node)) return node[Slot.Shape].indexOf(key);
  return typeof key === 'number' && key < sizeOf(node) ? key : -1;
}

/** The value under `key`, or MISSING. */
export function valueUnder(node: Node, key: unknown): unknown {
  const index = indexOfKey(node, key);
  return index < 0 ? MISSING : valueAt(node, index);
}

/** The own fields of a subclass of a built-in type. */
export function fieldsOf(node: Node): Node | undefined {
  return has(node, Trait.HasFields) ? (node.at(-1) as Node) : undefined;
}

/** A leaf's content. */
export function leafContentOf(node: Node): unknown {
  return valueAt(node, 0);
}

/** The record of a value under `compareBy`. */
export function keyedValueOf(node: Node): unknown {
  return valueAt(node, 0);
}

/** What the `compareBy` key returned. */
export function compareKeyOf(node: Node): unknown {
  return valueAt(node, 1);
}

/** Every node that this one holds directly, its fields included. */
export function childrenOf(node: Node): Node[] {
  const children = [];
  for (let slot = Slot.FirstValue; slot < node.length; slot++) {
    const value = node[slot];
    if (isNode(value)) children.push(value);
  }
  return children;
}

/** A node of the same object with other content, as if that had been captured. */
export function withContent(node: Node, { keys, values }: Content, fields = fieldsOf(node)): Node {
  const slots = fields ? [...values, fields] : values;
  const revised = node[Slot.Shape].revised(inheritedFrom(slots) | Trait.Revised);
  const { kind, loop, scope, traits } = revised;
  const shape = keys === revised.keys ? revised : new Shape(kind, loop, scope, keys, traits);
  return [sourceOf(node), shape, ...slots];
}
