// The keys that tell rows apart: those of `matchBy`, and those of entities.
import { identityOf } from './identity.js';
import { hasEquals, hasToJson, jsonTextOf } from './instances.js';
import { getOrCreate } from './maps.js';
import { badArgument } from './paths.js';
import { isPlainData } from './plain-data.js';
import {
  attempt,
  type Dictionary,
  isNullish,
  isObject,
  MISSING,
  prototypeOf,
  sameValue,
} from './primitives.js';

/** A field name, or a function of the element. */
export type MemberKey = string | ((element: unknown) => unknown);

/** The fields that tell objects apart where no option names a key. */
export const ID_FIELDS = ['id', '_id'];

export function checkKey(key: unknown, name: string): MemberKey {
  if (typeof key === 'function' || (typeof key === 'string' && key !== '')) return key as MemberKey;
  throw badArgument(name, 'a field name or a function', key);
}

export function keyOfLive(key: MemberKey, element: unknown): unknown {
  if (isNullish(element)) return undefined;
  return identityOf(typeof key === 'string' ? (element as Dictionary)[key] : key(element));
}

/** A value that is the same for equal keys. That of an ObjectId is its text, as JSON has it. */
export function keyToken(key: unknown): unknown {
  if (!isObject(key)) return key ?? MISSING;
  const json = hasToJson(key) ? attempt(() => key.toJSON('')) : undefined;
  if (typeof json === 'string' || typeof json === 'number') return json;
  const text = json !== undefined || isPlainData(key) ? jsonTextOf(key) : undefined;
  if (text !== undefined) return `\0${text}`;
  if (!hasEquals(key)) return key;
  // A Long has no JSON, and a driver gives a small one back as a number.
  if (!('low' in key && 'high' in key)) return prototypeOf(key);
  return Number.isSafeInteger(Number(key)) ? Number(key) : String(key);
}

/** A nullish key matches nothing. */
export function sameKey(a: unknown, b: unknown): boolean {
  if (isNullish(a)) return false;
  if (sameValue(a, b)) return true;
  if (!sameValue(keyToken(a), keyToken(b))) return false;
  return !isObject(a) || !isObject(b) || !hasEquals(a) || a.equals(b) === true;
}

/** Finds a key in a list: the very same one, or else the first that is the same by `sameKey`. */
export class KeyIndex {
  readonly #byIdentity = new Map<unknown, number>();
  /** Primitives are their own tokens, so this has only the objects. */
  readonly #byToken = new Map<unknown, number[]>();

  constructor(readonly keys: readonly unknown[]) {
    keys.forEach((key, index) => {
      if (isNullish(key) || key === MISSING || this.#byIdentity.has(key)) return;
      this.#byIdentity.set(key, index);
      if (isObject(key)) getOrCreate(this.#byToken, keyToken(key), () => []).push(index);
    });
  }

  has(key: unknown): boolean {
    return this.indexOf(key) >= 0;
  }

  indexOf(key: unknown): number {
    return this.#byIdentity.get(key) ?? this.firstLike(key);
  }

  /** The same index for all keys that are the same, or -1. */
  firstLike(key: unknown): number {
    const token = keyToken(key);
    const isLike = (index: number): boolean => sameKey(this.keys[index], key);
    return this.#byIdentity.get(token) ?? this.#byToken.get(token)?.find(isLike) ?? -1;
  }
}
