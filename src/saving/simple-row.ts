// The short route of a save, for the commonest target: one that has a baseline, and no override, mark,
// `equals` or `toJSON`. It may hold a few checkers that are as simple, and hold none themselves.
// Its save needs only their roots. On the general route, a batch of 10,000 takes 20 to 33% longer.
import {
  baselineSeenBy,
  isMarked,
  pendingOf,
  recordNow,
  stateOfNode,
} from '../checker/baselines.js';
import { overridesIsChanged, overridesSnapshot } from '../checker/overrides.js';
import type { FromBaseline } from '../checker/since-baseline.js';
import { type Baseline, nodeOfTarget, type State } from '../checker/state.js';
import { Comparer } from '../compare/comparer.js';
import { Answers, NO_VERSIONS, Verdict } from '../compare/versions.js';
import { changedEntries, type ChangedEntry } from '../diff/changed-keys.js';
import { askAllKeys } from '../diff/member-keys.js';
import { has, type Node, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { type Row, rowOfTarget } from '../report/rows.js';
import { sameValues } from '../values/primitives.js';
import type { Subject } from './subject.js';

const NEEDS_GENERAL_ROUTE = Trait.InGraph | Trait.AsksUser | Trait.HoldsToJson;

/** A child is found by going through them all. */
const MOST_CHILDREN = 32;

const NO_CHILDREN: readonly SimpleRow[] = [];

/** Captures a changed target, or gives nothing if it must take the general route. */
export function captureSimpleRow(
  target: object,
  state: State,
  refused = NEEDS_GENERAL_ROUTE,
): SimpleRow | undefined {
  const { baseline } = state;
  const old = baseline?.record;
  if (!old || has(old.root, refused) || old.checkers.length > MOST_CHILDREN) return undefined;
  if (pendingOf(state) || isMarked(state)) return undefined;
  if (overridesIsChanged(target, state) || overridesSnapshot(target, state)) return undefined;
  const written = recordNow(target, state);
  const now = written?.record;
  if (!now || has(now.root, refused) || !sameValues(now.checkers, old.checkers)) return undefined;
  if (old.checkers.length === 0) return new SimpleRow(old.root, written, NO_CHILDREN);

  const children = old.checkers.map((checker) => {
    const child = stateOfNode(checker);
    const isLeftBehind = baselineSeenBy(baseline, child) !== child.baseline;
    return isLeftBehind
      ? undefined
      : captureSimpleRow(sourceOf(checker), child, refused | Trait.HoldsChecker);
  });
  return children.every((child) => child !== undefined)
    ? new SimpleRow(old.root, written, children)
    : undefined;
}

/** Between records without checkers or keys a comparer has nothing to remember, so one serves them all. */
const comparer = /* @__PURE__ */ new Comparer(NO_VERSIONS);

export class SimpleRow implements Subject {
  readonly now: Node;
  #versions: FromBaseline | undefined;

  constructor(
    readonly old: Node,
    /** What becomes its baseline if the write succeeds. */
    readonly written: Baseline,
    readonly children: readonly SimpleRow[],
  ) {
    this.now = written.record!.root;
  }

  get object(): object {
    return this.written.target;
  }

  get row(): Row {
    return rowOfTarget(this.versions, false);
  }

  get versions(): FromBaseline {
    return (this.#versions ??= this.#newVersions());
  }

  askUserNow(): void {
    if (this.#hasKeys || this.children.some((child) => child.#hasKeys)) askAllKeys(this.versions);
  }

  get #hasKeys(): boolean {
    return has(this.old, Trait.PairsMembers) || has(this.now, Trait.PairsMembers);
  }

  changedEntries(): ChangedEntry[] {
    const remembers = this.children.length > 0 || this.#hasKeys;
    const { same } = remembers ? new Comparer(this.#newVersions()) : comparer;
    return changedEntries(this.old, this.now, same);
  }

  #newVersions(): FromBaseline {
    const objects = this.children.map(({ object }) => object);
    const rowOf = (checker: Node): SimpleRow | undefined =>
      sourceOf(checker) === this.object ? this : this.children[objects.indexOf(sourceOf(checker))];
    return {
      target: nodeOfTarget(this.object),
      isNew: false,
      before: (checker) => rowOf(checker)?.old,
      after: (checker) => rowOf(checker)?.now,
      verdictOf: () => Verdict.ByRecords,
      answers: new Answers(),
    };
  }
}
