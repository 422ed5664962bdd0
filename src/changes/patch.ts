import { spotAt } from '../baseline/locate.js';
import { sourceOf, type View } from '../baseline/view.js';
import { asChecker, isNew } from '../checker/views.js';
import { Kind } from '../values/kinds.js';
import { pathOf, type Place } from '../values/paths.js';
import type { Dictionary } from '../values/primitives.js';
import { diff } from './diff.js';
import { type Enter, enterChanged } from './enter.js';
import { hasToJson, jsonKey, type JsonValue, toJson } from './json.js';

/**
 * One operation of a JSON Patch (RFC 6902).
 *
 * @example
 * const operation: Operation = { op: 'replace', path: '/lines/2/qty', value: 3 };
 */
export type Operation =
  | { op: 'add'; path: string; value: JsonValue }
  | { op: 'replace'; path: string; value: JsonValue }
  | { op: 'remove'; path: string }
  | { op: 'move'; path: string; from: string };

function pointerTo(place: Place): string {
  return pathOf(place)
    .map((key) => '/' + jsonKey(key, place).replaceAll('~', '~0').replaceAll('/', '~1'))
    .join('');
}

/** Its JSON does not follow its entries, so no pointer can go into it. */
function isJsonAtom({ kind, source }: View): boolean {
  return kind === Kind.Set || kind === Kind.Leaf || hasToJson(source);
}

function wasInJson(old: unknown): boolean {
  // MISSING is a symbol too.
  return !['undefined', 'symbol', 'function'].includes(typeof sourceOf(old));
}

/** The patch for a changed target, whose JSON is now `json`. The values are parts of `json`. */
export function patchOf(
  target: object,
  json: JsonValue,
  enter: Enter,
  wasNew: boolean,
): Operation[] {
  if (wasNew) return [{ op: 'add', path: '', value: json }];
  return diff(spotAt(asChecker(target)), enter, {
    isJsonAtom,
    ordersSets: true,
  }).flatMap((difference): Operation | [] => {
    const { type, parent, from, lastKey, old } = difference;
    const path = pointerTo(difference);
    if (type === 'move') return { op: type, path, from: pointerTo({ parent, key: from }) };
    const value =
      type === 'remove'
        ? undefined
        : (pathOf({ parent, key: lastKey }).reduce<unknown>(
            (holder, key) =>
              Object.hasOwn(holder as object, key as string)
                ? (holder as Dictionary)[key as string]
                : undefined,
            json,
          ) as JsonValue | undefined);
    // An object leaves out what JSON cannot hold; an array has null there.
    const existed = type !== 'add' && (parent?.kind === Kind.Array || wasInJson(old));
    if (value === undefined) return existed ? { op: 'remove', path } : [];
    return { op: existed ? 'replace' : 'add', path, value };
  });
}

/**
 * The JSON Patch that turns `toJson` at the snapshot into `toJson` now.
 *
 * @example
 * const order = snapshot({ tags: ['new'] });
 * order.tags.push('paid');
 * toJsonPatch(order); // [{ op: 'add', path: '/tags/1', value: 'paid' }]
 */
export function toJsonPatch(target: object): Operation[] {
  const root = asChecker(target);
  const enter = enterChanged(true);
  if (!diff(spotAt(root), enter, { ordersSets: true }).length) return [];
  return patchOf(target, toJson(target), enter, isNew(root));
}
