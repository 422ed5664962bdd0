// A few primitives from each element of a list, read alike from a record and from stored data. Only
// elements with equal summaries are compared, which keeps the pairing of a long list linear.
import { keyAt, leafContentOf, sizeOf, valueAt } from '../records/content.js';
import { entryOf } from '../records/entries.js';
import { isAbsent, isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode } from '../records/node.js';
import { Kind, typeOf } from '../values/kinds.js';
import { type LeafName, readLeaf } from '../values/leaves.js';
import { type Dictionary, isNullish, isObject, MISSING } from '../values/primitives.js';

const MOST_PATHS = 16;
const MOST_STEPS = 100;

export class Summaries {
  readonly #paths: unknown[][] = [];

  /** It goes by the places that one sample from each side has in common. */
  constructor(
    readonly contentOf: (value: unknown) => Node | undefined,
    sample: unknown,
    storedSample: unknown,
    isLeftOut: (name: unknown, own: unknown) => boolean,
  ) {
    const pending = [{ path: [] as unknown[], value: sample, stored: storedSample }];
    for (const { path, value, stored } of pending) {
      const content = contentOf(value);
      const isTelling = !isNode(value) || isNodeOf(Kind.Leaf, value);
      if (isTelling && this.#paths.length < MOST_PATHS) this.#paths.push(path);
      if (!content || (kindOfNode(content) === Kind.Array && scopeOfNode(content).isUnordered)) {
        continue;
      }
      for (let index = 0; index < sizeOf(content) && pending.length < MOST_STEPS; index++) {
        const key = keyAt(content, index);
        const part = storedUnder(stored, key);
        const own = valueAt(content, index);
        if (part === undefined || isAbsent(own) || (path.length === 0 && isLeftOut(key, own))) {
          continue;
        }
        pending.push({ path: [...path, key], value: own, stored: part });
      }
    }
  }

  ofRecorded(element: unknown): string {
    return this.#summarise(isNode(element), element, (path) => {
      const value = path.reduce((holder, key) => this.#recordedUnder(holder, key), element);
      return isNodeOf(Kind.Leaf, value) ? leafContentOf(value) : value;
    });
  }

  ofStored(element: unknown): string {
    return this.#summarise(isObject(element), element, (path) => {
      const value = path.reduce(storedUnder, element);
      const isLeaf = isObject(value) && typeOf(value).kind === Kind.Leaf;
      return isLeaf ? readLeaf(typeOf(value).name as LeafName, value) : value;
    });
  }

  #summarise(hasParts: boolean, element: unknown, valueAt: (path: unknown[]) => unknown): string {
    const values = hasParts ? this.#paths.map(valueAt) : [element];
    return values
      .map((value) =>
        isObject(value) || isNullish(value) || value === MISSING ? '' : String(value),
      )
      .join();
  }

  #recordedUnder(holder: unknown, key: unknown): unknown {
    const content = this.contentOf(holder);
    return content && entryOf(content, key).value;
  }
}

/** A Set has no places that a copy of it would share. */
function storedUnder(holder: unknown, key: unknown): unknown {
  if (!isObject(holder)) return undefined;
  const { kind } = typeOf(holder);
  if (kind === Kind.Map) return (holder as Map<unknown, unknown>).get(key);
  return kind === Kind.Set || isObject(key) ? undefined : (holder as Dictionary)[key as string];
}
