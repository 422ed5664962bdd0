// Reads what a store returned. It has the target's shape, but plain objects may stand for checkers,
// so each level is read under the options of the node that it is set against.
import { type Content, sizeOf, valueUnder, withContent } from '../records/content.js';
import { withValues } from '../records/entries.js';
import { isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { has, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { checkLength, readContent } from '../records/read.js';
import { Trait } from '../records/shape.js';
import { isInheritedValue } from '../values/classes.js';
import { hasEquals, hasToJson, privateStateAgrees } from '../values/instances.js';
import { isCheckerOrHidesIt, isInstance, Kind, typeOf } from '../values/kinds.js';
import { type Place, ROOT } from '../values/paths.js';
import { type Dictionary, MISSING, prototypeOf, put } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

/** Whether `stored` gives the content of this container, and is not another value in its place. */
export function givesContentOf(content: Node, stored: unknown): stored is object {
  if (typeof stored !== 'object' || stored === null) return false;
  const { kind, isCustom, id } = typeOf(stored);
  if (kind !== kindOfNode(content)) return false;
  return !isCustom || (id === typeOf(sourceOf(content)).id && !isValueObject(content, stored));
}

/** Under `deep` it is looked into, but it may be shared or hide state, so it is never edited. */
function isValueObject(content: Node, stored: object): boolean {
  const source = sourceOf(content);
  if (!isInstance(source) || isCheckerOrHidesIt(source)) return false;
  return (
    hasEquals(source) ||
    hasToJson(source) ||
    sizeOf(content) === 0 ||
    !privateStateAgrees(source, stored)
  );
}

/** A checker's record without the fields that `stored` does not name. */
export function namedPartOf(root: Node, stored: object): Node {
  if (kindOfNode(root) !== Kind.Object) return root;
  const keys = readStored(stored, root).keys!.filter((key) => valueUnder(root, key) !== MISSING);
  return withContent(root, { keys, values: keys.map((key) => valueUnder(root, key)) });
}

export function readStored(stored: object, like: Node, place: Place = ROOT): Content {
  const content = readChecked(stored, kindOfNode(like), scopeOfNode(like), place);
  const defaults = inheritedValues(stored, like);
  return defaults.length > 0 ? withValues(content, defaults) : content;
}

/** The names and values that a writer assigned to the object of `like`, with MISSING for a removal. */
export function namedValuesOf(values: object, like: Node): Dictionary {
  const named: Dictionary = { ...values };
  for (const [name, value] of inheritedValues(values, like)) put(named, name, value);
  for (const name of defaultsIn(values, like)) put(named, name, MISSING);
  return named;
}

/** The names that we must inherit too. An own field would be encoded, and displace the rest of a `oneof`. */
export function defaultsIn(stored: object, like: Node): unknown[] {
  const names = inheritedValues(stored, like).map(([name]) => name);
  const { include } = scopeOfNode(like);
  return names.filter((name) => isInheritedValue(stored, name) && !include.includes(name));
}

/** A protobufjs message leaves a field that has its default to the prototype. That is no missing field. */
function inheritedValues(stored: object, like: Node): [string, unknown][] {
  const isOfOneClass =
    isNodeOf(Kind.Object, like) &&
    has(like, Trait.Unusual) &&
    prototypeOf(stored) === prototypeOf(sourceOf(like));
  if (!isOfOneClass) return [];
  const entries: [string, unknown][] = [];
  for (const name in stored) {
    if (Object.hasOwn(stored, name) || valueUnder(like, name) === MISSING) continue;
    const value = (stored as Dictionary)[name];
    if (typeof value !== 'function') entries.push([name, value]);
  }
  return entries;
}

export function readChecked(stored: object, kind: Kind, scope: Scope, place: Place): Content {
  checkLength(stored, kind, place);
  return readContent(stored, kind, scope);
}
