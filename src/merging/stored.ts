// Reads what a store returned. It has the target's shape, but plain objects may stand for checkers,
// so each level is read under the options of the node that it is set against.
import {
  type Content,
  kindOfNode,
  type Node,
  scopeOfNode,
  sizeOf,
  sourceOf,
  valueUnder,
  withContent,
} from '../records/node.js';
import { checkLength, readContent } from '../records/read.js';
import { hasEquals, hasToJson } from '../values/instances.js';
import { isCheckerOrHidesIt, isInstance, Kind, typeOf } from '../values/kinds.js';
import { type Place, ROOT } from '../values/paths.js';
import { MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

/** Whether `stored` gives the content of this container, and is not another value in its place. */
export function givesContentOf(content: Node, stored: unknown): stored is object {
  if (typeof stored !== 'object' || stored === null) return false;
  const { kind, isCustom, id } = typeOf(stored);
  if (kind !== kindOfNode(content)) return false;
  return !isCustom || (id === typeOf(sourceOf(content)).id && !isValueObject(content));
}

/** Under `deep` it is looked into, but it may be shared or hide state, so it is never edited. */
function isValueObject(content: Node): boolean {
  const source = sourceOf(content);
  if (!isInstance(source) || isCheckerOrHidesIt(source)) return false;
  return hasEquals(source) || hasToJson(source) || sizeOf(content) === 0;
}

/** A checker's record without the fields that `stored` does not name. */
export function namedPartOf(root: Node, stored: object): Node {
  if (kindOfNode(root) !== Kind.Object) return root;
  const keys = readStored(stored, root).keys!.filter((key) => valueUnder(root, key) !== MISSING);
  return withContent(root, { keys, values: keys.map((key) => valueUnder(root, key)) });
}

export function readStored(stored: object, like: Node, place: Place = ROOT): Content {
  return readChecked(stored, kindOfNode(like), scopeOfNode(like), place);
}

export function readChecked(stored: object, kind: Kind, scope: Scope, place: Place): Content {
  checkLength(stored, kind, place);
  return readContent(stored, kind, scope);
}
