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
import { Kind } from '../values/kinds.js';
import type { Scope } from '../values/scope.js';
import { Loop, type Shape, shapesOf, Trait } from './shape.js';

export const enum Slot {
  Source,
  Shape,
  FirstValue,
}

export type Node = readonly [source: object, shape: Shape, ...values: unknown[]];

/** A node that is still being built. */
export type Draft = [source: object, shape: Shape, ...values: unknown[]];

/** Tells a node from the other values in a record. It cannot tell one from a user's array. */
export function isNode(value: unknown): value is Node {
  return Array.isArray(value);
}

/** The user's object. Only a Keyed node can have a primitive here. */
export function sourceOf(node: Node): object {
  return node[Slot.Source];
}

/** What the user's object held where a record has `value`. */
export function originalOf(value: unknown): unknown {
  return isNode(value) ? sourceOf(value) : value;
}

export function scopeOfNode(node: Node): Scope {
  return node[Slot.Shape].scope;
}

/** Whether a node has any of these traits. */
export function has(node: Node, traits: Trait): boolean {
  return (node[Slot.Shape].traits & traits) !== 0;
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
