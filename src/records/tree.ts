// Captures data on the assumption that it is a tree of modest depth, as most data is. Looking every
// object up to find cycles would cost several times as much as the rest, so objects are only sampled.
import { keepOptimised } from '../values/keep-optimised.js';
import { isContainer, Kind, kindOf, ordinaryKindOf } from '../values/kinds.js';
import { isFrozen, isObject, sameValue, sameValues } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { childrenOf, fieldsOf, keysOf, sizeOf, valueAt, valueUnder } from './content.js';
import { kindOfNode } from './node-kinds.js';
import { type Draft, has, isNode, type Node, scopeOfNode, Slot, sourceOf } from './node.js';
import { isTooLong, readLevel, readOrdinary } from './read.js';
import { refresh, type Rereader } from './refresh.js';
import { Trait } from './shape.js';
import {
  detach,
  isEntrySlot,
  keyInSlot,
  linkAbove,
  type Reading,
  readingOfSlot,
  type Surroundings,
} from './slots.js';

const DEEPEST_TREE = 300;
const SLOTS_PER_SAMPLE = 256;
/** This many slots may be repeats before their share counts at all. */
const REPEATS_ALLOWED = 2000;
const LONG_LIST = 32;
const SEARCH_BACKOFF = 8;

/** Thrown through the recursion when the data turns out to be no such tree. */
const NOT_A_TREE = Symbol('not a tree');

/** Returns nothing if the data has cycles or heavy sharing, or is very deep. */
export function captureTree(
  source: object,
  { kind, scope }: Reading,
  previous: unknown,
  around: Surroundings,
): Node | undefined {
  try {
    return new TreeCapture(around).capture(source, kind, scope, previous, around.depth ?? 0);
  } catch (error) {
    if (error === NOT_A_TREE) return undefined;
    throw error;
  }
}

class TreeCapture implements Rereader {
  #unsampled = 0;
  #sampledSlots = 0;
  #repeatedSlots = 0;
  #samples: Set<object> | undefined;

  constructor(readonly around: Surroundings) {}

  capture(source: object, kind: Kind, scope: Scope, previous: unknown, depth: number): Node {
    return isNodeFor(previous, source, scope) && kindOfNode(previous) === kind
      ? refresh(previous, kind, depth, this)
      : this.#read(source, kind, scope, previous, depth);
  }

  reread(previous: Node, kind: Kind | undefined, depth: number): Node {
    const source = sourceOf(previous);
    const scope = scopeOfNode(previous);
    return this.#read(source, kind ?? kindOf(source, scope)!, scope, previous, depth);
  }

