// The short route of a save, for the commonest target: one that has a baseline, and no nested
// checker, override, mark, `equals`, key or `toJSON`. Its save needs only two roots. On the general
// route, a batch of 10,000 such rows takes half as long again.
import { withRecord } from '../checker/baseline-sets.js';
import { isMarked, recordNow } from '../checker/baselines.js';
import type { FromBaseline } from '../checker/since-baseline.js';
import {
  type Baseline,
  nodeOfTarget,
  overridesIsChanged,
  overridesSnapshot,
  type State,
} from '../checker/state.js';
import { Comparer } from '../compare/comparer.js';
import { Answers, NO_VERSIONS, Verdict } from '../compare/versions.js';
import { changedEntries, type ChangedEntry } from '../diff/changed-keys.js';
import { carryOutEach } from '../edit/carry-out.js';
import { EditPlan } from '../edit/plan.js';
import { accessorsAmong, levelOf } from '../edit/write.js';
import { holds } from '../records/holds.js';
import { has, isNodeOf, type Node, scopeOfNode } from '../records/node.js';
import { captureRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { type Row, rowOfTarget } from '../report/rows.js';
import { Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';
import type { Subject } from './subject.js';

const NEEDS_GENERAL_ROUTE = Trait.HoldsChecker | Trait.InGraph | Trait.AsksUser | Trait.HoldsToJson;

/** Captures a changed target, or gives nothing if it must take the general route. */
export function captureSimpleRow(target: object, state: State): SimpleRow | undefined {
  const old = state.baseline?.record?.root;
  if (!old || has(old, NEEDS_GENERAL_ROUTE) || state.pending || isMarked(state)) return undefined;
  if (overridesIsChanged(target, state) || overridesSnapshot(target, state)) return undefined;
  const written = recordNow(target, state);
  return written && !has(written.record!.root, NEEDS_GENERAL_ROUTE)
    ? new SimpleRow(old, written)
    : undefined;
}

/** Between such records a comparer has nothing to remember, so one serves them all. */
const comparer = /* @__PURE__ */ new Comparer(NO_VERSIONS);

export class SimpleRow implements Subject {
  readonly now: Node;
  #versions: FromBaseline | undefined;

  constructor(
    readonly old: Node,
    /** What becomes its baseline if the write succeeds. */
    readonly written: Baseline,
  ) {
    this.now = written.record!.root;
  }

  get object(): object {
    return this.written.target;
  }

  get row(): Row {
    return rowOfTarget(this.versions, false);
  }

  /** What any member of the save but its fields is worked out from. */
  get versions(): FromBaseline {
    return (this.#versions ??= {
      target: nodeOfTarget(this.written.target),
      isNew: false,
      before: () => this.old,
      after: () => this.now,
      verdictOf: () => Verdict.ByRecords,
      answers: new Answers(),
    });
  }

  changedEntries(): ChangedEntry[] {
    return changedEntries(this.old, this.now, comparer.same);
  }
}

/**
 * Assigns primitives, such as an id and a version, to a target that was not edited during its write.
 * There is nothing to merge, so all that it then holds counts as saved. It gives nothing, and sets
 * nothing, in any other case.
 */
export function assignSimply(
  written: Baseline,
  values: object,
  errors: unknown[],
): Baseline | undefined {
  const { target, state, record } = written;
  const root = record?.root;
  const isSimple = isNodeOf(Kind.Object, root) && !has(root, NEEDS_GENERAL_ROUTE | Trait.HoldsLink);
  if (
    !isSimple ||
    overridesSnapshot(target, state) ||
    Object.values(values).some(isObject) ||
    accessorsAmong(levelOf(root), Object.keys(values)).length > 0 ||
    !holds(root)
  ) {
    return undefined;
  }
  const plan = new EditPlan(levelOf(root), () => []);
  for (const [key, value] of Object.entries(values)) plan.root.set(key, value);
  carryOutEach(plan, errors);
  return withRecord(written, captureRecord(target, scopeOfNode(root), record));
}
