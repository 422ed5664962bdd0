import type { Baselines } from '../checker/baselines.js';
import type { State } from '../checker/state.js';
import { withValues } from '../records/entries.js';
import {
  type Content,
  contentOf,
  kindOfNode,
  type Node,
  scopeOfNode,
  sourceOf,
  withContent,
} from '../records/node.js';
import { recordOf, type TargetRecord } from '../records/record.js';
import { rewriteEverywhere } from '../records/rewrite.js';
import { identityOf } from '../values/identity.js';
import type { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';

/** New values by key, with MISSING for a removal; or a whole new content. */
type Revision = Map<unknown, unknown> | Content;

/**
 * What the store holds of some objects, as edits to their nodes. They go by object and not by place,
 * because a nested checker that links back up has the same object in its own record.
 */
export class Revisions {
  readonly #revisions = new PairMap<object, Kind, Revision>();
  readonly #aliases = new Map<Node, Node>();
  #isEmpty = true;

  setEntry(node: Node, key: unknown, value: unknown): void {
    const known = this.#revisionOf(node);
    this.#set(node, (known instanceof Map ? known : new Map()).set(key, value));
  }

  setContent(node: Node, content: Content): void {
    this.#set(node, content);
  }

  /** Makes the links to `node` in new values lead to `recorded`, which is the same object's node. */
  alias(node: Node, recorded: Node): void {
    if (node !== recorded) this.#aliases.set(node, recorded);
  }

  /** The new records of those baselines that the revisions touch. */
  applyTo(baselines: Baselines): Map<State, TargetRecord> {
    const records = new Map<State, TargetRecord>();
    for (const { state, record } of this.#isEmpty ? [] : baselines.values()) {
      if (!record) continue;
      const root = rewriteEverywhere(record.root, (node) =>
        this.#revise(this.#aliases.get(node) ?? node),
      );
      if (root !== record.root) records.set(state, recordOf(root));
    }
    return records;
  }

  #revisionOf(node: Node): Revision | undefined {
    return this.#revisions.get(identityOf(sourceOf(node)), kindOfNode(node));
  }

  #set(node: Node, revision: Revision): void {
    this.#isEmpty = false;
    this.#revisions.set(identityOf(sourceOf(node)), kindOfNode(node), revision);
  }

  #revise(node: Node): Node {
    const revision = this.#revisionOf(node);
    if (!revision) return node;
    if (!(revision instanceof Map)) return withContent(node, revision);
    const tracked = [...revision].filter(([key]) => !scopeOfNode(node).at(key).isIgnored);
    return withContent(node, withValues(contentOf(node), tracked));
  }
}
