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
import { checkDepth } from '../values/errors.js';
import { hasEquals, hasToJson, isRawJson } from '../values/instances.js';
import type { MemberKey } from '../values/keys.js';
import {
  addEntry,
  createContainer,
  isCheckerOrHidesIt,
  isInstance,
  Kind,
  typeOf,
} from '../values/kinds.js';
import { createLeaf, type LeafName, readLeaf } from '../values/leaves.js';
import { type Place, ROOT } from '../values/paths.js';
import { isObject, MISSING, prototypeOf } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';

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

export function isList(node: Node): boolean {
  return kindOfNode(node) === Kind.Array || kindOfNode(node) === Kind.Set;
}

/** The key that an array's members are merged by. A Set is one value whatever its options. */
export function matchByOf(list: Node): MemberKey | undefined {
  return kindOfNode(list) === Kind.Array ? scopeOfNode(list).matchBy : undefined;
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

function readChecked(stored: object, kind: Kind, scope: Scope, place: Place): Content {
  checkLength(stored, kind, place);
  return readContent(stored, kind, scope);
}

interface Unfilled {
  stored: object;
  copy: object;
  scope: Scope;
  depth: number;
}

/** Gives the values to put into the target: copies of plain data, and anything else as it is. */
export class StoredValues {
  /** What stands in the target for each stored object: its copy, or what it was merged into. */
  readonly counterparts = new Map<unknown, object>();
  readonly #unfilled: Unfilled[] = [];

  take(stored: unknown, scope: Scope, place: Place): unknown {
    const value = this.#start(stored, scope, 0);
    for (let next = this.#unfilled.pop(); next; next = this.#unfilled.pop()) {
      checkDepth(next.depth, place);
      this.#fill(next, place);
    }
    return value;
  }

  #start(stored: unknown, scope: Scope, depth: number): unknown {
    const known = this.counterparts.get(stored);
    if (known) return known;
    if (!isObject(stored) || scope.byReference || scope.isIgnored || !isCopiedWhenTaken(stored)) {
      return stored;
    }
    const copy = createLike(stored);
    this.counterparts.set(stored, copy);
    if (typeOf(stored).kind !== Kind.Leaf) this.#unfilled.push({ stored, copy, scope, depth });
    return copy;
  }

  #fill({ stored, copy, scope, depth }: Unfilled, place: Place): void {
    const { keys, values } = readChecked(stored, typeOf(stored).kind, NO_OPTIONS, place);
    values.forEach((item, index) => {
      const key = keys ? keys[index] : index;
      addEntry(copy, key, this.#start(item, scope.at(key), depth + 1));
    });
  }
}

function isCopiedWhenTaken(stored: object): boolean {
  return !typeOf(stored).isCustom && !isCheckerOrHidesIt(stored) && !isRawJson(stored);
}

function createLike(stored: object): object {
  const { kind, name } = typeOf(stored);
  if (kind !== Kind.Leaf) return createContainer(kind);
  const copy = createLeaf(name as LeafName, readLeaf(name as LeafName, stored), stored);
  return Object.setPrototypeOf(copy, prototypeOf(stored));
}
