import { type Baselines, withRecord } from '../checker/baseline-sets.js';
import { rootOf, stateOfNode } from '../checker/baselines.js';
import { SnapshotRun } from '../checker/snapshot-run.js';
import { Baseline, type State } from '../checker/state.js';
import type { Version } from '../compare/versions.js';
import { type Node, sourceOf } from '../records/node.js';
import { recordOf } from '../records/record.js';
import { Revisions } from './revisions.js';

/** Baselines that are being brought in line with a store, and are not committed yet. */
export class NextBaselines {
  readonly baselines: Baselines;
  revisions = new Revisions();
  /** The checkers whose baselines are new. It is complete once `revise` has run. */
  readonly amended = new Set<State>();

  constructor(readonly originals: Baselines) {
    this.baselines = new Map(originals);
  }

  readonly originalVersion: Version = (checker) => rootOf(this.originals.get(stateOfNode(checker)));

  readonly version: Version = (checker) => rootOf(this.baselines.get(stateOfNode(checker)));

  /** Takes in a checker that was added locally, and that the store turns out to have too. */
  admit(checker: Node, root: Node): void {
    const state = stateOfNode(checker);
    const baseline =
      this.baselines.get(state) ??
      new Baseline(sourceOf(checker), state, undefined, state.baseline?.marks ?? 0);
    this.set(withRecord(baseline, recordOf(root)));
  }

  /** Makes a baseline account for marks that were set by the store's own values, through a setter. */
  countMarks(state: State, count: number): void {
    const old = this.baselines.get(state);
    if (old) this.set(withRecord(old, old.record, old.marks + count));
  }

  /** Marks a checker by a baseline that is one mark short, so that the mark comes and goes with it. */
  mark(state: State): void {
    this.countMarks(state, -1);
  }

  /** Applies the revisions that have been made since the last call. */
  revise(): void {
    for (const [state, record] of this.revisions.applyTo(this.baselines)) {
      this.set(withRecord(this.baselines.get(state)!, record));
    }
    this.revisions = new Revisions();
  }

  /** A checker that came from the store counts as saved as it is. */
  snapshotNewCheckers(): void {
    const { baselines } = this;
    const checkers = [...this.amended].flatMap((state) => baselines.get(state)!.record!.checkers);
    const run = new SnapshotRun({ skips: (state) => baselines.has(state) });
    for (const baseline of run.capture(checkers.map(sourceOf))) this.set(baseline);
  }

  set(baseline: Baseline): void {
    this.baselines.set(baseline.state, baseline);
    this.amended.add(baseline.state);
  }
}
