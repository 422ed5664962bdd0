import { isObject } from './primitives.js';

/** A path as a linked list, so that going one level down costs the same at any depth. */
export interface Place {
  /** Absent at the root, whose key means nothing. */
  parent?: Place | undefined;
  key?: unknown;
}

export function pathOf(place: Place): unknown[] {
  let depth = 0;
  for (let step = place; step.parent; step = step.parent) depth++;
  // An array that is made at its full size has no spare room, which a long list of changes would keep.
  const path = new Array<unknown>(depth);
  for (let step = place; step.parent; step = step.parent) path[--depth] = step.key;
  return path;
}

/** The places from the root down to this one, with both ends. */
export function placesDownTo<Step extends { parent?: Step }>(place: Step): Step[] {
  const places = [];
  for (let step: Step | undefined = place; step; step = step.parent) places.push(step);
  return places.reverse();
}

export const ROOT: Place = {};

export function parsePath(path: unknown, name = 'path'): unknown[] {
  if (Array.isArray(path)) return [...(path as unknown[])];
  const keys = typeof path === 'string' ? path.split('.') : [''];
  if (keys.includes('')) throw badArgument(name, 'a dotted string or an array of keys', path);
  return keys;
}

export function badArgument(name: string, expected: string, value: unknown): TypeError {
  return new TypeError(`${name} must be ${expected}, not ${describe(value)}`);
}

export function checkFunction(name: string, value: unknown): void {
  if (typeof value !== 'function') throw badArgument(name, 'a function', value);
}

/** A forgotten `await` would otherwise pass as an object without fields, and do nothing. */
export function refusePromise(name: string, value: object): void {
  if (typeof (value as Partial<PromiseLike<unknown>>).then !== 'function') return;
  throw new TypeError(`${name} must be the data itself, not a promise. Await it first`);
}

/** Escapes whatever could break a line, drive a terminal or flip the direction of text. */
export function printable(text: string): string {
  return text.replace(
    /[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_C}]/gu,
    (character) => '\\u' + character.charCodeAt(0).toString(16).padStart(4, '0'),
  );
}

/** A short, printable name for a value. It runs none of the value's own code. */
export function describe(value: unknown): string {
  if (isObject(value)) return typeof value;
  const whole = String(value);
  const text = whole.length > 60 ? whole.slice(0, 60) + '…' : whole;
  return printable(typeof value === 'string' ? JSON.stringify(text) : text);
}

/** `lines[2].qty`. The middle of a very long path is left out. */
export function formatPath(path: readonly unknown[]): string {
  if (path.length > 24) return `${formatPath(path.slice(0, 12))}…${formatPath(path.slice(-12))}`;
  const parts = path.map((key) =>
    typeof key === 'string' && /^[\p{L}_$][\p{L}\d_$]{0,59}$/u.test(key)
      ? `.${key}`
      : `[${describe(key)}]`,
  );
  return parts.join('').replace(/^\./, '') || '(root)';
}
