import { type FromBaseline, SinceBaseline } from '../checker/since-baseline.js';
import { NOTHING_RECORDED } from '../compare/versions.js';
import type { Difference } from '../diff/diff.js';
import { isNodeOf } from '../records/node-kinds.js';
import { Kind } from '../values/kinds.js';
import { pathOf, type Place } from '../values/paths.js';
import { jsonDifferences } from './json-differences.js';
import { JsonSerializer, type JsonValue } from './json.js';
import { OldJson } from './old-json.js';
import { jsonKey } from './serializer.js';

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

/** A difference, and whether the old JSON had anything at its place. */
export interface PatchStep {
  difference: Difference;
  existed: boolean;
}

function pointerTo(place: Place): string {
  let pointer = '';
  for (const key of pathOf(place)) {
    const name = jsonKey(key, place);
    pointer += '/' + (/[~/]/.test(name) ? name.replaceAll('~', '~0').replaceAll('/', '~1') : name);
  }
  return pointer;
}

function isElement({ parent }: Difference): boolean {
  return isNodeOf(Kind.Array, parent?.now);
}

/** All that a patch needs to know about the old side. */
export function planPatch(versions: FromBaseline, differences: Difference[]): PatchStep[] {
  let oldJson: OldJson | undefined;
  function existed(difference: Difference): boolean {
    const { type, parent, key, old } = difference;
    if (type === 'add' || versions.isNew) return false;
    // An object leaves out what JSON cannot hold, but an array has null there.
    if (!parent || isElement(difference)) return true;
    if (typeof old !== 'object') return old !== undefined && typeof old !== 'symbol';
    oldJson ??= new OldJson(versions);
    return oldJson.existed(old, jsonKey(key, difference));
  }
  return differences.map((difference) => ({ difference, existed: existed(difference) }));
}

/** Only what is written is converted, so a value that JSON cannot hold matters only there. */
export function writePatch(steps: PatchStep[], serializer: JsonSerializer): Operation[] {
  const operations: Operation[] = [];
  for (const { difference, existed } of steps) {
    const { type, parent, edit } = difference;
    const path = pointerTo(difference);
    if (type === 'move') {
      operations.push({ op: type, path, from: pointerTo({ parent, key: edit!.from }) });
      continue;
    }
    let value =
      type === 'remove'
        ? undefined
        : (serializer.serializeAt(difference, edit?.element) as JsonValue | undefined);
    if (type !== 'remove' && (!parent || isElement(difference))) value ??= null;
    if (value !== undefined) operations.push({ op: existed ? 'replace' : 'add', path, value });
    else if (existed) operations.push({ op: 'remove', path });
  }
  return operations;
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
  const versions = new SinceBaseline(target);
  // Nothing can be edited during this call, so a checker that is written whole is simply read live.
  return writePatch(
    planPatch(versions, jsonDifferences(versions)),
    new JsonSerializer(NOTHING_RECORDED),
  );
}
