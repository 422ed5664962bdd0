import { isContainer, Kind } from '../values/kinds.js';
import { isIndex, isObject, sameValue } from '../values/primitives.js';
import { nameOf } from '../values/scope.js';
import { alike, type Pair } from './compare.js';
import { open } from './recorded.js';
import { type Body, hasEntries, MISSING, View } from './view.js';

/** What a container holds under a key. */
export interface Entry {
  /** The container, or its Fields. */
  holder: View;
  body: Body;
  key: unknown;
  /** -1 if the key is not there. */
  index: number;
  value: unknown;
}

/** Looks among own entries only, so a path can never reach a prototype. */
export function entryOf(holder: View, name: unknown): Entry {
  const body = open(holder);
  const { keys, values, fields } = body;
  let key =
    holder.kind === Kind.Map || holder.kind === Kind.Set || isObject(name) ? name : String(name);
  let index = -1;
  if (keys) {
    index = keys.findIndex((other) => sameValue(other, key));
    // A dotted path can only spell a Map's number key as a string.
    if (index < 0) index = keys.findIndex((other) => sameValue(nameOf(other), key));
    if (index >= 0) key = keys[index];
  } else if (isIndex(key)) {
    key = Number(key);
    if ((key as number) < values.length) index = key as number;
  }
  const field = index < 0 && fields && entryOf(fields, name);
  if (field && field.index >= 0) return field;
  return { holder, body, key, index, value: index < 0 ? MISSING : values[index] };
}

/** Where a path led. Each side is a primitive, a View or MISSING. */
export interface Spot {
  old: unknown;
  now: unknown;
  /**
   * The containers passed on the way, one pair for each key. They are fewer than the keys if the
   * two sides part above the path's end, or cannot be entered.
   */
  ancestors: Pair[];
  /** The last key that was followed. */
  key?: unknown;
}

/** Where a walk starts. */
export function spotAt(old: View, now = old): Spot {
  return { old, now, ancestors: [] };
}

/**
 * Follows a path down both sides. Returns nothing if it exists on neither.
 *
 * @param enter Gives the two sides of a checker's content, or nothing to stop at the checker.
 */
export function locate(
  { old, now }: Spot,
  keys: unknown[],
  enter: (old: View, now: View, depth: number) => Pair | undefined,
): Spot | undefined {
  let key: unknown;
  const ancestors: Pair[] = [];
  while (
    ancestors.length < keys.length &&
    old instanceof View &&
    now instanceof View &&
    alike(old, now)
  ) {
    if (old.kind >= Kind.Checker) {
      const inside = enter(old, now, ancestors.length);
      if (!inside) break;
      [old, now] = inside;
    } else if (isContainer(old.kind)) {
      const before = entryOf(old, keys[ancestors.length]);
      const after = entryOf(now, keys[ancestors.length]);
      ancestors.push([old, now]);
      key = before.index < 0 ? after.key : before.key;
      old = before.value;
      now = after.value;
    } else break;
  }
  const rest = keys.slice(ancestors.length);
  const exists = valueAt(old, rest) !== MISSING || valueAt(now, rest) !== MISSING;
  return exists ? { old, now, ancestors, key } : undefined;
}

/** Stands for whatever lies inside a value that has no entries to look at. */
export const HIDDEN = Symbol();

/** Follows keys down one side, to a value, MISSING or HIDDEN. */
export function valueAt(value: unknown, keys: unknown[]): unknown {
  for (const key of keys) {
    if (!hasEntries(value)) return value instanceof View ? HIDDEN : MISSING;
    value = entryOf(value, key).value;
  }
  return value;
}
