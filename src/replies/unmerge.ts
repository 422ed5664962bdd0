// The reverse of a merge, for a rollback. Each place has three states: before the assignment, right
// after it, and now. What the user has not edited since goes back, and the rest is gone into.
import { stateOf } from '../checker/state.js';
import { isSameObject } from '../compare/alike.js';
import type { Comparer } from '../compare/comparer.js';
import { Pairing } from '../compare/pairing.js';
import { contentIn, Verdict, type Versions } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { changedEntries } from '../diff/changed-keys.js';
import { captureEntry, captureLevel, comparerBelow } from '../edit/capture-below-holders.js';
import type { Editor } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { levelOf, read, readEntry } from '../edit/write.js';
import type { Additions } from '../merging/additions.js';
import { areDifferentThings } from '../merging/different-things.js';
import { compareOrders, lineUp, mergedOrder, type Sides } from '../merging/lists.js';
import { originsSinceWrite, pairWithReply } from '../merging/reply.js';
import { keysOfLive } from '../merging/row-keys.js';
import { keysOf, valuesOf, valueUnder, withContent } from '../records/content.js';
import { listContent } from '../records/entries.js';
import { isList, isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { type Node, originalOf } from '../records/node.js';
import { isEntity } from '../values/entities.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { isChecker, Kind, typeOf } from '../values/kinds.js';
import { attempt, isObject, MISSING } from '../values/primitives.js';

/** Where the objects came from that were in the target after the assignment. */
export interface Provenance {
  /** For each copy that `assign` made, its original. */
  originals: Map<object, object>;
  /** Whether the target had this object already when it was written. */
  wasOurs(value: unknown): boolean;
  additions: Additions;
}

/** The three states of one place. Each is MISSING where nothing is there. */
interface States {
  /** The user's own value from before the assignment. */
  before: unknown;
  /** Nodes or primitives: right after the assignment, and now. */
  after: unknown;
  present: unknown;
}

/** Lists are lined up as for a merge, which goes from its `base` to what is `stored`. */
const statesOf = ({ stored, base, ours }: Sides): States => ({
  before: stored,
  after: base,
  present: ours,
});

export class Unmerge {
  readonly #comparer: Comparer;
  readonly #steps: (() => void)[] = [];
  readonly #entered = new Set<Node>();

  constructor(
    readonly plan: EditPlan,
    readonly versions: Versions,
    readonly provenance: Provenance,
    start: Editor,
  ) {
    this.#comparer = comparerBelow(start, versions);
  }

  finish(): void {
    for (const step of this.#steps) step();
  }

  takeBackEntry(holder: Editor, key: unknown, before: unknown, after: unknown): void {
    const now = attempt(() => holder.get(key));
    this.#takeBack(holder, key, { before, after, present: captureEntry(holder, key, now, after) });
  }

  takeBackList(
    editor: Editor,
    before: readonly unknown[],
    after: Node,
    present = captureLevel(editor, after),
  ): void {
    const origins = originsSinceWrite(this.versions, after, present);
    const members = lineUp(after, { list: present, origins }, before, (pairing) =>
      this.#pair(pairing, editor, after),
    );
    const survives = (member: Sides): boolean => this.#survives(statesOf(member));
    const order = mergedOrder(members, compareOrders(members, after).oursLeads, survives).map(
      statesOf,
    );
    const values = order.map((row) =>
      row.present === MISSING ? row.before : originalOf(row.present),
    );
    editor.setContent(listContent(editor.kind, values));
    order.forEach((row, index) => {
      const key = editor.kind === Kind.Set ? identityOf(values[index]) : index;
      if (row.before !== MISSING && row.after !== MISSING) this.#takeBack(editor, key, row);
    });
  }

  /** A row goes if the user has removed it since, or if the reply added it and nobody has edited it. */
  #survives({ before, after, present }: States): boolean {
    if (after === MISSING) return true;
    return present !== MISSING && (before !== MISSING || !this.#comparer.same(after, present));
  }

  #takeBack(holder: Editor, key: unknown, states: States): void {
    const { before, after, present } = states;
    const now = originalOf(present);
    if (sameIdentity(before, now) || sameIdentity(before, originalOf(after))) return;
    if (this.#comparer.same(after, present)) return holder.set(key, before);
    // One of our own objects was assigned here. It keeps the user's edits at the place that it came from.
    if (this.provenance.wasOurs(now)) {
      return sameIdentity(now, originalOf(after)) ? holder.set(key, before) : undefined;
    }

    const then = contentIn(this.versions.before, after);
    const content = contentIn(this.versions.after, present);
    if (!then || !content || !isObject(before) || isEntity(before) || this.#entered.has(then)) {
      return;
    }
    const haveOneKind =
      kindOfNode(content) === kindOfNode(then) && typeOf(before).kind === kindOfNode(then);
    if (!haveOneKind || areDifferentThings(after, now, this.versions.before)) return;
    this.#entered.add(then);
    this.#steps.push(() => {
      const old = read(levelOf(then, before));
      if (this.#mustComeBack(states)) return this.#replay(holder, key, before, then, content);
      const editor = this.plan.enter(holder, key, levelOf(content));
      if (isList(then)) return this.takeBackList(editor, old.values, then, content);
      for (const name of new Set([...old.keys!, ...keysOf(then)!])) {
        this.#takeBack(editor, name, {
          before: readEntry(levelOf(then, before), name),
          after: valueUnder(then, name),
          present: valueUnder(content, name),
        });
      }
    });
  }

  /** To the old baseline any other instance is a change, so a checker that a reply replaced comes back. */
  #mustComeBack(states: States): boolean {
    const { after, present } = states;
    const before = states.before as object;
    const isNowAChecker = isNodeOf(Kind.Checker, present);
    if (!isNowAChecker && !isChecker(before)) return false;
    if (
      isNowAChecker &&
      (!isSameObject(after as Node, present) ||
        this.versions.verdictOf(present) !== Verdict.ByRecords)
    ) {
      return false;
    }
    return (
      typeOf(before).kind === Kind.Object &&
      !Object.isFrozen(before) &&
      !stateOf(before).isImmutable
    );
  }

  /** Puts the old object back, with the edits that the user made to the one that replaced it. */
  #replay(holder: Editor, key: unknown, before: object, then: Node, content: Node): void {
    holder.set(key, before);
    const editor = this.plan.enter(holder, key, levelOf(then, before));
    for (const { key: name, old, now } of changedEntries(then, content, this.#comparer.same)) {
      const own = editor.get(name);
      editor.set(name, originalOf(now));
      this.#takeBack(editor, name, { before: own, after: old, present: now });
    }
  }

  /** Pairs the members after the assignment with those before it, as the reply was paired with them. */
  #pair(pairing: Pairing, editor: Editor, after: Node): void {
    const members = valuesOf(after);
    const originOf = (member: unknown): unknown =>
      this.provenance.originals.get(originalOf(member) as object) ?? originalOf(member);
    pairing.pairBy(
      (member, from) => (from < members.length ? identityOf(originOf(member)) : MISSING),
      identityOf,
    );
    if (!pairing.origins.includes(-1)) return;

    const values = pairing.nows.map((value, index) => captureEntry(editor, index, value));
    const { copy } = new Copier({ contentOf: this.versions.before });
    const reply = new Pairing(values, members.map(copy));
    pairing.origins.forEach((from, to) => from >= 0 && reply.link(to, from));
    pairWithReply(reply, {
      list: withContent(after, { keys: keysOf(after) && pairing.nows, values }),
      version: this.versions.after,
      keys: keysOfLive(after, pairing.nows),
      additions: this.provenance.additions,
    });
    reply.destinations.forEach((from, to) => from >= 0 && pairing.link(from, to));
  }
}
