import type { Baselines } from '../checker/baseline-sets.js';
import type { State } from '../checker/state.js';
import { type Content, contentOf, withContent } from '../records/content.js';
import { byKey, isUnrecordedAccessor, withValueAt, withValues } from '../records/entries.js';
import { kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { recordOf, type TargetRecord } from '../records/record.js';
import { cloneOf, rewriteEverywhere } from '../records/rewrite.js';
import { identityOf } from '../values/identity.js';
import type { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { MISSING } from '../values/primitives.js';

/** What the store holds of one container, as edits to its node. */
export class Revision {
  /** New values by key, with MISSING for a removal. */
  readonly entries = new Map<unknown, unknown>();
  /** If it is of one place only: the revisions of the containers that hold it there. */
  readonly holdings: { holder: Revision; key: unknown }[] = [];
  readonly #places: [path: unknown[], value: unknown][] = [];
  #content: Content | undefined;
  #keyByValue: Map<unknown, unknown> | undefined;

  get isEmpty(): boolean {
    return this.entries.size === 0 && !this.#content && this.#places.length === 0;
  }

  /** Sets a value further down, in this container's node alone. */
  setAt(path: unknown[], value: unknown): void {
    this.#places.push([path, value]);
  }

  setContent(content: Content): void {
    this.entries.clear();
    this.#content = content;
    this.#keyByValue = undefined;
  }

  /** Where a child that stood under `key` stands in the revised content, or MISSING. */
  keyOf(child: Node, key: unknown): unknown {
    const content = this.#content;
    if (!content || (!content.keys && content.values[key as number] === child)) return key;
    this.#keyByValue ??= new Map([...byKey(content)].map(([key, value]) => [value, key]));
    return this.#keyByValue.has(child) ? this.#keyByValue.get(child) : MISSING;
  }

  applyTo(node: Node): Node {
    const isRecorded = (key: unknown): boolean =>
      !scopeOfNode(node).at(key).isIgnored && !isUnrecordedAccessor(node, key);
    const entries = [...this.entries].filter(([key]) => isRecorded(key));
    const content = this.#content ?? contentOf(node);
    let revised = withContent(node, entries.length > 0 ? withValues(content, entries) : content);
    for (const [path, value] of this.#places) {
      if (isRecorded(path[0])) revised = withValueAt(revised, path, value);
    }
    return revised;
  }
}

/**
 * An object that is edited in place is revised in every record that has it, since a nested checker
 * that links back up has it in its own. A borrowed one is replaced at one place, and is revised there.
 */
export class Revisions {
  readonly #byObject = new PairMap<object, Kind, Revision>();
  readonly #byPlace = new PairMap<Revision, unknown, Revision>();
  readonly #nodesByPlace = new Map<Revision, Node>();
  readonly #all: Revision[] = [];
  readonly #aliases = new Map<Node, Node>();
  readonly #lastSteps: ((revised: (value: unknown) => unknown) => void)[] = [];

  ofObject(object: object, kind: Kind): Revision {
    const revision = this.#byObject.get(identityOf(object), kind) ?? this.#add();
    this.#byObject.set(identityOf(object), kind, revision);
    return revision;
  }

  ofNode(node: Node): Revision {
    return this.ofObject(sourceOf(node), kindOfNode(node));
  }

  /** The revision of `node` at its place in `holder`, and nowhere else. */
  ofPlace(holder: Revision, oldKey: unknown, node: Node): Revision {
    const key = holder.keyOf(node, oldKey);
    const known = this.#byPlace.get(holder, key);
    if (known && this.#nodesByPlace.get(known) === node) return known;
    const revision = this.#add();
    this.#byPlace.set(holder, key, revision);
    this.#nodesByPlace.set(revision, node);
    if (key !== MISSING) revision.holdings.push({ holder, key });
    return revision;
  }

  /** Makes the links to `node` in new values lead to `recorded`, which is the same object's node. */
  alias(node: Node, recorded: Node): void {
    if (node !== recorded) this.#aliases.set(node, recorded);
  }

  /** Runs `step` once the other revisions are made. It is given the way to apply those to a value. */
  afterTheOthers(step: (revised: (value: unknown) => unknown) => void): void {
    this.#lastSteps.push(step);
  }

  /** The new records of those baselines that the revisions touch. */
  applyTo(baselines: Baselines): Map<State, TargetRecord> {
    const records = new Map<State, TargetRecord>();
    if (this.#all.every(({ isEmpty }) => isEmpty)) return records;
    const clones = this.#cloneRevisedPlaces();
    const revise = (found: Node): Node => {
      const node = this.#aliases.get(found) ?? found;
      const revision =
        clones.get(node) ?? this.#byObject.get(identityOf(sourceOf(node)), kindOfNode(node));
      return revision && !revision.isEmpty ? revision.applyTo(node) : node;
    };
    const revised = (value: unknown): unknown =>
      isNode(value) ? rewriteEverywhere(value, revise) : value;
    for (const step of this.#lastSteps) step(revised);
    for (const { state, record } of baselines.values()) {
      const root = record && rewriteEverywhere(record.root, revise);
      if (root && root !== record.root) records.set(state, recordOf(root));
    }
    return records;
  }

  #add(): Revision {
    const revision = new Revision();
    this.#all.push(revision);
    return revision;
  }

  /** Gives each revised place a node of its own, which is a revision of its holder in turn. */
  #cloneRevisedPlaces(): Map<Node, Revision> {
    const clones = new Map<Node, Revision>();
    const revised = new Set([...this.#nodesByPlace.keys()].filter(({ isEmpty }) => !isEmpty));
    for (const revision of revised) {
      const node = this.#nodesByPlace.get(revision);
      if (!node) continue;
      const clone = cloneOf(node);
      clones.set(clone, revision);
      for (const { holder, key } of revision.holdings) {
        if (holder.entries.has(key) && holder.entries.get(key) !== node) continue;
        holder.entries.set(key, clone);
        revised.add(holder);
      }
    }
    return clones;
  }
}
