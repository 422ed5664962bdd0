// Plans the edits that give recorded objects their old content back.
import { stateOfNode } from '../checker/baselines.js';
import { Role } from '../checker/state.js';
import { sameRecord } from '../compare/comparer.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { fieldsOf, keyedValueOf } from '../records/content.js';
import { entriesOf } from '../records/entries.js';
import { isIntact } from '../records/holds.js';
import { kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { checkLength } from '../records/read.js';
import { captureAlone } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { Ancestors } from '../records/walk.js';
import { noBaseline } from '../values/errors.js';
import { identityOf } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import type { Place } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { cannotRevert } from './carry-out.js';
import { Access, type Editor, type Holding } from './editor.js';
import type { EditPlan } from './plan.js';
import { isAsRecorded, levelOf, originalContentOf, read } from './write.js';

/** The refusal to edit a checker that has no record to go by. */
export function withoutRecord(checker: Node, place: Place): Error {
  return stateOfNode(checker).role === Role.Foreign
    ? cannotRevert(place, 'a foreign checker has changed')
    : noBaseline(place);
}

/** Objects that are also held outside the place being restored, where they must keep their edits. */
export interface HeldElsewhere {
  /** The baseline has these there too. */
  shared: ReadonlySet<object>;
  /** The user has put these there. */
  moved: ReadonlySet<object>;
}

export class Restorer {
  /** A link back to one of these does not restore the rest of it. */
  readonly ancestors = new Ancestors();
  readonly #pending: (Holding & { node: Node })[] = [];
  readonly #editors = new Map<Node, Editor>();
  /** The Vue proxies that were met, by the object behind each. Vue only sees writes through them. */
  readonly #proxies = new Map<object, object>();
  #elsewhere: HeldElsewhere | undefined;

  constructor(
    readonly versions: Versions,
    readonly plan: EditPlan,
  ) {}

  /** Notes a live value, so that if it is a Vue proxy, writes go through it. */
  meet(value: unknown): void {
    if (isObject(value) && identityOf(value) !== value) this.#proxies.set(identityOf(value), value);
  }

  /** Restores the whole target. */
  restoreRoot(root: Node): void {
    this.#restoreContainer(root, this.plan.root);
    this.#finish();
  }

  /** Restores a value and all below it. Putting it back under `key` is left to the caller. */
  restore(value: unknown, holder: Editor, key: unknown, elsewhere?: HeldElsewhere): void {
    this.#elsewhere = elsewhere;
    this.#queue(value, holder, key);
    this.#finish();
  }

  /** How to write to `object`, which stands where the record has `node`. */
  accessTo(node: Node, object: object): Access {
    const access = this.plan.accessTo(object);
    if (access !== Access.InPlace) {
      return this.#wasEditedThoughFrozen(node, object) ? Access.InPlace : access;
    }
    if (this.#elsewhere?.moved.has(identityOf(object))) return Access.Copy;
    return this.#elsewhere?.shared.has(identityOf(object)) ? Access.CopyIfEdited : Access.InPlace;
  }

  /** Freezing does not stop edits of a Map, a Set or a Date, so there it says nothing of who owns it. */
  #wasEditedThoughFrozen(node: Node, object: object): boolean {
    const kind = kindOfNode(node);
    if (
      kind === Kind.Object ||
      kind === Kind.Array ||
      this.plan.borrowed.isUnderCopyOnWrite(object)
    ) {
      return false;
    }
    const wasReadFromIt = sourceOf(node) === object && !has(node, Trait.Revised);
    return wasReadFromIt && !isAsRecorded(node);
  }

  #finish(): void {
    for (let next = this.#pending.pop(); next; next = this.#pending.pop()) {
      this.#visit(next.node, next.holder, next.key);
    }
  }

  #queue(node: unknown, holder: Editor, key: unknown): void {
    if (isNode(node) && kindOfNode(node) !== Kind.Reference) {
      this.#pending.push({ node, holder, key });
    }
  }

  #visit(node: Node, holder: Editor, key: unknown): void {
    const kind = kindOfNode(node);
    const place = { parent: holder.place, key };
    if (kind === Kind.Checker) return this.#visitChecker(node, holder, key);
    if (kind === Kind.Keyed) return this.#visitKeyed(node, holder, key);
    if (this.ancestors.has(sourceOf(node))) return;
    const known = this.#editors.get(node);
    if (known) return void known.holdings.push({ holder, key });
    const mayNeedNothing =
      !has(node, Trait.HoldsChecker | Trait.Large) && !this.#elsewhere?.moved.size;
    if (mayNeedNothing && isIntact(node)) return;

    const object = this.#proxies.get(sourceOf(node)) ?? sourceOf(node);
    checkLength(object, kind, place);
    const level = levelOf(node, object);
    this.#restoreContainer(node, this.plan.enter(holder, key, level, this.accessTo(node, object)));
  }

  #restoreContainer(node: Node, editor: Editor): void {
    this.#editors.set(node, editor);
    this.#restoreLevel(node, editor);
    const fields = fieldsOf(node);
    if (fields) this.#restoreLevel(fields, editor.editorOfFields());
    for (const { key, value, isField } of entriesOf(node).reverse()) {
      this.#queue(value, isField ? editor.fields! : editor, key);
    }
  }

  #restoreLevel(node: Node, editor: Editor): void {
    const present = read(editor);
    editor.setContent(originalContentOf(node), present);
    for (const value of present.values) this.meet(value);
  }

  #visitChecker(checker: Node, holder: Editor, key: unknown): void {
    // A checker has one baseline, so one that is shared cannot be restored at this place alone.
    const isShared = this.#elsewhere?.shared.has(identityOf(sourceOf(checker)));
    if (isShared || stateOfNode(checker).isImmutable) return;
    const content = this.versions.before(checker);
    if (content) return this.#queue(content, holder, key);
    if (this.versions.verdictOf(checker) !== Verdict.Unchanged) {
      throw withoutRecord(checker, { parent: holder.place, key });
    }
  }

  /** An edit that the key does not show is no change, so it is left alone. */
  #visitKeyed(keyed: Node, holder: Editor, key: unknown): void {
    const now = captureAlone(sourceOf(keyed), scopeOfNode(keyed), keyed);
    if (!sameRecord(keyed, now as Node)) this.#queue(keyedValueOf(keyed), holder, key);
  }
}
