import { compareKeyOf, keysOf, leafContentOf, sizeOf, valueAt } from '../records/content.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { Ancestors, isInGraph, mayLoop } from '../records/walk.js';
import { identityOf } from '../values/identity.js';
import { hasEquals, hasToJson, jsonTextOf } from '../values/instances.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import { PlainData } from '../values/plain-data.js';
import { isObject, prototypeOf } from '../values/primitives.js';

/** Looking no deeper than this ends cycles, and gives equal numbers however a cycle is unrolled. */
const LEVELS = 12;
const FIRST_BYTES = 256;

/** The finalizer of MurmurHash3, over two numbers. */
function mix(a: number, b: number): number {
  let hash = Math.imul(a, 31) + b;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

/**
 * Numbers that are equal for equal content, to pair an array's elements with their copies. They
 * only guide the pairing: each pair is compared afterwards, so a false match loses nothing.
 */
export class Fingerprints {
  readonly #numbers = new Map<unknown, number>();
  readonly #known = new PairMap<Node, number, number>();

  constructor(readonly ancestors = new Ancestors()) {}

  of(value: unknown, levels = LEVELS): number {
    if (!isNode(value)) return this.#numberOf(value);
    if (levels === 0 || (isInGraph(value) && this.ancestors.has(sourceOf(value)))) return 0;
    if (!mayLoop(value)) return this.#ofNode(value, levels - 1);
    const known = this.#known.get(value, levels) ?? this.#ofNode(value, levels - 1);
    this.#known.set(value, levels, known);
    return known;
  }

  #ofNode(node: Node, levels: number): number {
    switch (kindOfNode(node)) {
      case Kind.Leaf:
        return this.#ofLeaf(leafContentOf(node));
      case Kind.Keyed:
        return this.#ofCompareKey(compareKeyOf(node), levels);
      case Kind.Reference:
        return this.#ofReference(node);
      case Kind.Checker:
        return this.#numberOf(identityOf(sourceOf(node)));
      default:
        return this.#ofContainer(node, levels);
    }
  }

  #ofContainer(node: Node, levels: number): number {
    const kind = kindOfNode(node);
    const keys = kind === Kind.Set ? undefined : keysOf(node);
    const hasOrder = kind === Kind.Array && !scopeOfNode(node).isUnordered;
    let sum = kind;
    for (let index = 0; index < sizeOf(node); index++) {
      const label = keys ? this.#numberOf(keys[index]) : hasOrder ? index : 0;
      sum = (sum + mix(mix(label, 1), this.of(valueAt(node, index), levels))) | 0;
    }
    return sum;
  }

  #ofLeaf(content: unknown): number {
    return this.#numberOf(
      content instanceof Uint8Array ? content.subarray(0, FIRST_BYTES).join() : content,
    );
  }

  #ofCompareKey(key: unknown, levels: number): number {
    return key instanceof PlainData ? this.#ofPlainData(key.data) : this.of(key, levels);
  }

  #ofPlainData(data: unknown): number {
    if (!isObject(data)) return this.#numberOf(data);
    const parts = Object.entries(data).map(([key, value]) =>
      mix(this.#numberOf(key), this.#ofPlainData(value)),
    );
    return parts.reduce((sum, part) => (sum + part) | 0, 0);
  }

  /** Equal instances have one class and, if they have a `toJSON`, the same JSON. */
  #ofReference(node: Node): number {
    const instance = identityOf(sourceOf(node));
    if (has(node, Trait.HoldsLink) || !hasEquals(instance)) return this.#numberOf(instance);
    return this.#numberOf(hasToJson(instance) ? jsonTextOf(instance) : prototypeOf(instance));
  }

  #numberOf(value: unknown): number {
    return getOrCreate(this.#numbers, value, () => mix(this.#numbers.size, 1));
  }
}
