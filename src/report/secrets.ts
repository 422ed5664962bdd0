// A `toJSON` may give a password another name, and a `toString` may put it into a sentence. No
// pattern finds it there, so it is found by its text.
import { limitError } from '../values/errors.js';
import { hasToJson } from '../values/instances.js';
import { isCollection, typeOf } from '../values/kinds.js';
import { ROOT } from '../values/paths.js';
import { attempt, isObject } from '../values/primitives.js';
import { ownTextOf } from './format.js';

export const REDACTED = '[redacted]';

export type Entries = [key: unknown, value: unknown][];

/** This ends the search of a getter that makes objects without end. */
const MOST_VALUES = 5_000_000;

/** A secret this short, such as `1`, turns up by chance inside other words. */
const SHORT_SECRET = 3;

/** Returns a test of whether a value has one of these secrets in it, as it is or as a URL spells it. */
export function secretTest(secrets: unknown[]): (value: unknown) => boolean {
  const spellings = textsIn(secrets).flatMap((text) => [
    text,
    attempt(() => encodeURIComponent(text)) ?? text,
  ]);
  const isIn = (text: string, secret: string): boolean =>
    secret.length > SHORT_SECRET
      ? text.includes(secret)
      : text === secret || text.split(/\W/).includes(secret);
  return (value) => textsIn(value).some((text) => spellings.some((secret) => isIn(text, secret)));
}

/** The strings and numbers in a value, however deep. */
function textsIn(value: unknown): string[] {
  const values = new Set([value]);
  for (const item of values) {
    if (values.size > MOST_VALUES) throw limitError('values in one secret (5,000,000)', ROOT);
    if (!isObject(item)) continue;
    for (const [, child] of attempt(() => entriesOfLive(item)) ?? []) values.add(child);
    values.add(ownTextOf(item));
  }
  const isText = (item: unknown): boolean =>
    item !== '' && ['string', 'number', 'bigint'].includes(typeof item);
  return [...values].filter(isText).map(String);
}

export function entriesOfLive(object: object): Entries {
  if (isCollection(typeOf(object).kind)) return [...(object as Map<unknown, unknown>).entries()];
  if (ArrayBuffer.isView(object)) return [];
  // On a copy, an own `toJSON` could still reach the secret.
  return Object.entries(object).filter(([key]) => key !== 'toJSON' || !hasToJson(object));
}

/** For the copy that `redact` made of an entity, the key as which it is written. */
export const keysOfRedacted = new WeakMap<object, unknown>();
