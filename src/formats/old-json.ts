// What the JSON of an old value was. A patch must know whether a member existed, and a merge patch
// which keys have gone. What `toJSON` returned then is not recorded, so it is asked again.
import type { Versions } from '../compare/versions.js';
import { type Copier, oldValueCopier } from '../copy/copier.js';
import { keyedValueOf } from '../records/content.js';
import { isIntact } from '../records/holds.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, originalOf, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { hasToJson } from '../values/instances.js';
import { Kind } from '../values/kinds.js';
import { MISSING } from '../values/primitives.js';
import { JsonSerializer } from './json.js';
import { type DocumentPlace, TOP } from './serializer.js';

/** It never fails: a part that cannot be converted counts as `null`, which exists and has no keys. */
export class OldJson extends JsonSerializer {
  readonly #copier: Copier;

  constructor(versions: Versions) {
    super(versions.before);
    this.#copier = oldValueCopier(versions);
  }

  of(value: unknown, name: string): unknown {
    if (value === MISSING) return undefined;
    return orNull(() => this.serialize(value, { ...TOP, name }));
  }

  /** Whether an object's JSON had a member for this value. It converts no more than it must. */
  existed(value: unknown, name: string): boolean {
    const shown = this.reveal(value);
    if (isNode(shown) && hasToJson(sourceOf(shown)) && kindOfNode(shown) !== Kind.Leaf) {
      return this.of(value, name) !== undefined;
    }
    return !['undefined', 'symbol', 'function'].includes(typeof originalOf(shown));
  }

  protected override convert(value: unknown, place: DocumentPlace): unknown {
    return orNull(() => super.convert(value, place));
  }

  protected override compute(node: Node, place: DocumentPlace): unknown {
    // To `isIntact`, a nested checker is the same whatever has been edited in it.
    if (isIntact(node) && !has(node, Trait.HoldsChecker)) return super.compute(node, place);
    if (kindOfNode(node) === Kind.Keyed) return this.convert(keyedValueOf(node), place);
    const copy = this.#copier.copy(node) as object;
    return this.convertLive(hasToJson(copy) ? copy : sourceOf(node), node, place);
  }
}

function orNull(convert: () => unknown): unknown {
  try {
    return convert();
  } catch {
    return null;
  }
}