  #read(source: object, kind: Kind, scope: Scope, previous: unknown, depth: number): Node {
    if (isTooLong(source, kind)) throw NOT_A_TREE;
    const level = readLevel(source, kind, scope);
    detach(level);
    return this.#complete(level, previous, depth);
  }

  /** Gives each child of a level its node. Returns `previous` itself if nothing is new. */
  #complete(level: Draft, previous: unknown, depth: number): Node {
    if (depth > DEEPEST_TREE) throw NOT_A_TREE;
    this.#sample(level);
    const shape = level[Slot.Shape];
    const earlier = isNode(previous) ? new EarlierChildren(previous, level) : undefined;
    let traits = Trait.None;
    let holdsOnlyConstants = true;
    for (let slot: number = Slot.FirstValue; slot < level.length; slot++) {
      if (!isObject(level[slot]) && !shape.scope.keysPrimitives) continue;
      const child = this.#captureSlot(level, slot, earlier?.at(slot), depth + 1);
      if (!child) continue;
      level[slot] = child;
      holdsOnlyConstants &&= has(child, Trait.Constant);
      traits |= child[Slot.Shape].traits | (level.length > LONG_LIST ? Trait.Large : Trait.None);
    }
    const constant = holdsOnlyConstants && isConstantLevel(level) ? Trait.Constant : Trait.None;
    level[Slot.Shape] = shape.with((traits & Trait.Inherited) | constant);
    return earlier && isSameNode(earlier.previous, level) ? earlier.previous : level;
  }

  #captureSlot(level: Draft, slot: number, previous: unknown, depth: number): Node | undefined {
    const value = level[slot] as object;
    const { around } = this;
    const isAbove = value === around.target || around.nodeAbove?.(value) !== undefined;

    // Most values are ordinary, and no option decides their kind. They are spared the general reading.
    if (!isAbove && isEntrySlot(level, slot) && isObject(value)) {
      const scope = level[Slot.Shape].scope.at(keyInSlot(level, slot));
      const isLeftToItself = !scope.byReference && !scope.keyRuleFor(value);
      if (isLeftToItself && isNodeFor(previous, value, scope)) {
        return refresh(previous, undefined, depth, this);
      }
      const kind = isLeftToItself ? ordinaryKindOf(value) : undefined;
      if (kind !== undefined && !isTooLong(value, kind)) {
        return this.#complete(readOrdinary(value, kind, scope), previous, depth);
      }
    }

    const reading = readingOfSlot(level, slot, around);
    if (!reading) return undefined;
    const { kind } = reading;
    if (isAbove && isEntrySlot(level, slot)) {
      const isCycle = isContainer(kind) || linkAbove(value, reading, around);
      if (isCycle) throw NOT_A_TREE;
    }
    return this.capture(value, kind, reading.scope, previous, depth);
  }

  /**
   * Notes one object in every so many slots. A cycle or heavy sharing soon brings samples round
   * again. Light sharing is let through, since a tree is much faster to save than a graph.
   */
  #sample(level: Draft): void {
    const content = level[Slot.FirstValue];
    const isBytes = level[Slot.Shape].kind === Kind.Leaf && content instanceof Uint8Array;
    this.#unsampled += isBytes ? content.length / 8 : level.length;
    if (this.#unsampled < SLOTS_PER_SAMPLE) return;

    this.#samples ??= new Set();
    if (this.#samples.has(sourceOf(level))) this.#repeatedSlots += this.#unsampled;
    this.#samples.add(sourceOf(level));
    this.#sampledSlots += this.#unsampled;
    this.#unsampled = 0;
    if (this.#repeatedSlots > REPEATS_ALLOWED + this.#sampledSlots / 3) throw NOT_A_TREE;
  }
}

/** Freezing does not stop a getter from giving another value, nor a Date or a Map from being edited. */
function isConstantLevel(level: Node): boolean {
  const source = sourceOf(level);
  const { kind, scope } = level[Slot.Shape];
  if (kind !== Kind.Object && kind !== Kind.Array) return false;
  if (!isFrozen(source)) return false;
  if (has(level, Trait.Unusual) || scope.isInsideKeyed || scope.include.length > 0) return false;
  for (let slot: number = Slot.FirstValue; slot < level.length; slot++) {
    if (Object.getOwnPropertyDescriptor(source, keyInSlot(level, slot) as string)?.get) {
      return false;
    }
  }
  return true;
}

function isNodeFor(previous: unknown, source: object, scope: Scope): previous is Node {
  return (
    isNode(previous) &&
    sourceOf(previous) === source &&
    scopeOfNode(previous) === scope &&
    !has(previous, Trait.InGraph)
  );
}

function isSameNode(previous: Node, level: Node): boolean {
  if (previous.length !== level.length || sourceOf(previous) !== sourceOf(level)) return false;
  for (let slot: number = Slot.FirstValue; slot < level.length; slot++) {
    if (!sameValue(previous[slot], level[slot])) return false;
  }
  const old = previous[Slot.Shape];
  const now = level[Slot.Shape];
  if (old === now) return true;
  const isAlike = old.kind === now.kind && old.scope === now.scope && old.traits === now.traits;
  return isAlike && sameValues(old.keys ?? [], now.keys ?? []);
}

/** Finds, for each slot of a new level, the node that its value most likely had before. */
class EarlierChildren {
  readonly #hasSameKeys: boolean;
  #bySource: Map<unknown, Node> | undefined;
  #misses = 0;
  #nextSearch = 1;

  constructor(
    readonly previous: Node,
    readonly level: Draft,
  ) {
    this.#hasSameKeys = sameValues(keysOf(previous) ?? NO_KEYS, keysOf(level) ?? NO_KEYS);
  }

  at(slot: number): unknown {
    const { previous, level } = this;
    if (slot === level.length - 1 && has(level, Trait.HasFields)) return fieldsOf(previous);
    if (!this.#hasSameKeys) return valueUnder(previous, keyInSlot(level, slot));
    const index = slot - Slot.FirstValue;
    const inPlace = index < sizeOf(previous) ? valueAt(previous, index) : undefined;
    const isInPlace = isNode(inPlace) && sourceOf(inPlace) === level[slot];
    if (isInPlace || keysOf(level) || previous.length <= LONG_LIST) return inPlace;
    return this.#findMoved(level[slot]) ?? inPlace;
  }

  /**
   * An insert or a removal shifts the elements, which should not all be recorded anew. But a list
   * of copies would pay for the table in vain, so it is only made once a rare search has succeeded.
   */
  #findMoved(element: unknown): Node | undefined {
    if (!this.#bySource && ++this.#misses === this.#nextSearch) {
      this.#nextSearch *= SEARCH_BACKOFF;
      const children = childrenOf(this.previous);
      if (children.some((child) => sourceOf(child) === element)) {
        this.#bySource = new Map(children.map((child) => [sourceOf(child), child]));
      }
    }
    return this.#bySource?.get(element);
  }
}

const NO_KEYS: unknown[] = [];

keepOptimised(new TreeCapture({ target: {}, scope: NO_OPTIONS }));
