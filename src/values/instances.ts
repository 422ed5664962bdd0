// What an instance says about itself, through `equals` and `toJSON`.
import { classInfoOf } from './classes.js';
import {
  attempt,
  type Dictionary,
  isObject,
  liveField,
  prototypeOf,
  sameValue,
} from './primitives.js';

export function hasToJson(value: unknown): value is { toJSON(key: string): unknown } {
  return isObject(value) && typeof (value as Dictionary).toJSON === 'function';
}

export function hasEquals(value: object): value is { equals(other: unknown): unknown } {
  return typeof (value as Dictionary).equals === 'function';
}

/** A value from `JSON.rawJSON`, in the engines that have it. */
export function isRawJson(value: object): value is { rawJSON: string } {
  return (JSON as { isRawJSON?(value: object): boolean }).isRawJSON?.(value) ?? false;
}

/** Spells out what `JSON.stringify` would refuse, or show as empty. */
function spellOut(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return `${value}n`;
  return value instanceof Map || value instanceof Set ? [...value] : value;
}

/** An instance's JSON as text to compare, or nothing if it cannot be had. */
export function jsonTextOf(instance: object): string | undefined {
  return attempt(() => JSON.stringify([instance], spellOut));
}

/**
 * Whether `equals` and `toJSON`, where they exist, both find two instances alike. A model's
 * `equals` often compares ids alone, so it cannot vouch for the rest of what would be stored.
 */
export function instancesAgree(old: object, now: object): boolean {
  if (hasEquals(old) && old.equals(now) !== true) return false;
  if (!hasToJson(old)) return true;
  const text = jsonTextOf(old);
  return text !== undefined && text === jsonTextOf(now);
}

/** Whether a class has getters, which may tell of private state. */
export function hasGetters(instance: object): boolean {
  return classInfoOf(instance).getters.length > 0;
}

/** Whether the getters of private state give the same primitives for two instances of one class. */
export function privateStateAgrees(old: object, now: object): boolean {
  const { getters, hasPrivateState } = classInfoOf(old);
  // Compiled code may hide its private state from a reading of the class. No copy has it, though.
  const copies = hasPrivateState || getters.length === 0 ? [] : [old, now].map(copyOfFields);
  return getters.every((name) => {
    if (copies.some((copy) => liveField(copy, name) !== undefined)) return true;
    const [a, b] = [old, now].map((instance) => liveField(instance, name));
    return sameValue(a, b) || (isObject(a) && isObject(b));
  });
}

function copyOfFields(instance: object): object {
  return Object.create(prototypeOf(instance), Object.getOwnPropertyDescriptors(instance));
}
