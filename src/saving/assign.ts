// Sets what the store returned on objects that were just written, and counts it as saved.
import { hasOwnReasons } from '../checker/ask-path.js';
import { type Baselines, isMarked, rootOf, stateOfNode } from '../checker/baselines.js';
import { sinceGiven } from '../checker/since-baseline.js';
import { Role } from '../checker/state.js';
import { Comparer } from '../compare/comparer.js';
import { NOTHING_RECORDED, Verdict, type Versions, withoutCheckers } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { changedEntries } from '../diff/changed-keys.js';
import { assign } from '../edit/write.js';
import { Merge } from '../merging/merge.js';
import { NextBaselines } from '../merging/next-baselines.js';
import type { Surroundings } from '../records/capture.js';
import { entryOf } from '../records/entries.js';
import {
  fieldsOf,
  isLinkNode,
  kindOfNode,
  type Node,
  scopeOfNode,
  sourceOf,
} from '../records/node.js';
import { captureObject } from '../records/record.js';
import type { Row } from '../report/rows.js';
import { ChangeCheckError } from '../values/errors.js';
import { isCheckerOrHidesIt, Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { badArgument } from '../values/paths.js';
import { isIndex, isObject } from '../values/primitives.js';
import { assignUndoably, carryOutUndoably } from './unassign.js';
import type { UndoLog } from './undo.js';

export class Assignments {
  readonly #values = new Map<object, { row: Row; values: object }>();
  #isClosed = false;

  add(row: Row, values: unknown): void {
    if (!isObject(values)) throw badArgument('values', 'an object', values);
    if (isLinkNode(row.held)) {
      throw new TypeError('assign cannot edit a link. Save it as a target of its own');
    }
    if (this.#isClosed) {
      const message = 'the write has ended. Call assign before the writer returns';
      throw new ChangeCheckError('SAVE_FINISHED', [], message);
    }
    const object = sourceOf(row.held!);
    const earlier = this.#values.get(object)?.values;
    this.#values.set(object, { row, values: { ...earlier, ...values } });
  }

  close(): void {
    this.#isClosed = true;
  }

  /** Returns the baselines with the values in them. One frozen object must not cost the others their ids. */
  apply(written: Baselines, errors: unknown[], undo: UndoLog | undefined): Baselines {
    if (this.#values.size === 0) return written;
    const next = new NextBaselines(written);
    for (const { row, values } of this.#values.values()) {
      try {
        new Assignment(row, sinceWrite(row.held!, written), next, undo).run(values);
      } catch (error) {
        errors.push(error);
      }
    }
    next.revise();
    next.snapshotNewCheckers();
    return next.baselines;
  }
}

type Entries = [key: string, value: unknown][];

/** The values for one object: a target of the write, or a member of one of its collections. */
class Assignment {
  readonly #object: object;
  readonly #written: Node;
  readonly #owner: Row;
  readonly #around: Surroundings;

  constructor(
    row: Row,
    readonly versions: Versions,
    readonly next: NextBaselines,
    readonly undo: UndoLog | undefined,
  ) {
    this.#object = sourceOf(row.held!);
    this.#written = row.now!;
    const above = new Map<object, Node>();
    let owner = row;
    while (kindOfNode(owner.held!) !== Kind.Checker) {
      owner = owner.parent!;
      const source = sourceOf(owner.now!);
      if (!isCheckerOrHidesIt(source)) above.set(source, owner.now!);
    }
    this.#owner = owner;
    const nodeAbove = (object: object): Node | undefined => above.get(object);
    this.#around = { target: sourceOf(owner.held!), scope: scopeOfNode(owner.now!), nodeAbove };
  }

  run(values: object): void {
    const entries = Object.entries(values);
    // A foreign checker keeps its own baseline, so it can only be told.
    if (stateOfNode(this.#owner.held!).role === Role.Foreign) return this.#set(entries);
    const before = this.#captureNow(this.#written);
    const wasEdited = this.#editsUpTo(before);
    const edited = entries.filter(([key]) => wasEdited(key));
    try {
      this.#set(entries.filter(([key]) => !wasEdited(key)));
    } finally {
      this.#countAsSaved(before, values, wasEdited);
    }
    if (edited.length > 0) this.#merge(before, edited);
  }

  #set(entries: Entries): void {
    for (const [key, value] of entries) {
      const scope = scopeOfNode(this.#written).at(key);
      if (this.undo) this.undo.add(assignUndoably(this.#object, key, value, scope));
      else assign(this.#object, key, value);
    }
  }

  #captureNow(previous: Node): Node {
    const reading = { kind: kindOfNode(previous), scope: scopeOfNode(previous) };
    return captureObject(this.#object, reading, previous, this.#around);
  }

  /** Tells whether the user edited a field during the write. */
  #editsUpTo(now: Node): (key: unknown) => boolean {
    const comparer = new Comparer(this.versions);
    comparer.ancestors.add(sourceOf(now));
    const answers = new Map<unknown, boolean>();
    const valueIn = (node: Node, key: unknown): unknown => entryOf(holderOf(node, key), key).value;
    return (key) =>
      getOrCreate(
        answers,
        key,
        () => !comparer.same(valueIn(this.#written, key), valueIn(now, key)),
      );
  }

  /** A setter may keep its value under another name, so all that the assignments altered counts. */
  #countAsSaved(before: Node, values: object, wasEdited: (key: unknown) => boolean): void {
    const { revisions } = this.next;
    const after = this.#captureNow(before);
    revisions.alias(after, this.#written);
    const comparer = new Comparer(withoutCheckers(after));
    comparer.assume(before, after);
    for (const { key, old, now } of changedEntries(before, after, Object.is)) {
      const wasNamed = !isObject(key) && Object.hasOwn(values, key as string);
      const wasAltered = wasNamed || !comparer.same(old, now);
      if (wasAltered && !wasEdited(key)) revisions.setEntry(holderOf(this.#written, key), key, now);
    }
  }

  /** The store's values and the user's edits both survive. Where they clash, the edit wins. */
  #merge(now: Node, entries: Entries): void {
    const [[key]] = entries;
    const base = holderOf(this.#written, key);
    const merge = new Merge(this.versions, this.next, { isReply: true });
    this.next.revisions.alias(now, this.#written);
    merge.queue({
      base,
      ours: holderOf(now, key),
      stored: withEntries(base, entries),
      route: { rank: 0 },
      around: this.#around,
      hasOwnRecord: true,
      isAgreed: false,
    });
    merge.finish();
    if (!this.undo) return merge.plan.carryOut();
    for (const step of carryOutUndoably(merge.plan)) this.undo.add(step);
  }
}

/** On a subclass of Array, Map or Set, a name is a field and not an entry. */
function holderOf(node: Node, key: unknown): Node {
  const isElement = kindOfNode(node) === Kind.Array && isIndex(key);
  return (isElement ? undefined : fieldsOf(node)) ?? node;
}

/** What the store holds of an object. Its fields may be named in part, but an array is given whole. */
function withEntries(holder: Node, entries: Entries): object {
  const named = Object.fromEntries(entries);
  if (kindOfNode(holder) !== Kind.Array) return named;
  return Object.assign(new Copier({ contentOf: NOTHING_RECORDED }).copy(holder) as object, named);
}

/** What was written, and what the objects hold now. */
function sinceWrite(target: Node, written: Baselines): Versions {
  const writtenOf = (checker: Node) => written.get(stateOfNode(checker));
  return sinceGiven(target, writtenOf, (checker) => {
    const baseline = writtenOf(checker);
    if (!baseline || baseline.state.isImmutable) return Verdict.Unchanged;
    if (isMarked(baseline.state, baseline) || hasOwnReasons(sourceOf(checker))) {
      return Verdict.ChangedWhole;
    }
    return rootOf(baseline) ? Verdict.ByRecords : Verdict.Unchanged;
  });
}
