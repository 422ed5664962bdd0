import { nodeOfTarget, stateOfTarget } from '../checker/state.js';
import { Copier } from '../compare/copy.js';
import { NOTHING_RECORDED } from '../compare/versions.js';
import { has, isNodeOf, kindOfNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { hasToJson, isRawJson } from '../values/instances.js';
import { isChecker, Kind } from '../values/kinds.js';
import { tagOf } from '../values/leaves.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { keepSpecimen } from '../values/specimens.js';
import { notJson, type Occurrence, Serializer, type Site, unread } from './serializer.js';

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
  protected override convert(value: unknown, site: Site): unknown {
    return isNodeOf(Kind.Keyed, value) && hasComputedJson(value)
      ? this.compute(value, site)
      : super.convert(value, site);
  }

  protected convertPrimitive(value: unknown, site: Site): unknown {
    const { toJSON } = BigInt.prototype as { toJSON?(key: string): unknown };
    if (typeof value !== 'bigint' || !toJSON) return toJsonPrimitive(value, site);
    return this.#convertResult(toJSON.call(value, site.name), NO_OPTIONS, site);
  }

  protected convertObject(node: Node, site: Site): unknown {
    if (hasComputedJson(node)) return this.compute(node, site);
    switch (kindOfNode(node)) {
      case Kind.Leaf:
        return this.convertLive(
          new Copier({ contentOf: NOTHING_RECORDED }).copy(node) as object,
          node,
          site,
        );
      case Kind.Reference:
        return this.convertLive(sourceOf(node), node, site);
      default:
        return isRawJson(sourceOf(node))
          ? this.convertLive(sourceOf(node), node, site)
          : this.convertEntries(node, site);
    }
  }

  /** The JSON of a node that `hasComputedJson`. */
  protected compute(node: Node, site: Site): unknown {
    const source = sourceOf(node);
    return kindOfNode(node) === Kind.Keyed
      ? this.convert(unread(source, scopeOfNode(node)), site)
      : this.convertLive(source, node, site);
  }

  /** Converts a live object under the options of `node`. */
  protected convertLive(object: object, node: Node, site: Site): unknown {
    if (!hasToJson(object)) return this.#convertResult(object, scopeOfNode(node), site);
    const { name } = site;
    return this.#convertResult(object.toJSON(name), scopeOfNode(node), site, { object, name });
  }

  /** Converts what `toJSON` returned, whose own `toJSON` is not called again. */
  #convertResult(result: unknown, scope: Scope, site: Site, call?: Occurrence): unknown {
    if (typeof result === 'function') return undefined;
    if (!isObject(result)) return toJsonPrimitive(result, site);
    if (BOXED.test(tagOf(result))) return toJsonPrimitive(result.valueOf(), site);
    if (isRawJson(result)) return fromRawJson(result);
    return this.convertEntries(unread(result, scope) as Node, site, call);
  }
}

function toJsonPrimitive(value: unknown, site: Site): unknown {
  if (typeof value === 'bigint') throw notJson('a BigInt', site);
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
 * object and a Set is an array.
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

keepSpecimen(new JsonSerializer(NOTHING_RECORDED));
