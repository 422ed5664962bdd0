// Plans the edits that give recorded objects their old content back.
import { stateOfNode } from '../checker/baselines.js';
import { Role } from '../checker/state.js';
import { sameRecord } from '../compare/comparer.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { entriesOf } from '../records/entries.js';
import { holds } from '../records/holds.js';
import {
  fieldsOf,
  has,
  isNode,
  keyedValueOf,
  keysOf,
  kindOfNode,
  type Node,
  originalOf,
  scopeOfNode,
  sourceOf,
  valuesOf,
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
import type { Editor } from './editor.js';
import { cannotRevert, type EditPlan } from './plan.js';
import { levelOf, read } from './write.js';

/** The refusal to edit a checker that has no record to go by. */
export function withoutRecord(checker: Node, place: Place): Error {
  return stateOfNode(checker).role === Role.Foreign
    ? cannotRevert(place, 'a foreign checker has changed')
    : noBaseline(place);
}

export class Restorer {
  readonly #pending: { node: Node; place: Place }[] = [];
  readonly #planned = new Set<Node>();
  /** The Vue proxies that were met, by the object behind each. Vue only sees writes through them. */
  readonly #proxies = new Map<object, object>();
  /** A link back to one of these does not restore the rest of it. */
  readonly ancestors = new Ancestors();

  constructor(
    readonly versions: Versions,
    readonly plan: EditPlan,
  ) {}

  /** Notes a live value, so that if it is a Vue proxy, writes go through it. */
  meet(value: unknown): void {
    if (isObject(value) && identityOf(value) !== value) this.#proxies.set(identityOf(value), value);
  }

  /** Restores a value and all below it. Putting it back in its holder is left to the caller. */
  restore(value: unknown, place: Place): void {
    this.#queue(value, place);
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      this.#visit(next.node, next.place);
    }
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

    const object = this.#proxies.get(sourceOf(node)) ?? sourceOf(node);
    checkLength(object, kind, place);
    const editor = this.plan.open(levelOf(node, object), place);
    this.#restoreLevel(node, editor);
    const fields = fieldsOf(node);
    if (fields) this.#restoreLevel(fields, editor.editorOfFields());
    for (const { key, value } of entriesOf(node).reverse()) {
      this.#queue(value, { parent: place, key });
    }
  }

  #restoreLevel(node: Node, editor: Editor): void {
    const present = read(editor);
    editor.setContent({ keys: keysOf(node), values: valuesOf(node).map(originalOf) }, present);
    for (const value of present.values) this.meet(value);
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
