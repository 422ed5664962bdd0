// Turns nodes back into values that share nothing with the user's objects.
import { Comparer, sameRecord } from '../compare/comparer.js';
import { NOTHING_RECORDED, type Version, type Versions } from '../compare/versions.js';
import {
  fieldsOf,
  keyAt,
  keyedValueOf,
  leafContentOf,
  sizeOf,
  valueAt,
  valuesOf,
} from '../records/content.js';
import { isIntact } from '../records/holds.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { mayLoop } from '../records/walk.js';
import { classInfoOf } from '../values/classes.js';
import { isRawJson } from '../values/instances.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { createContainer, isCheckerOrHidesIt, isInstance, Kind, typeOf } from '../values/kinds.js';
import { createLeaf, type LeafName } from '../values/leaves.js';
import { PairMap } from '../values/maps.js';
import { attempt, isObject, prototypeOf, put } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { carryUnrecorded, fallBackOn } from './unrecorded-state.js';

export interface CopyRules {
  /** The record to copy in place of a nested checker. Without one, the checker stays itself. */
  contentOf: Version;
  /** Whether a node's own object is given instead of a copy. */
  keeps?(node: Node): boolean;
  /** The copies do not fall back on their originals, and so show what they lack. */
  standsAlone?: boolean;
  onCopy?(copy: object, node: Node): void;
  /** A `toJSON` for the copy of a node, in place of one that might not work there. */
  toJsonOf?(node: Node): ((key: string) => unknown) | undefined;
}

/** It is a class for the reason given at `Cell`, in values/maps.ts. */
class Started {
  readonly copy: object;

  constructor(readonly node: Node) {
    this.copy = createUnfilled(node);
  }
}

/** Its copies keep their cycles and their sharing, among one another too. */
export class Copier {
  /** By object and scope, the first node that was copied. Others follow in `#otherCopies`. */
  readonly #copies = new PairMap<object, Scope, Started>();
  #otherCopies: Map<Node, object> | undefined;
  readonly #unfilled: Started[] = [];

  constructor(readonly rules: CopyRules) {}

  readonly copy = (value: unknown): unknown => {
    if (!isNode(value)) return value;
    const copy = this.#start(value);
    for (let next = this.#unfilled.pop(); next; next = this.#unfilled.pop()) this.#finish(next);
    return copy;
  };

  #start(value: unknown): unknown {
    if (!isNode(value)) return value;
    if (this.rules.keeps?.(value)) return sourceOf(value);
    switch (kindOfNode(value)) {
      case Kind.Reference:
        return sourceOf(value);
      case Kind.Checker:
        return this.#start(this.rules.contentOf(value)) ?? sourceOf(value);
      case Kind.Keyed:
        return this.#startKeyed(value);
      default:
        return this.#cannotBeCopied(value) ? sourceOf(value) : this.#startContainer(value);
    }
  }

  /** A Date with private state would become a plain one, which may be written as another value. */
  #cannotBeCopied(node: Node): boolean {
    const source = sourceOf(node);
    if (kindOfNode(node) !== Kind.Leaf) return isRawJson(source);
    return (
      has(node, Trait.Unusual) &&
      !this.rules.standsAlone &&
      classInfoOf(source).hasPrivateState &&
      isIntact(node)
    );
  }

  #startContainer(node: Node): object {
    const first = this.#copies.get(sourceOf(node), scopeOfNode(node));
    if (first && (first.node === node || isSameTree(first.node, node))) return first.copy;
    const known = first && this.#otherCopies?.get(node);
    if (known) return known;

    const started = new Started(node);
    this.rules.onCopy?.(started.copy, node);
    if (first) {
      this.#otherCopies ??= new Map();
      this.#otherCopies.set(node, started.copy);
    } else {
      this.#copies.set(sourceOf(node), scopeOfNode(node), started);
    }
    // A plain tree is shallow, so it needs no work list.
    if (mayLoop(node)) this.#unfilled.push(started);
    else this.#finish(started);
    return started.copy;
  }

  #finish({ node, copy }: Started): void {
    this.#fill(node, copy);
    // The class comes last, so that none of its setters or overridden methods has run.
    if (has(node, Trait.Unusual)) this.#restoreClass(node, copy);
  }

  /** A value object that cannot be copied is of more use as itself, as long as its key is the same. */
  #startKeyed(keyed: Node): unknown {
    const value = keyedValueOf(keyed);
    const source = sourceOf(keyed);
    if (!isObject(source) || !isInstance(source) || canBeCopied(keyed)) return this.#start(value);
    return hasKeyOf(keyed, source) ? source : this.#start(value);
  }

  #fill(node: Node, copy: object): void {
    const kind = kindOfNode(node);
    const size = kind === Kind.Leaf ? 0 : sizeOf(node);
    for (let index = 0; index < size; index++) {
      const value = this.#start(valueAt(node, index));
      if (kind === Kind.Array) (copy as unknown[])[index] = value;
      else if (kind === Kind.Set) (copy as Set<unknown>).add(value);
      else if (kind === Kind.Map) (copy as Map<unknown, unknown>).set(keyAt(node, index), value);
      else put(copy, keyAt(node, index), value);
    }
    const fields = fieldsOf(node);
    if (fields) this.#fill(fields, copy);
  }

  #restoreClass(node: Node, copy: object): void {
    const source = sourceOf(node);
    if (keepsItsClass(node)) Object.setPrototypeOf(copy, prototypeOf(source));
    if (typeOf(source).isCustom && !this.rules.standsAlone) {
      if (isUnderDeep(node)) carryUnrecorded(source, copy, scopeOfNode(node));
      fallBackOn(source, copy);
    }
    const toJSON = this.rules.toJsonOf?.(node);
    if (toJSON) {
      Object.defineProperty(copy, 'toJSON', { value: toJSON, writable: true, configurable: true });
    }
  }
}

