// The keys that tell rows apart: those of `matchBy`, and those of entities.
import { identityOf } from './identity.js';
import { hasEquals, hasToJson, jsonTextOf } from './instances.js';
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
  if (json !== undefined || isPlainData(key)) return `\0${jsonTextOf(key)}`;
  return hasEquals(key) ? prototypeOf(key) : key;
}

/** A nullish key matches nothing. */
export function sameKey(a: unknown, b: unknown): boolean {
  if (isNullish(a) || !sameValue(keyToken(a), keyToken(b))) return false;
  return !isObject(a) || !isObject(b) || !hasEquals(a) || a.equals(b) === true;
}
