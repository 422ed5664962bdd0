// A snapshot that meets overrides, foreign checkers or a very long chain. No other needs any of this.
// Nothing is committed until it ends, but overrides see what is pending, and so find their children clean.
import { sourceOf } from '../records/node.js';
import { keepOptimised } from '../values/keep-optimised.js';
import type { Checker } from '../values/kinds.js';
import {
  baselineOf,
  isRecording,
  mark,
  pendingBaselines,
  pendingOf,
  recordNow,
} from './baselines.js';
import { DEEPEST_OVERRIDE, overridesIsChanged, overridesSnapshot } from './overrides.js';
import { DepthGuard } from './reach.js';
import { Baseline, Role, type State, stateOf } from './state.js';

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
export let activeRun: SnapshotRun | undefined;

/** The checkers whose own `snapshot` is on the call stack. */
const inOverride: State[] = [];
let lastNumber = 0;

export function isInOverride(state: State): boolean {
  return inOverride.includes(state);
}

export function nextSnapshotNumber(): number {
  return ++lastNumber;
}

/** A number for another walk to stamp checkers with, unless a snapshot under way depends on its own. */
export function borrowStamp(): number | undefined {
  return activeRun || isRecording() ? undefined : nextSnapshotNumber();
}

/** Whether that walk has surely not met a checker yet. Asking a Map makes a checkpoint take 1.5 times as long. */
export function stampIfNew(state: State, stamp: number | undefined): boolean {
  if (stamp !== lastNumber || state.lastSnapshot === stamp) return false;
  state.lastSnapshot = stamp;
  return true;
}

/**
 * One snapshot, with the calls that overrides make within it. What it records is pending: checks
 * go by it, so that an override sees its children clean, but nothing is committed here.
 */
export class SnapshotRun {
  /** The checkers whose own `snapshot` may have cleared an edit. It cannot be undone. */
  readonly mayHaveLostEdits: State[] = [];
  readonly #id = nextSnapshotNumber();
  readonly #log: { baseline: Baseline; replaced: Baseline | undefined }[] = [];
  readonly #waiting: { target: object; depth: number }[] = [];
  readonly #foreign: object[] = [];
  readonly #guard = new DepthGuard();
  #depth = 0;
  #overridesOnStack = 0;

  constructor(readonly rules: RunRules = {}) {}

  /**
   * Returns uncommitted baselines. If a checker has several, the last one counts.
   *
   * @param recorded What was recorded before it turned out that a run is needed, holders first.
   */
  capture(targets: readonly object[], recorded: readonly Baseline[] = []): Baseline[] {
    return this.#perform(() => {
      for (const baseline of recorded) this.#makePending(baseline);
      for (const target of targets.toReversed()) this.schedule(target);
      for (const baseline of recorded) this.#scheduleChildren(baseline);
    });
  }

  #perform(begin: () => void): Baseline[] {
    const outer = activeRun;
    activeRun = this; // eslint-disable-line @typescript-eslint/no-this-alias
    try {
      this.join(begin);
      // Foreign checkers cannot be taken back, so they wait until all of ours are done.
      while (this.#foreign.length > 0) this.join(() => this.#snapshotOne(this.#foreign.pop()!));
      return this.#log.map(({ baseline }) => baseline);
    } catch (error) {
      this.mayHaveLostEdits.forEach(mark);
      throw error;
    } finally {
      this.#dropFrom(0);
      activeRun = outer;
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
    if (state.lastSnapshot === this.#id || this.rules.skips?.(state)) return;
    state.lastSnapshot = this.#id;
    if (state.role === Role.Foreign) this.#foreign.push(target);
    else this.#waiting.push({ target, depth: this.#depth + 1 });
  }

  /** Makes a freshly recorded baseline pending, and schedules the checkers in its record. */
  add(baseline: Baseline): void {
    this.#makePending(baseline);
    this.#scheduleChildren(baseline);
  }

  #scheduleChildren(baseline: Baseline): void {
    const { checkers } = baseline.record!;
    for (let index = checkers.length - 1; index >= 0; index--) {
      this.schedule(sourceOf(checkers[index]));
    }
  }

  #snapshotOne(target: object): void {
    const state = stateOf(target);
    if (state.isImmutable) return;
    if (overridesSnapshot(target, state)) return this.#callOverride(target, state);
    const baseline = recordNow(target, state, false, this.#log.at(-1)?.baseline.record);
    if (baseline) this.add(baseline);
  }

  #callOverride(target: object, state: State): void {
    const keepsOwnRecord = overridesIsChanged(target, state);
    const hasForgotten = keepsOwnRecord ? this.rules.watchForgetting?.(target) : undefined;
    // Its marks are dealt with even if the override never calls `super.snapshot()`.
    this.#makePending(new Baseline(target, state, baselineOf(state)?.record, state.marks));
    inOverride.push(state);
    this.#overridesOnStack++;
    try {
      (target as Checker).snapshot();
    } finally {
      inOverride.pop();
      this.#overridesOnStack--;
    }
    if (hasForgotten?.() ?? keepsOwnRecord) this.mayHaveLostEdits.push(state);
  }

  #makePending(baseline: Baseline): void {
    const { state } = baseline;
    this.#log.push({ baseline, replaced: pendingOf(state) });
    pendingBaselines.set(state, baseline);
    state.lastSnapshot = this.#id;
  }

  #dropFrom(index: number): void {
    while (this.#log.length > index) {
      const { baseline, replaced } = this.#log.pop()!;
      if (replaced) pendingBaselines.set(baseline.state, replaced);
      else pendingBaselines.delete(baseline.state);
    }
  }
}

keepOptimised(new SnapshotRun());
