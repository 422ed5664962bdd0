// A `toJSON` can read private state and live links, so a save calls it when the write starts. The
// answers belong to that save and not to the nodes, which later records reuse.
import { nodeOfTarget } from '../checker/state.js';
import { NOTHING_RECORDED, type Version } from '../compare/versions.js';
import { hasComputedJson, JsonSerializer } from '../output/json.js';
import { type Site, TOP, unread } from '../output/serializer.js';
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

type Outcome = { json: unknown } | { error: unknown };

export class FrozenJson {
  /** By node, and then by the key that `toJSON` was given. */
  readonly #outcomes = new Map<Node, Map<string, Outcome>>();

  constructor(
    readonly version: Version,
    targets: readonly object[],
    records: TargetRecord[],
  ) {
    if (!records.some(holdsToJson)) return;
    for (const target of targets) this.#freeze(nodeOfTarget(target), '');
    const holders = new Set(records.map(({ root }) => root));
    for (const holder of holders) {
      for (const child of this.#freezeEntries(holder)) holders.add(child);
    }
  }

  /** A serializer for the captured nodes. */
  newSerializer(): JsonSerializer {
    return new FrozenSerializer(this);
  }

  /** A `toJSON` for the copy of a node, which gives what the original's gave. */
  toJsonOf(node: Node): ((key: string) => unknown) | undefined {
    if (!this.#outcomes.has(node)) return undefined;
    return (name) => this.newSerializer().serialize(node, { ...TOP, name });
  }

  /** A member's own `json()` has no key, and gets what its `toJSON` gave at its place. */
  outcomeOf(node: Node, name: string): Outcome | undefined {
    const outcomes = this.#outcomes.get(node);
    return outcomes?.get(name) ?? outcomes?.values().next().value;
  }

  /** Returns the children that may hold more to freeze. */
  #freezeEntries(holder: Node): Node[] {
    const kind = kindOfNode(holder);
    const fields = fieldsOf(holder);
    const children = fields ? [fields] : [];
    for (let index = 0; isContainer(kind) && index < sizeOf(holder); index++) {
      const child = valueAt(holder, index);
      if (!isNode(child) || !has(child, Trait.HoldsToJson | Trait.HoldsChecker)) continue;
      const key = kind === Kind.Set ? index : keyAt(holder, index);
      const name = isObject(key) ? '' : String(key);
      const content = kindOfNode(child) === Kind.Keyed ? keyedValueOf(child) : child;
      this.#freeze(child, name);
      if (!isNode(content)) continue;
      this.#freeze(content, name);
      children.push(content);
    }
    return children;
  }

  #freeze(value: Node, name: string): void {
    const node = kindOfNode(value) === Kind.Checker ? this.version(value) : value;
    if (!node || !hasComputedJson(node)) return;
    const outcomes = getOrCreate(this.#outcomes, node, () => new Map<string, Outcome>());
    getOrCreate(outcomes, name, (): Outcome => {
      try {
        return { json: new JsonSerializer(NOTHING_RECORDED).serialize(node, { ...TOP, name }) };
      } catch (error) {
        // The writer may never ask for JSON.
        return { error };
      }
    });
  }
}

class FrozenSerializer extends JsonSerializer {
  constructor(readonly frozen: FrozenJson) {
    super(frozen.version);
  }

  protected override compute(node: Node, site: Site): unknown {
    const outcome = this.frozen.outcomeOf(node, site.name);
    if (!outcome) return super.compute(node, site);
    if ('error' in outcome) throw errorBelow(site, outcome.error);
    // Converting it again gives each reader a copy of its own.
    return this.convert(unread(outcome.json, NO_OPTIONS), site);
  }
}
