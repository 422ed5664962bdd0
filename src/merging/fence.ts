// A copy shares functions and instances with its original. A fence stops the user's code on the copy
// where it would read one. Its accessors go on our own copies, and never on a user's object.
import { kindOfNode } from '../records/node-kinds.js';
import type { Node } from '../records/node.js';
import { isCollection, Kind } from '../values/kinds.js';
import { prototypeOf } from '../values/primitives.js';

const READERS_OF_COLLECTIONS = ['get', 'forEach', 'keys', 'values', 'entries', Symbol.iterator];

export class Fence {
  /** The live object at which it last stopped the code, which may have caught the error. */
  reached: unknown;
  /** The live objects that it has been put in front of. */
  readonly blocked = new Set<unknown>();
  readonly #enclosed = new Set<unknown>();
  readonly #removals: (() => void)[] = [];

  /** @param copies Each with the node that it was made from. Those that are enclosed already are left as they are. */
  enclose(copies: ReadonlyMap<unknown, Node>, isLive: (value: unknown) => boolean): void {
    for (const [copy, node] of copies as Map<object, Node>) {
      const kind = kindOfNode(node);
      if (kind === Kind.Leaf || this.#enclosed.has(copy)) continue;
      this.#enclosed.add(copy);
      for (const [key, value] of Object.entries(copy)) {
        if (isLive(value)) this.#block(copy, key, value);
      }
      if (!isCollection(kind)) continue;
      const { entries } = (kind === Kind.Map ? Map : Set).prototype;
      const [live] = [...entries.call(copy)].flat().filter(isLive);
      if (live) for (const key of READERS_OF_COLLECTIONS) this.#block(copy, key, live);
    }
  }

  /** Something of a live object's class that can be passed around, but not used. */
  decoyOf(live: object): object {
    const decoy: object = Object.create(prototypeOf(live));
    for (const key of Reflect.ownKeys(live)) this.#block(decoy, key, live, true);
    return Object.preventExtensions(decoy);
  }

  remove(): void {
    for (const removal of this.#removals.splice(0)) removal();
  }

  /** Putting another value in a live one's place does not use it, unless the holder is the decoy. */
  #block(holder: object, key: PropertyKey, live: unknown, blocksWrites = false): void {
    const old = Object.getOwnPropertyDescriptor(holder, key);
    this.blocked.add(live);
    const get = (): never => {
      this.reached = live;
      throw new TypeError('a copy cannot use what it shares with its original');
    };
    const set = (value: unknown) => Object.defineProperty(holder, key, { value, writable: true });
    Object.defineProperty(holder, key, { get, set: blocksWrites ? get : set, configurable: true });
    this.#removals.push(() => {
      if (Object.getOwnPropertyDescriptor(holder, key)?.get !== get) return;
      if (old) Object.defineProperty(holder, key, old);
      else Reflect.deleteProperty(holder, key);
    });
  }
}