/** Copies values as they were. A checker or a value object that has not changed stays itself. */
export function oldValueCopier(versions: Versions): Copier {
  const comparer = new Comparer(versions);
  return new Copier({
    contentOf: (checker) =>
      comparer.same(checker, checker) ? undefined : versions.before(checker),
    keeps: isUneditedInstance,
  });
}

/** A tree has a node for each place of a shared object. */
function isSameTree(a: Node, b: Node): boolean {
  const areTrees = !has(a, Trait.InGraph) && !has(b, Trait.InGraph);
  return areTrees && sameRecord(a, b);
}

/** An array starts as the node's values, so that it has its full size and no spare room. */
function createUnfilled(node: Node): object {
  if (kindOfNode(node) === Kind.Array) return valuesOf(node);
  if (kindOfNode(node) !== Kind.Leaf) return createContainer(kindOfNode(node));
  if (!has(node, Trait.Unusual)) return new Date(leafContentOf(node) as number);
  const source = sourceOf(node);
  return createLeaf(typeOf(source).name as LeafName, leafContentOf(node), source);
}

function isUnderDeep(node: Node): boolean {
  const [source, { deep, isInsideKeyed }] = [sourceOf(node), scopeOfNode(node)];
  return deep.length > 0 && !isInsideKeyed && isInstance(source) && !isCheckerOrHidesIt(source);
}

/** A copy is plain if the most ordinary uses of its class would need state that it lacks. */
function keepsItsClass(node: Node): boolean {
  const source = sourceOf(node);
  const { isCustom, isImitation } = typeOf(source);
  if (isImitation || scopeOfNode(node).include.length > 0) return false;
  if (!isCustom) return true;
  const { hasPrivateState, overridesBuiltIns } = classInfoOf(source);
  return !(hasPrivateState && overridesBuiltIns);
}

/** Whether the copy of an instance can do all that the instance can. */
export function copiesFaithfully(node: Node): boolean {
  return sizeOf(node) > 0 && keepsItsClass(node) && !classInfoOf(sourceOf(node)).hasPrivateState;
}

/** State can hide in a WeakMap too, so the proof of a copy is that it has the original's key. */
function canBeCopied(keyed: Node): boolean {
  const value = keyedValueOf(keyed) as Node;
  return (
    copiesFaithfully(value) &&
    hasKeyOf(
      keyed,
      new Copier({ contentOf: NOTHING_RECORDED, standsAlone: true }).copy(value) as object,
    )
  );
}

function hasKeyOf(keyed: Node, value: object): boolean {
  const scope = scopeOfNode(keyed);
  const now = attempt(() => captureAlone(value, scope, keyed));
  return isNode(now) && sameRecord(keyed, now);
}

/** Whether an instance under `compareBy` is as it was, as far as its key or its fields can tell. */
function isUneditedInstance(keyed: Node): boolean {
  const source = sourceOf(keyed);
  if (kindOfNode(keyed) !== Kind.Keyed || !isObject(source) || !isInstance(source)) return false;
  return hasKeyOf(keyed, source) || isIntact(keyedValueOf(keyed) as Node);
}

const idle = new Copier({ contentOf: NOTHING_RECORDED });
idle.copy(captureAlone({}, NO_OPTIONS));
keepOptimised(idle);
