// A node is one array, which is faster to check and smaller than an object with a list of values:
//
//   [source, shape, ...values]
//
// `source` is the user's object itself. A value is a primitive, or the node of a child object.
//
//   Object, Fields, Map, Set   one value for each of the shape's keys (a member is its own key)
//   Array                      the elements
//   Leaf                       its content: a primitive, or bytes
//   Keyed                      the value, then its key: a primitive, a PlainData or a node
//   Reference, Checker         nothing
//
// A subclass of a built-in type has one more slot at the end, for the node of its own fields.
// Only this folder knows the layout. A node is never edited once it is part of a record.
import type { MemberKey } from '../values/keys.js';
import { hasNamedFields, isCollection, isContainer, Kind } from '../values/kinds.js';
import { MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { Loop, Shape, shapesOf, Trait } from './shape.js';

export const enum Slot {
  Source,
  Shape,
  FirstValue,
}

export type Node = readonly [source: object, shape: Shape, ...values: unknown[]];

/** A node that is still being built. */
export type Draft = [source: object, shape: Shape, ...values: unknown[]];

/** One level of an object, apart from the layout. */
export interface Content {
  /** Absent for an array or a leaf. */
  keys: readonly unknown[] | undefined;
  values: readonly unknown[];
}

/** Tells a node from the other values in a record. It cannot tell one from a user's array. */
export function isNode(value: unknown): value is Node {
  return Array.isArray(value);
}

export function isNodeOf(kind: Kind, value: unknown): value is Node {
  return isNode(value) && kindOfNode(value) === kind;
}

export function isContainerNode(value: unknown): value is Node {
  return isNode(value) && isContainer(kindOfNode(value));
}

export function isLinkNode(value: unknown): value is Node {
  return isNodeOf(Kind.Reference, value) && has(value, Trait.HoldsLink);
}

/** Whether it is the node of an array, a Set or a Map. */
export function hasMembers(node: Node): boolean {
  return kindOfNode(node) === Kind.Array || isCollection(kindOfNode(node));
}

/** Whether it is the node of an object or a Map. */
export function hasNamedValues(node: Node): boolean {
  return hasNamedFields(kindOfNode(node)) || kindOfNode(node) === Kind.Map;
}

/** Whether it is the node of an array or a Set. */
export function isList(node: Node): boolean {
  return kindOfNode(node) === Kind.Array || kindOfNode(node) === Kind.Set;
}

/** The key that an array's members are paired by. A Set has none, whatever its options. */
export function matchByOf(list: Node): MemberKey | undefined {
  return kindOfNode(list) === Kind.Array ? scopeOfNode(list).matchBy : undefined;
}

/** The user's object. Only a Keyed node can have a primitive here. */
export function sourceOf(node: Node): object {
  return node[Slot.Source];
}

/** What the user's object held where a record has `value`. */
export function originalOf(value: unknown): unknown {
  return isNode(value) ? sourceOf(value) : value;
}

/** Whether a key is not there, or holds `undefined`. A store seldom tells the two apart. */
export function isAbsent(value: unknown): boolean {
  return value === MISSING || originalOf(value) === undefined;
}

export function kindOfNode(node: Node): Kind {
  return node[Slot.Shape].kind;
}

export function scopeOfNode(node: Node): Scope {
  return node[Slot.Shape].scope;
}

export function keysOf(node: Node): readonly unknown[] | undefined {
  return node[Slot.Shape].keys;
}

/** Whether a node has any of these traits. */
export function has(node: Node, traits: Trait): boolean {
  return (node[Slot.Shape].traits & traits) !== 0;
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

/** The node of an object that is held but not looked into. */
export function outsideNode(
  kind: Kind.Reference | Kind.Checker,
  source: object,
  scope: Scope,
): Node {
  const traits = kind === Kind.Checker ? Trait.HoldsChecker : Trait.None;
  return [source, shapesOf(scope).keyless(kind, Loop.None).with(traits)];
}

/** A target as the records of its nested checkers may hold it. */
export function linkToTarget(target: object, scope: Scope): Node {
  return [target, outsideNode(Kind.Checker, target, scope)[Slot.Shape].with(Trait.LinkedTarget)];
}

/** The traits that a node gets from the values that it holds. */
export function inheritedFrom(values: readonly unknown[]): number {
  let traits = Trait.None;
  for (const value of values) if (isNode(value)) traits |= value[Slot.Shape].traits;
  return traits & Trait.Inherited;
}

/** On a cycle, what lies below a node is not known yet, so it claims all that it could inherit. */
export function asGraphNode(draft: Draft): Draft {
  draft[Slot.Shape] = draft[Slot.Shape].revised(Trait.Inherited);
  return draft;
}

/** A node of the same object with other content, as if that had been captured. */
export function withContent(node: Node, { keys, values }: Content, fields = fieldsOf(node)): Node {
  const slots = fields ? [...values, fields] : values;
  const revised = node[Slot.Shape].revised(inheritedFrom(slots) | Trait.Revised);
  const { kind, loop, scope, traits } = revised;
  const shape = keys === revised.keys ? revised : new Shape(kind, loop, scope, keys, traits);
  return [sourceOf(node), shape, ...slots];
}
