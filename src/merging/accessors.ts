// A store names a class's accessors, where a record may have only the fields behind them. So an
// accessor is read on a copy of the record.
import { nodeOfTarget } from '../checker/state.js';
import { Verdict, type Version, type Versions } from '../compare/versions.js';
import { valueUnder } from '../records/content.js';
import { isUnrecordedAccessor } from '../records/entries.js';
import { isNode, type Node, scopeOfNode } from '../records/node.js';
import { captureValue } from '../records/record.js';
import type { Surroundings } from '../records/slots.js';
import { liveField } from '../values/primitives.js';
import { TracedCopies } from './traced-copies.js';

export class Accessors {
  #copies: TracedCopies | undefined;

  constructor(readonly version: Version) {}

  /** What a recorded object had under a name, or MISSING if it had nothing or there is no telling. */
  valueOf(node: Node, name: unknown): unknown {
    if (!isUnrecordedAccessor(node, name)) return valueUnder(node, name);
    this.#copies ??= new TracedCopies(this.version);
    return this.#copies.read(node, name);
  }

  /**
   * What the baseline and the target have under the name of an accessor that is not recorded.
   *
   * @param object The live object of `base`, or one that has taken its place.
   */
  sidesOf(
    base: Node,
    object: object,
    name: unknown,
    around: Surroundings,
  ): { base: unknown; ours: unknown } {
    const old = this.valueOf(base, name);
    // An object that is the backing field itself is recorded under the options of that field.
    const scope = isNode(old) ? scopeOfNode(old) : scopeOfNode(base).at(name);
    return { base: old, ours: captureValue(liveField(object, name), scope, old, around) };
  }
}

/** Whether a target or checker is marked, or says for reasons of its own that it has changed. */
export function hasChangedWhole(versions: Versions, owner: object): boolean {
  return versions.verdictOf(nodeOfTarget(owner)) === Verdict.ChangedWhole;
}
