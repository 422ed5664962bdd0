// A `toJSON` can read private state and live links, so a save calls it when the write starts. The
// answers belong to that save and not to the nodes, which later records reuse.
import { nodeOfTarget } from '../checker/state.js';
import { NOTHING_RECORDED, type Version } from '../compare/versions.js';
import { hasComputedJson, JsonSerializer } from '../formats/json.js';
import { type DocumentPlace, TOP, unread } from '../formats/serializer.js';
import {
  fieldsOf,
  has,
  isNode,
  keyAt,
  keyedValueOf,
  kindOfNode,
  type Node,
  sizeOf,
  valueAt,
} from '../records/node.js';
import { holdsToJson, type TargetRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { errorBelow } from '../values/errors.js';
import { isContainer, Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';

type JsonOrError = { json: unknown } | { error: unknown };

export class JsonAtStart {
  /** By node, and then by the key that `toJSON` was given. */
  readonly #results = new Map<Node, Map<string, JsonOrError>>();

  constructor(
    readonly version: Version,
    targets: readonly object[],
    records: TargetRecord[],
  ) {
    if (!records.some(holdsToJson)) return;
    for (const target of targets) this.#ask(nodeOfTarget(target), '');
    const holders = new Set(records.map(({ root }) => root));
    for (const holder of holders) {
      for (const child of this.#askEntries(holder)) holders.add(child);
    }
  }

  /** A serializer for the captured nodes. */
  newSerializer(): JsonSerializer {
    return new StartSerializer(this);
  }

  /** A `toJSON` for the copy of a node, which gives what the original's gave. */
  toJsonOf(node: Node): ((key: string) => unknown) | undefined {
    if (!this.#results.has(node)) return undefined;
    return (name) => this.newSerializer().serialize(node, { ...TOP, name });
  }

  /** A member's own `json()` has no key, and gets what its `toJSON` gave at its place. */
  resultOf(node: Node, name: string): JsonOrError | undefined {
    const results = this.#results.get(node);
    return results?.get(name) ?? results?.values().next().value;
  }

  /** Returns the children that may hold more objects with a `toJSON`. */
  #askEntries(holder: Node): Node[] {
    const kind = kindOfNode(holder);
    const fields = fieldsOf(holder);
    const children = fields ? [fields] : [];
    for (let index = 0; isContainer(kind) && index < sizeOf(holder); index++) {
      const child = valueAt(holder, index);
      if (!isNode(child) || !has(child, Trait.HoldsToJson | Trait.HoldsChecker)) continue;
      const key = kind === Kind.Set ? index : keyAt(holder, index);
      const name = isObject(key) ? '' : String(key);
      const content = kindOfNode(child) === Kind.Keyed ? keyedValueOf(child) : child;
      this.#ask(child, name);
      if (!isNode(content)) continue;
      this.#ask(content, name);
      children.push(content);
    }
    return children;
  }

  #ask(value: Node, name: string): void {
    const node = kindOfNode(value) === Kind.Checker ? this.version(value) : value;
    if (!node || !hasComputedJson(node)) return;
    const results = getOrCreate(this.#results, node, () => new Map<string, JsonOrError>());
    getOrCreate(results, name, (): JsonOrError => {
      try {
        return { json: new JsonSerializer(NOTHING_RECORDED).serialize(node, { ...TOP, name }) };
      } catch (error) {
        // The writer may never ask for JSON.
        return { error };
      }
    });
  }
}

class StartSerializer extends JsonSerializer {
  constructor(readonly atStart: JsonAtStart) {
    super(atStart.version);
  }

  protected override compute(node: Node, place: DocumentPlace): unknown {
    const result = this.atStart.resultOf(node, place.name);
    if (!result) return super.compute(node, place);
    if ('error' in result) throw errorBelow(place, result.error);
    // Converting it again gives each reader a copy of its own.
    return this.convert(unread(result.json, NO_OPTIONS), place);
  }
}
