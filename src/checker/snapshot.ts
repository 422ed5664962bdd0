// What `snapshot()` does: it records a target and the checkers that it reaches, and then commits all
// their baselines at once, so that an error on the way moves none.
import { sourceOf } from '../records/node.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { asOneCall } from './announce.js';
import { commitForAllHolders, recordNow } from './baselines.js';
import { overridesSnapshot } from './overrides.js';
import {
  activeRun,
  isInOverride,
  nextSnapshotNumber,
  type RunRules,
  SnapshotRun,
} from './snapshot-run.js';
import { type Baseline, type State, stateOf } from './state.js';

/** What the inherited `snapshot` method does. */
export function inheritedSnapshot(target: object, state: State): void {
  asOneCall(() => {
    if (activeRun) return joinRun(activeRun, target, state);
    const recording = new Recording({ keepsUnchanged: true });
    const isComplete = recording.add(target, state);
    const { baselines } = recording;
    for (const baseline of isComplete ? baselines : new SnapshotRun().capture([], baselines)) {
      commitForAllHolders(baseline);
    }
  });
}

/** Plain recursion is safe to this depth. */
const DEEPEST_RECORDING = 100;

/**
 * Records checkers for as long as none needs a `SnapshotRun`, which can go on from here. Around a
 * step on a small order, a run would be a third of the time.
 */
export class Recording {
  /** They are not committed yet. Holders come first. */
  readonly baselines: Baseline[] = [];
  readonly #number = nextSnapshotNumber();

  /** @param rules A snapshot keeps a baseline in which it finds nothing new. A save may fail, and cannot. */
  constructor(readonly rules: { keepsUnchanged: boolean }) {}

  /** Records a checker without calling its override, and all below it. Returns false if it had to stop. */
  add(target: object, state: State, depth = 0): boolean {
    state.lastSnapshot = this.#number;
    const baseline = recordNow(target, state, this.rules.keepsUnchanged);
    if (!baseline) return true;
    this.baselines.push(baseline);
    for (const checker of baseline.record!.checkers) {
      if (!this.addUnlessOverridden(sourceOf(checker), depth + 1)) return false;
    }
    return true;
  }

  addUnlessOverridden(target: object, depth = 0): boolean {
    const state = stateOf(target);
    if (state.lastSnapshot === this.#number) return true;
    if (depth > DEEPEST_RECORDING || overridesSnapshot(target, state)) return false;
    return this.add(target, state, depth);
  }
}

/** An override or a getter has called `snapshot` in the middle of another. */
function joinRun(run: SnapshotRun, target: object, state: State): void {
  const baseline = recordNow(target, state);
  if (baseline) run.join(() => run.add(baseline));
}

/** What the function `snapshot` does: it calls the target's own method if that is an override. */
export function snapshotTarget(target: object): void {
  const state = stateOf(target);
  const run = activeRun;
  if (!overridesSnapshot(target, state) || isInOverride(state)) inheritedSnapshot(target, state);
  else if (run) run.join(() => run.schedule(target));
  else asOneCall(() => snapshotAll([target]));
}

/** Snapshots targets and the checkers that they reach: all of them, or none if anything throws. */
export function snapshotAll(targets: readonly object[], rules?: RunRules): void {
  new SnapshotRun(rules).capture(targets).forEach(commitForAllHolders);
}

keepOptimised(new Recording({ keepsUnchanged: true }));
