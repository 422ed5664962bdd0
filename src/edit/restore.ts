// Plans the writes that bring recorded nodes back, and checks afterwards that they took.
import { stateOfNode } from '../checker/baselines.js';
import { Role } from '../checker/state.js';
import { sameRecord } from '../compare/comparer.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { holds } from '../records/holds.js';
import {
  contentOf,
  fieldsOf,
  has,
  isNode,
  keyAt,
  keyedValueOf,
  kindOfNode,
  type Node,
  originalOf,
  scopeOfNode,
  sizeOf,
  sourceOf,
  valueAt,
} from '../records/node.js';
import { checkLength } from '../records/read.js';
import { captureAlone } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { Ancestors } from '../records/walk.js';
import { noBaseline } from '../values/errors.js';
import { identityOf } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import type { Place } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { cannotRevert, isIdentical, read, type Write } from './write.js';

/** The refusal to edit a checker that has no record to go by. */
export function withoutRecord(checker: Node, place: Place): Error {
  return stateOfNode(checker).role === Role.Foreign
    ? cannotRevert(place, 'a foreign checker has changed')
    : noBaseline(place);
}

export class RestorePlan {
  readonly #writes: Write[][] = [];
  readonly #pending: { node: Node; place: Place }[] = [];
  readonly #planned = new Set<Node>();
  /** The Vue proxies that were met, by the object behind each. Vue only sees writes through them. */
  readonly #proxies = new Map<object, object>();
  /** A link back to one of these does not restore the rest of it. */
  readonly ancestors = new Ancestors();

  constructor(readonly versions: Versions) {}

  /** Notes a live value, so that if it is a Vue proxy, writes go through it. */
  meet(value: unknown): void {
    if (isObject(value) && identityOf(value) !== value) this.#proxies.set(identityOf(value), value);
  }

  /** The writes that restore a value and all below it: children first, since a setter may copy. */
  writesFor(value: unknown, place: Place): Write[] {
    this.#queue(value, place);
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      this.#visit(next.node, next.place);
    }
    return this.#writes.splice(0).reverse().flat();
  }

  #queue(node: unknown, place: Place): void {
    if (isNode(node) && kindOfNode(node) !== Kind.Reference) this.#pending.push({ node, place });
  }

  #visit(node: Node, place: Place): void {
    const kind = kindOfNode(node);
    if (kind === Kind.Checker) return this.#visitChecker(node, place);
    if (kind === Kind.Keyed) return this.#visitKeyed(node, place);
    if (this.ancestors.has(sourceOf(node)) || this.#planned.has(node)) return;
    if (!has(node, Trait.HoldsChecker | Trait.Large) && holds(node)) return;
    this.#planned.add(node);

    const fields = fieldsOf(node);
    const entries = this.#planLevel(node, place);
    const ownFields = fields && this.#planLevel(fields, place);
    // Fields come after entries, and always with them, in case a subclass's `set` or `add` alters them.
    const writes = entries.isNeeded ? [entries] : [];
    if (ownFields && (ownFields.isNeeded || entries.isNeeded)) writes.push(ownFields);
    this.#writes.push(writes.map(({ write }) => write));
  }

  #planLevel(node: Node, place: Place): { write: Write; isNeeded: boolean } {
    const kind = kindOfNode(node);
    const object = this.#proxies.get(sourceOf(node)) ?? sourceOf(node);
    const { keys, values } = contentOf(node);
    const wanted = { keys, values: values.map(originalOf) };
    const write = { object, kind, scope: scopeOfNode(node), wanted, place };
    checkLength(object, kind, place);
    const present = read(write);
    if (kind !== Kind.Leaf) {
      for (const value of present.values) this.meet(value);
      for (let index = sizeOf(node) - 1; index >= 0; index--) {
        this.#queue(valueAt(node, index), { parent: place, key: keyAt(node, index) });
      }
    }
    return { write, isNeeded: !isIdentical(kind, present, wanted) };
  }

  #visitChecker(checker: Node, place: Place): void {
    if (stateOfNode(checker).isImmutable) return;
    const content = this.versions.before(checker);
    if (content) return this.#queue(content, place);
    if (this.versions.verdictOf(checker) !== Verdict.Unchanged) throw withoutRecord(checker, place);
  }

  /** An edit that the key does not show is no change, so it is left alone. */
  #visitKeyed(keyed: Node, place: Place): void {
    const scope = scopeOfNode(keyed);
    const now = captureAlone(sourceOf(keyed), scope, keyed);
    if (!sameRecord(keyed, now as Node)) this.#queue(keyedValueOf(keyed), place);
  }
}
