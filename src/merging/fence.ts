// A copy shares functions and instances with its original. A fence stops the user's code on the copy
// where it would read one. Its accessors go on our own copies, and never on a user's object.
import { isCollection, Kind } from '../values/kinds.js';
import { prototypeOf } from '../values/primitives.js';

const READERS_OF_COLLECTIONS = ['get', 'forEach', 'keys', 'values', 'entries', Symbol.iterator];

export class Fence {
  /** The live object at which it last stopped the code, which may have caught the error. */
  reached: unknown;
  readonly #removals: (() => void)[] = [];

  enclose(copy: object, kind: Kind, isLive: (value: unknown) => boolean): void {
    for (const [key, value] of kind === Kind.Leaf ? [] : Object.entries(copy)) {
      if (isLive(value)) this.#block(copy, key, value);
    }
    if (!isCollection(kind)) return;
    const { entries } = (kind === Kind.Map ? Map : Set).prototype;
    const [live] = [...entries.call(copy)].flat().filter(isLive);
    if (live) for (const key of READERS_OF_COLLECTIONS) this.#block(copy, key, live);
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
