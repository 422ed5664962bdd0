import { type FromBaseline, recordedOrLive, SinceBaseline } from '../checker/since-baseline.js';
import { NOTHING_RECORDED, type Versions } from '../compare/versions.js';
import type { Difference } from '../diff/diff.js';
import { hasNamedValues, isNodeOf } from '../records/node-kinds.js';
import type { Node } from '../records/node.js';
import { isRawJson } from '../values/instances.js';
import { Kind } from '../values/kinds.js';
import { pathOf } from '../values/paths.js';
import { type Dictionary, isObject, put } from '../values/primitives.js';
import { jsonDifferences } from './json-differences.js';
import { hasComputedJson, JsonSerializer, type JsonValue } from './json.js';
import { OldJson } from './old-json.js';
import { jsonKey } from './serializer.js';

/** A difference, and the old JSON at its place. That of an array is left out, since no key of it matters. */
export interface MergeStep {
  difference: Difference;
  oldJson: unknown;
}

const isArrayNode = (node: unknown): node is Node => isNodeOf(Kind.Array, node);

/** All that a merge patch needs to know about the old side. */
export function planMergePatch(versions: FromBaseline): MergeStep[] {
  const old = new OldJson(versions);
  return jsonDifferences(versions, isArrayNode).map((difference) => {
    if (versions.isNew) return { difference, oldJson: undefined };
    const name = difference.parent ? jsonKey(difference.key, difference) : '';
    const isPlainArray = isArrayNode(difference.old) && !hasComputedJson(difference.old);
    return { difference, oldJson: isPlainArray ? [] : old.of(difference.old, name) };
  });
}

export function writeMergePatch(
  versions: Versions,
  steps: MergeStep[],
  serializer: JsonSerializer,
): JsonValue {
  if (steps.length === 0) return patchOfNothing(versions, serializer);
  const patch = {};
  for (const { difference, oldJson } of steps) {
    const json = difference.type === 'remove' ? undefined : serializer.serializeAt(difference);
    const value = withRemovals(json ?? null, oldJson);
    if (!difference.parent) return value as JsonValue;
    if (json === undefined && oldJson === undefined) continue;
    const names = pathOf(difference).map((key) => jsonKey(key, difference));
    const last = names.pop();
    put(names.reduce(objectUnder, patch), last, value);
  }
  return patch;
}

/** By RFC 7396, `{}` would replace anything but an object, so such a value is its own patch. */
function patchOfNothing({ target, after }: Versions, serializer: JsonSerializer): JsonValue {
  const root = recordedOrLive(after, target);
  if (hasNamedValues(root) && !hasComputedJson(root)) return {};
  const json = serializer.serialize(target) ?? null;
  return isJsonObject(json) ? {} : (json as JsonValue);
}

function objectUnder(object: Dictionary, name: string): Dictionary {
  if (!Object.hasOwn(object, name)) put(object, name, {});
  return object[name] as Dictionary;
}

function isJsonObject(json: unknown): json is Dictionary {
  return isObject(json) && !Array.isArray(json) && !isRawJson(json);
}

/** The store merges an object into the one that it has, so the keys that have gone must be named. */
function withRemovals(json: unknown, oldJson: unknown): unknown {
  if (!isJsonObject(json) || !isJsonObject(oldJson)) return json;
  for (const [name, old] of Object.entries(oldJson)) {
    if (Object.hasOwn(json, name)) withRemovals(json[name], old);
    else put(json, name, null);
  }
  return json;
}

/**
 * The JSON Merge Patch (RFC 7396) that turns `toJson` at the snapshot into `toJson` now. Arrays go
 * whole, and `null` means removal.
 *
 * @example
 * const user = snapshot({ name: 'Ada', address: { city: 'Leeds', flat: '2b' } });
 * user.address = { city: 'York' };
 * toMergePatch(user); // { address: { flat: null, city: 'York' } }
 */
export function toMergePatch(target: object): JsonValue {
  const versions = new SinceBaseline(target);
  return writeMergePatch(versions, planMergePatch(versions), new JsonSerializer(NOTHING_RECORDED));
}
