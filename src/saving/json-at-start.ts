// A `toJSON` can read private state and live links, so a save calls it when the write starts. The
// answers belong to that save and not to the nodes, which later records reuse.
import { nodeOfTarget } from '../checker/state.js';
import { NOTHING_RECORDED, type Version } from '../compare/versions.js';
import { hasComputedJson, JsonSerializer } from '../formats/json.js';
import { type DocumentPlace, TOP, unread } from '../formats/serializer.js';
import { keyedValueOf } from '../records/content.js';
import { entriesOf } from '../records/entries.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node } from '../records/node.js';
import { holdsToJson, type TargetRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { nodesUnder } from '../records/walk.js';
import { errorBelow } from '../values/errors.js';
import { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';

type JsonOrError = { name: string } & ({ json: unknown } | { error: unknown });

const mayHoldToJson = (node: Node): boolean => has(node, Trait.HoldsToJson | Trait.HoldsChecker);

export class JsonAtStart {
  /** Most nodes are asked under one key, so the first result is kept without a Map of its own. */
  readonly #results = new Map<Node, JsonOrError>();
  readonly #resultsUnderOtherKeys = new PairMap<Node, string, JsonOrError>();

  constructor(
    readonly version: Version,
    targets: readonly object[],
    records: TargetRecord[],
  ) {
    if (!records.some(holdsToJson)) return;
    for (const target of targets) this.#ask(nodeOfTarget(target), '');
    const roots = records.map(({ root }) => root);
    for (const holder of nodesUnder(roots, mayHoldToJson)) this.#askEntries(holder);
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
    return this.#resultsUnderOtherKeys.get(node, name) ?? this.#results.get(node);
  }

  #askEntries(holder: Node): void {
    entriesOf(holder).forEach(({ key, value, isField }, index) => {
      if (!isNode(value) || !mayHoldToJson(value)) return;
      const isInSet = kindOfNode(holder) === Kind.Set && !isField;
      const name = isInSet ? `${index}` : isObject(key) ? '' : String(key);
      this.#ask(value, name);
      const content = kindOfNode(value) === Kind.Keyed && keyedValueOf(value);
      if (isNode(content)) this.#ask(content, name);
    });
  }

  #ask(value: Node, name: string): void {
    const node = kindOfNode(value) === Kind.Checker ? this.version(value) : value;
    if (!node || !hasComputedJson(node)) return;
    const known = this.resultOf(node, name);
    if (!known) this.#results.set(node, askToJson(node, name));
    else if (known.name !== name) {
      this.#resultsUnderOtherKeys.set(node, name, askToJson(node, name));
    }
  }
}

function askToJson(node: Node, name: string): JsonOrError {
  try {
    return {
      name,
      json: new LinkKeepingSerializer(NOTHING_RECORDED).serialize(node, { ...TOP, name }),
    };
  } catch (error) {
    // The writer may never ask for JSON.
    return { name, error };
  }
}

/** A writer may give a new entity its key, so a link stays the entity until the JSON is read. */
class LinkKeepingSerializer extends JsonSerializer {
  protected override convertEntity(entity: object): unknown {
    return entity;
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
