// Records a target and the checkers that it reaches, calling their overrides on the way.
import { sourceOf } from '../records/node.js';
import { captureRecord } from '../records/record.js';
import { keepOptimised } from '../values/keep-optimised.js';
import type { Checker } from '../values/kinds.js';
import { asOneCall } from './announce.js';
import { baselineOf, commitForAllHolders, mark } from './baselines.js';
import { DepthGuard } from './reach.js';
import {
  Baseline,
  DEEPEST_OVERRIDE,
  overridesIsChanged,
  overridesSnapshot,
  Role,
  scopeOfTarget,
  type State,
  stateOf,
} from './state.js';

export interface RunRules {
  /**
   * Called before a checker's own `snapshot`, which may clear an edit that only it knows of. The
   * result is called afterwards, and says whether it did. Without this, it is assumed to have.
   */
  watchForgetting?(target: object): () => boolean;
  /** Whether to leave a checker out, with all that is only reached through it. */
  skips?(state: State): boolean;
}

/** The run that overrides and getters join if they call `snapshot`. */
let current: SnapshotRun | undefined;
let lastRun = 0;

/** What the function `snapshot` does: it calls the target's own method if that is an override. */
export function snapshotTarget(target: object): void {
  const state = stateOf(target);
  if (state.isInOverride || !overridesSnapshot(target, state)) {
    return inheritedSnapshot(target, state);
  }
  if (current) current.join(() => current!.schedule(target));
  else asOneCall(() => snapshotAll([target]));
}

/** What the inherited `snapshot` method does. */
export function inheritedSnapshot(target: object, state: State): void {
  asOneCall(() => recordAndCommit(target, state));
}

function recordAndCommit(target: object, state: State): void {
  const baseline = recordNow(target, state);
  if (!baseline) return;
  if (current) {
    current.join(() => current!.add(baseline));
  } else if (baseline.record!.checkers.length === 0) {
    // Most checkers hold no others, and are spared a run.
    commitForAllHolders(baseline);
  } else {
    const run = new SnapshotRun();
    run.perform(() => run.add(baseline)).forEach(commitForAllHolders);
  }
}

/** Snapshots targets and the checkers that they reach: all of them, or none if anything throws. */
export function snapshotAll(targets: readonly object[], rules?: RunRules): void {
  new SnapshotRun(rules).capture(targets).forEach(commitForAllHolders);
}

export function recordNow(target: object, state: State): Baseline | undefined {
  // A getter may snapshot the very object that is being read.
  if (state.isImmutable || state.isRecording) return undefined;
  const { marks } = state;
  state.isRecording = true;
  try {
    const record = captureRecord(target, scopeOfTarget(target, state), baselineOf(state)?.record);
    return new Baseline(target, state, record, marks);
  } finally {
    state.isRecording = false;
  }
}

/**
 * One snapshot, with the calls that overrides make within it. What it records is pending: checks
 * go by it, so that an override sees its children clean, but nothing is committed here.
 */
export class SnapshotRun {
  /** The checkers whose own `snapshot` may have cleared an edit. It cannot be undone. */
  readonly forgetful: State[] = [];
  readonly #id = ++lastRun;
  readonly #log: { baseline: Baseline; replaced: Baseline | undefined }[] = [];
  readonly #waiting: { target: object; depth: number }[] = [];
  readonly #foreign: object[] = [];
  readonly #guard = new DepthGuard();
  #depth = 0;
  #overridesOnStack = 0;

  constructor(readonly rules: RunRules = {}) {}

  /** Returns uncommitted baselines. If a checker has several, the last one counts. */
  capture(targets: readonly object[]): Baseline[] {
    return this.perform(() => targets.toReversed().forEach((target) => this.schedule(target)));
  }

  perform(begin: () => void): Baseline[] {
    const outer = current;
    current = this; // eslint-disable-line @typescript-eslint/no-this-alias
    try {
      this.join(begin);
      // Foreign checkers cannot be taken back, so they wait until all of ours are done.
      while (this.#foreign.length > 0) this.join(() => this.#snapshotOne(this.#foreign.pop()!));
      return this.#log.map(({ baseline }) => baseline);
    } catch (error) {
      this.forgetful.forEach(mark);
      throw error;
    } finally {
      this.#dropFrom(0);
      current = outer;
    }
  }

  /** Runs `begin`, and then the checkers that it left waiting. An error takes all that back. */
  join(begin: () => void): void {
    const logged = this.#log.length;
    const floor = this.#waiting.length;
    const depth = this.#depth;
    try {
      begin();
      // Deep among overrides, the checkers below are left to a caller's loop to spare the stack.
      while (this.#waiting.length > floor && this.#overridesOnStack < DEEPEST_OVERRIDE) {
        const next = this.#waiting.pop()!;
        this.#depth = next.depth;
        this.#guard.check(next.target, next.depth);
        this.#snapshotOne(next.target);
      }
    } catch (error) {
      this.#dropFrom(logged);
      this.#waiting.length = floor;
      throw error;
    } finally {
      this.#depth = depth;
    }
  }

  schedule(target: object): void {
    const state = stateOf(target);
    if (state.scheduledIn === this.#id || this.rules.skips?.(state)) return;
    state.scheduledIn = this.#id;
    if (state.role === Role.Foreign) this.#foreign.push(target);
    else this.#waiting.push({ target, depth: this.#depth + 1 });
  }

  /** Makes a freshly recorded baseline pending, and schedules the checkers in its record. */
  add(baseline: Baseline): void {
    this.#makePending(baseline);
    const { checkers } = baseline.record!;
    for (let index = checkers.length - 1; index >= 0; index--) {
      this.schedule(sourceOf(checkers[index]));
    }
  }

  #snapshotOne(target: object): void {
    const state = stateOf(target);
    if (state.isImmutable) return;
    if (overridesSnapshot(target, state)) return this.#callOverride(target, state);
    const baseline = recordNow(target, state);
    if (baseline) this.add(baseline);
  }

  #callOverride(target: object, state: State): void {
    const keepsOwnRecord = overridesIsChanged(target, state);
    const hasForgotten = keepsOwnRecord ? this.rules.watchForgetting?.(target) : undefined;
    // Its marks are dealt with even if the override never calls `super.snapshot()`.
    this.#makePending(new Baseline(target, state, baselineOf(state)?.record, state.marks));
    state.isInOverride = true;
    this.#overridesOnStack++;
    try {
      (target as Checker).snapshot();
    } finally {
      state.isInOverride = false;
      this.#overridesOnStack--;
    }
    if (hasForgotten?.() ?? keepsOwnRecord) this.forgetful.push(state);
  }

  #makePending(baseline: Baseline): void {
    const { state } = baseline;
    this.#log.push({ baseline, replaced: state.pending });
    state.pending = baseline;
    state.scheduledIn = this.#id;
  }

  #dropFrom(index: number): void {
    while (this.#log.length > index) {
      const { baseline, replaced } = this.#log.pop()!;
      baseline.state.pending = replaced;
    }
  }
}

keepOptimised(new SnapshotRun());
