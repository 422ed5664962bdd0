// What sort of value a record has at a place.
import type { MemberKey } from '../values/keys.js';
import { hasNamedFields, isCollection, isContainer, Kind } from '../values/kinds.js';
import { MISSING } from '../values/primitives.js';
import { has, isNode, type Node, originalOf, scopeOfNode, Slot } from './node.js';
import { Trait } from './shape.js';

export function kindOfNode(node: Node): Kind {
  return node[Slot.Shape].kind;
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

/** Whether a key is not there, or holds `undefined`. A store seldom tells the two apart. */
export function isAbsent(value: unknown): boolean {
  return value === MISSING || originalOf(value) === undefined;
}
