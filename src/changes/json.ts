import { liveOf } from '../baseline/live.js';
import { open } from '../baseline/recorded.js';
import { View } from '../baseline/view.js';
import { asChecker, liveContent } from '../checker/views.js';
import { ChangeCheckError, limitError } from '../values/errors.js';
import { isChecker, Kind, typeOf } from '../values/kinds.js';
import { tagOf } from '../values/leaves.js';
import { pathOf, type Place } from '../values/paths.js';
import { isObject, put } from '../values/primitives.js';

/**
 * What JSON can hold.
 *
 * @example
 * const json: JsonValue = { tags: ['new'], note: null };
 */
export type JsonValue =
  null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

/** How a save reads its capture in place of the live objects. */
export interface Captured {
  /** A View of a checker's content, or its JSON; nothing if it was not captured. */
  contentOf(checker: View): unknown;
  /** An object in the captured state, to call `toJSON` on. */
  objectOf(view: View): object;
}

const MAX_DEPTH = 1000;
const MAX_VALUES = 20_000_000;

function notJson(what: string, place: Place): ChangeCheckError {
  return new ChangeCheckError(
    'NOT_JSON',
    pathOf(place),
    `JSON cannot hold ${what}. Ignore it, or give its owner a toJSON method`,
  );
}

export function jsonKey(key: unknown, place: Place): string {
  if (typeof key === 'string' || typeof key === 'number') return `${key}`;
  throw notJson('a Map key that is not a string or a number', place);
}

export function hasToJson(value: unknown): value is { toJSON(key: string): unknown } {
  return isObject(value) && typeof (value as Partial<Date>).toJSON === 'function';
}

/** A live view of any object, looked into, at the place of `view`. */
function inPlaceOf({ scope, origin, parent, key }: View, value: unknown): unknown {
  return isObject(value) ? new View(typeOf(value).kind, value, scope, origin, parent, key) : value;
}

export function jsonOf(root: View, captured?: Captured): JsonValue | undefined {
  const above = new Set<unknown>();
  // Sharing can make the output exponentially larger than the graph. So the first pass counts a
  // large object again without converting it again, and a second is run only if that happened.
  let sizes: Map<unknown, number> | undefined = new Map();
  let skipped = false;
  let size = 0;

  function count(values: number, place: Place): void {
    if ((size += values) > MAX_VALUES) throw limitError('JSON values (20,000,000)', place);
  }

  /** Looks into what a check would only hold by reference or ask. */
  function reveal(value: unknown): unknown {
    if (!(value instanceof View) || value.kind <= Kind.Leaf) return value;
    if (value.kind === Kind.Keyed) return reveal(open(value).values[0]);
    const { source } = value;
    if (value.kind === Kind.Reference && !isChecker(source)) return inPlaceOf(value, source);
    return captured?.contentOf(value) ?? liveContent(source, value);
  }

  function convert(hidden: unknown, place: Place, depth: number): JsonValue | undefined {
    const view = reveal(hidden);
    if (!(view instanceof View)) return primitive(view, place);
    const { source } = view;
    if (above.has(source)) throw notJson('a cycle', place);
    const known = sizes?.get(source);
    if (known) {
      count(known, place);
      skipped = true;
      return null;
    }
    const start = size;
    above.add(source);
    let shown: unknown = view;
    if (hasToJson(source) || view.kind === Kind.Leaf) {
      const object = captured && view.address >= 0 ? captured.objectOf(view) : source;
      shown = inPlaceOf(
        view,
        hasToJson(object)
          ? object.toJSON(isObject(place.key) ? '' : String((place.key as string) ?? ''))
          : object,
      );
    }
    const json = shown instanceof View ? convertObject(shown, depth + 1) : primitive(shown, place);
    above.delete(source);
    if (size - start > 100) sizes?.set(source, size - start);
    return json;
  }

  function convertObject(view: View, depth: number): JsonValue | undefined {
    const { kind, source } = view;
    if (typeof source === 'function') return;
    if (/^(Number|String|Boolean|BigInt)$/.test(tagOf(source))) {
      return primitive(source.valueOf(), view);
    }
    if (depth > MAX_DEPTH) throw limitError('JSON depth (1,000)', view);
    // Before it is read: a sparse array may be far larger than its memory.
    const { length = 0 } =
      view.address < 0 && kind >= Kind.Array ? (source as Partial<unknown[]>) : {};
    count(length, view);
    const { keys, values } = open(kind === Kind.Leaf ? liveOf(view, Kind.Object) : view);
    count(values.length - length, view);
    if (!keys || kind === Kind.Set) {
      return values.map(
        (value, index) =>
          convert(value, { parent: view, key: keys ? keys[index] : index }, depth) ?? null,
      );
    }
    const object = {};
    keys.forEach((key, index) => {
      const place = { parent: view, key };
      const name = jsonKey(key, place);
      if (Object.hasOwn(object, name)) throw notJson('two Map keys with one name', place);
      const json = convert(values[index], place, depth);
      if (json !== undefined) put(object, name, json);
    });
    return object;
  }

  const json = convert(root, root, 0);
  if (!skipped) return json;
  sizes = undefined;
  size = 0;
  return convert(root, root, 0);
}

function primitive(value: unknown, place: Place): JsonValue | undefined {
  if (typeof value === 'bigint') throw notJson('a BigInt', place);
  // Adding 0 turns -0 into 0.
  if (typeof value === 'number') return isFinite(value) ? value + 0 : null;
  return typeof value === 'symbol' ? undefined : (value as JsonValue);
}

/**
 * What `JSON.stringify` would keep, as a detached value, except that options apply, a Map is an
 * object and a Set is an array.
 *
 * @example
 * toJson({ tags: new Set(['new']), at: new Date(0) });
 * // { tags: ['new'], at: '1970-01-01T00:00:00.000Z' }
 */
export function toJson(target: object): JsonValue {
  return jsonOf(asChecker(target)) ?? null;
}
