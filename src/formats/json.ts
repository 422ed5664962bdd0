import { nodeOfTarget, stateOfTarget } from '../checker/state.js';
import { NOTHING_RECORDED } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { has, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { hasToJson, isRawJson } from '../values/instances.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { isChecker, Kind, typeOf } from '../values/kinds.js';
import { readLeaf, tagOf } from '../values/leaves.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { type DocumentPlace, notJson, type Occurrence, Serializer, unread } from './serializer.js';

/**
 * What JSON can hold.
 *
 * @example
 * const json: JsonValue = { tags: ['new'], note: null };
 */
export type JsonValue =
  null | boolean | number | string | JsonValue[] | { [key: string]: JsonValue };

const BOXED = /^(Number|String|Boolean|BigInt)$/;

/** Whether a node's JSON comes from the user's code and live object, and not from the node. */
export function hasComputedJson(node: Node): boolean {
  if (kindOfNode(node) !== Kind.Keyed) return has(node, Trait.HasToJson);
  // Under `compareBy` a checker is recorded with its holder's options, but its JSON follows its own.
  return isObject(sourceOf(node)) && isChecker(sourceOf(node));
}

/** Converts nodes as `JSON.stringify` would their objects. It calls `toJSON` on the live ones. */
export class JsonSerializer extends Serializer {
  protected override convert(value: unknown, place: DocumentPlace): unknown {
    return isNodeOf(Kind.Keyed, value) && hasComputedJson(value)
      ? this.compute(value, place)
      : super.convert(value, place);
  }

  protected convertPrimitive(value: unknown, place: DocumentPlace): unknown {
    const { toJSON } = BigInt.prototype as { toJSON?(key: string): unknown };
    if (typeof value !== 'bigint' || !toJSON) return toJsonPrimitive(value, place);
    return this.#convertResult(toJSON.call(value, place.name), NO_OPTIONS, place);
  }

  protected convertObject(node: Node, place: DocumentPlace): unknown {
    if (hasComputedJson(node)) return this.compute(node, place);
    switch (kindOfNode(node)) {
      case Kind.Leaf:
        return this.convertLive(
          new Copier({ contentOf: NOTHING_RECORDED }).copy(node) as object,
          node,
          place,
        );
      case Kind.Reference:
        return this.convertLive(sourceOf(node), node, place);
      default:
        return isRawJson(sourceOf(node))
          ? this.convertLive(sourceOf(node), node, place)
          : this.convertEntries(node, place);
    }
  }

  /** The JSON of a node that `hasComputedJson`. */
  protected compute(node: Node, place: DocumentPlace): unknown {
    const source = sourceOf(node);
    return kindOfNode(node) === Kind.Keyed
      ? this.convert(unread(source, scopeOfNode(node)), place)
      : this.convertLive(source, node, place);
  }

  /** Converts a live object under the options of `node`. */
  protected convertLive(object: object, node: Node, place: DocumentPlace): unknown {
    if (!hasToJson(object)) return this.#convertResult(object, scopeOfNode(node), place);
    const { name } = place;
    return this.#convertResult(object.toJSON(name), scopeOfNode(node), place, { object, name });
  }

  /** Converts what `toJSON` returned, whose own `toJSON` is not called again. */
  #convertResult(result: unknown, scope: Scope, place: DocumentPlace, call?: Occurrence): unknown {
    if (typeof result === 'function') return undefined;
    if (!isObject(result)) return toJsonPrimitive(result, place);
    if (BOXED.test(tagOf(result))) return toJsonPrimitive(result.valueOf(), place);
    if (isRawJson(result)) return fromRawJson(result);
    if (typeOf(result).name === 'URLSearchParams') return readLeaf('URLSearchParams', result);
    return this.convertEntries(unread(result, scope) as Node, place, call);
  }
}

function toJsonPrimitive(value: unknown, place: DocumentPlace): unknown {
  if (typeof value === 'bigint') throw notJson('a BigInt', place);
  // Adding 0 turns -0 into 0.
  if (typeof value === 'number') return isFinite(value) ? value + 0 : null;
  return typeof value === 'symbol' ? undefined : value;
}

/** Text that parsing would alter, such as a long number, stays raw. It is frozen, so that is safe. */
function fromRawJson(raw: { rawJSON: string }): unknown {
  const parsed: unknown = JSON.parse(raw.rawJSON);
  return JSON.stringify(parsed) === raw.rawJSON ? parsed : raw;
}

/**
 * What `JSON.stringify` would keep, as a detached value, except that options apply, a Map is an
 * object, a Set is an array and a URLSearchParams is its text.
 *
 * @example
 * toJson({ tags: new Set(['new']), at: new Date(0) });
 * // { tags: ['new'], at: '1970-01-01T00:00:00.000Z' }
 */
export function toJson(target: object): JsonValue {
  stateOfTarget(target);
  return (new JsonSerializer(NOTHING_RECORDED).serialize(nodeOfTarget(target)) ??
    null) as JsonValue;
}

keepOptimised(new JsonSerializer(NOTHING_RECORDED));
