// Sets what the store returned on objects that were just written, and counts it as saved.
import { hasOwnReasons } from '../checker/ask-path.js';
import { amended, type Baselines, rootOf, stateOfNode } from '../checker/baselines.js';
import { presentRootOf } from '../checker/since-baseline.js';
import { SnapshotRun } from '../checker/snapshot.js';
import { nodeOfTarget, Role } from '../checker/state.js';
import { changedEntries } from '../compare/changed-keys.js';
import { Comparer } from '../compare/comparer.js';
import { Answers, Verdict, type Versions, withoutCheckers } from '../compare/versions.js';
import { Revisions } from '../going-back/revisions.js';
import { assign } from '../going-back/write.js';
import type { Part } from '../output/parts.js';
import type { Surroundings } from '../records/capture.js';
import { fieldsOf, kindOfNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureObject, captureValue } from '../records/record.js';
import { isCheckerOrHidesIt, Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { isIndex } from '../values/primitives.js';

/** An object of a write: its target, or a member of one of its lists. */
export interface Assignee {
  object: object;
  /** The object as it was written. A foreign checker has no such node. */
  written: Node | undefined;
  around: Surroundings;
}

function assigneeOf(part: Part): Assignee {
  const above = new Map<object, Node>();
  let owner = part;
  while (kindOfNode(owner.held!) !== Kind.Checker) {
    owner = owner.parent!;
    if (!isCheckerOrHidesIt(sourceOf(owner.now!))) above.set(sourceOf(owner.now!), owner.now!);
  }
  const target = sourceOf(owner.held!);
  const around = {
    target,
    scope: scopeOfNode(owner.now!),
    nodeAbove: (object: object) => above.get(object),
  };
  const isForeign = stateOfNode(owner.held!).role === Role.Foreign;
  return { object: sourceOf(part.held!), written: isForeign ? undefined : part.now, around };
}

export class Assignments {
  readonly #values = new Map<object, { assignee: Assignee; values: object }>();

  add(part: Part, values: object): void {
    const assignee = assigneeOf(part);
    const earlier = this.#values.get(assignee.object)?.values;
    this.#values.set(assignee.object, { assignee, values: { ...earlier, ...values } });
  }

  /** Returns the baselines with the values in them. One frozen object must not cost the others their ids. */
  apply(written: Baselines, errors: unknown[]): Baselines {
    if (this.#values.size === 0) return written;
    const revisions = new Revisions();
    for (const { assignee, values } of this.#values.values()) {
      try {
        assignTo(assignee, values, written, revisions);
      } catch (error) {
        errors.push(error);
      }
    }
    const baselines = new Map(written);
    for (const [state, record] of revisions.applyTo(written)) {
      baselines.set(state, amended(written.get(state)!, record));
      addNewCheckers(baselines, record.checkers);
    }
    return baselines;
  }
}

/** A checker that came from the store is saved as it is. */
export function addNewCheckers(baselines: Baselines, checkers: readonly Node[]): void {
  const unknown = checkers.filter((checker) => !baselines.has(stateOfNode(checker))).map(sourceOf);
  if (unknown.length === 0) return;
  const run = new SnapshotRun({ skips: (state) => baselines.has(state) });
  for (const baseline of run.capture(unknown)) baselines.set(baseline.state, baseline);
}

function assignTo(
  { object, written, around }: Assignee,
  values: object,
  baselines: Baselines,
  revisions: Revisions,
): void {
  if (!written) return Object.entries(values).forEach(([key, value]) => assign(object, key, value));
  const captureNow = (previous: Node): Node =>
    captureObject(
      object,
      { kind: kindOfNode(written), scope: scopeOfNode(written) },
      previous,
      around,
    );

  const before = captureNow(written);
  const edited = new Set(keysThatDiffer(sinceWrite(object, baselines), written, before));
  try {
    for (const [key, value] of Object.entries(values)) {
      // The user's edit during the write wins, and is a change from what the store holds.
      if (!edited.has(key)) assign(object, key, value);
      else {
        revisions.setEntry(
          holderOf(written, key),
          key,
          captureValue(value, scopeOfNode(written).at(key), undefined, around),
        );
      }
    }
  } finally {
    // A setter may keep its value under another name, so all that the assignments altered counts.
    const after = captureNow(before);
    revisions.alias(after, written);
    const comparer = new Comparer(withoutCheckers(written));
    comparer.assume(before, after);
    for (const { key, old, now } of changedEntries(before, after, Object.is)) {
      const wasAltered = Object.hasOwn(values, key as string) || !comparer.same(old, now);
      if (wasAltered && !edited.has(key)) revisions.setEntry(holderOf(written, key), key, now);
    }
  }
}

/** On a subclass of Array, Map or Set, a name is a field and not an entry. */
function holderOf(node: Node, key: unknown): Node {
  const isElement = kindOfNode(node) === Kind.Array && isIndex(key);
  return (isElement ? undefined : fieldsOf(node)) ?? node;
}

function keysThatDiffer(versions: Versions, written: Node, now: Node): unknown[] {
  const comparer = new Comparer(versions);
  comparer.passOver(versions.target);
  comparer.assume(written, now);
  return changedEntries(written, now, comparer.same).map(({ key }) => key);
}

/** What was written, and what the objects hold now. */
function sinceWrite(target: object, written: Baselines): Versions {
  const present = new Map<object, Node | undefined>();
  const writtenOf = (checker: Node) => written.get(stateOfNode(checker));
  return {
    target: nodeOfTarget(target),
    answers: new Answers(),
    before: (checker) => rootOf(writtenOf(checker)),
    after: (checker) =>
      getOrCreate(present, sourceOf(checker), (source) =>
        presentRootOf(source, writtenOf(checker)),
      ),
    verdictOf(checker) {
      const baseline = writtenOf(checker);
      if (!baseline || baseline.state.isImmutable) return Verdict.Unchanged;
      if (baseline.state.marks !== baseline.marks || hasOwnReasons(sourceOf(checker))) {
        return Verdict.ChangedWhole;
      }
      return rootOf(baseline) ? Verdict.ByRecords : Verdict.Unchanged;
    },
  };
}
