import { lookAhead, SUSPICIOUS_DEPTH } from '../baseline/endless.js';
import type { Baseline } from '../baseline/format.js';
import { record } from '../baseline/record.js';
import { liveRoot } from '../baseline/live.js';
import { CLEAN, scan } from '../baseline/scan.js';
import { checkDepth } from '../values/errors.js';
import type { Checker } from '../values/kinds.js';
import {
  DEEPEST_OVERRIDE,
  newVisit,
  overridesIsChanged,
  overridesSnapshot,
  Phase,
  Role,
  scopeOfTarget,
  type State,
  stateOf,
} from './state.js';
import { asChecker, readableContent } from './views.js';

/** How a target stood before a snapshot reached it. */
export interface Undo {
  target: object;
  state: State;
  baseline: Baseline | undefined;
  savedMarks: number;
  /** Its own `snapshot` may have cleared an edit that only it knew of. */
  forgot?: boolean;
}

/** One call of `snapshot`, with the calls that overrides and getters make within it. */
export interface Run {
  visit: number;
  log: Undo[];
  /** Checkers still to be snapshotted, each followed by how many checkers lie above it. */
  waiting: (object | number)[];
  foreign: object[];
  depth: number;
  /** How many overrides are on the call stack. */
  overrides: number;
  /** Whether an override may clear an edit that only it knows of. If absent, any may. */
  mayForget?: (target: object) => boolean;
  /** If set, no other checker is snapshotted. */
  only?: Set<object>;
}

let current: Run | undefined;

export function newRun(mayForget?: Run['mayForget']): Run {
  return {
    visit: newVisit(),
    log: [],
    waiting: [],
    foreign: [],
    depth: 0,
    overrides: 0,
    mayForget,
  };
}

/**
 * Snapshots targets and the checkers that they reach: all of them, or none if anything throws.
 * With `inherited`, a target's own override is not called, because it is the caller.
 */
export function snapshotAll(
  targets: readonly object[],
  inherited = false,
  run = current ?? newRun(),
): void {
  const outer = current;
  const { log, waiting, foreign, depth } = run;
  const logged = log.length;
  const floor = waiting.length;
  current = run;
  try {
    for (const target of targets) {
      const state = stateOf(target);
      if (inherited || state.phase !== Phase.Idle) recordOne(target, state, run);
      else schedule(target, state, run);
    }
    // `super.snapshot()` finishes the checkers below, or deep down leaves them to its caller's loop.
    while (
      (waiting.length > floor && run.overrides < DEEPEST_OVERRIDE) ||
      (run !== outer && foreign.length)
    ) {
      // Foreign checkers cannot be rolled back, so they wait until all of ours are done.
      if (waiting.length > floor) {
        run.depth = waiting.pop() as number;
        const target = waiting.pop() as object;
        checkDepth(run.depth, {});
        if (run.depth === SUSPICIOUS_DEPTH) {
          lookAhead(asChecker(target), readableContent, run.depth, run);
        }
        snapshotOne(target, run);
      } else snapshotOne(foreign.pop()!, run);
    }
  } catch (error) {
    rollBack(log.splice(logged));
    waiting.length = floor;
    throw error;
  } finally {
    current = outer;
    run.depth = depth;
  }
}

export function rollBack(log: Undo[]): void {
  for (const { state, baseline, savedMarks, forgot } of log.reverse()) {
    state.baseline = baseline;
    state.savedMarks = savedMarks;
    if (forgot) state.marks++;
  }
}

function schedule(target: object, state: State, run: Run): void {
  if (state.snapshotVisit === run.visit || run.only?.has(target) === false) return;
  state.snapshotVisit = run.visit;
  if (state.role === Role.Foreign) run.foreign.push(target);
  else run.waiting.push(target, run.depth + 1);
}

function snapshotOne(target: object, run: Run): void {
  const state = stateOf(target);
  if (state.immutable) return;
  if (!overridesSnapshot(target, state)) return recordOne(target, state, run);
  const mayForget = overridesIsChanged(target, state) && (run.mayForget?.(target) ?? true);
  const undo = logState(target, state, run);
  state.savedMarks = state.marks;
  state.phase = Phase.InOverride;
  run.overrides++;
  try {
    (target as Checker).snapshot();
  } finally {
    state.phase = Phase.Idle;
    run.overrides--;
  }
  undo.forgot = mayForget;
}

function recordOne(target: object, state: State, run: Run): void {
  if (state.immutable || state.phase === Phase.Recording) return;
  state.snapshotVisit = run.visit;
  const { marks, phase } = state;
  let { baseline } = state;
  state.phase = Phase.Recording;
  try {
    const scope = scopeOfTarget(target, state);
    // Scanning is several times cheaper than recording, and most checkers have not changed.
    if (baseline?.target !== target || baseline.scope !== scope || scan(baseline) !== CLEAN) {
      baseline = record(liveRoot({ target, scope }));
    }
  } finally {
    state.phase = phase;
  }
  logState(target, state, run);
  state.baseline = baseline;
  state.savedMarks = marks;
  const { checkers = [] } = baseline;
  for (let index = checkers.length; index--;) {
    schedule(checkers[index], stateOf(checkers[index]), run);
  }
}

function logState(target: object, state: State, { log }: Run): Undo {
  const { baseline, savedMarks } = state;
  const undo = { target, state, baseline, savedMarks };
  log.push(undo);
  return undo;
}
