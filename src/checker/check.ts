import { holds } from '../baseline/compare.js';
import type { Checker } from '../values/kinds.js';
import { isMarked, overridesIsChanged, Role, type State, stateOf } from './state.js';

/**
 * Calls a checker's own `isChanged`, with `inherited` ready as what `super.isChanged()` returns.
 * The override therefore never recurses, however long the chain of checkers below it.
 */
export function askOverride(target: object, inherited: boolean, path?: unknown): boolean {
  const state = stateOf(target);
  const { pending } = state;
  state.pending = inherited;
  try {
    // It may know nothing of marks, which also stand for what it forgot when a save began.
    return !!(target as Checker).isChanged(path) || isMarked(state);
  } finally {
    state.pending = pending;
  }
}

interface Frame {
  target: object;
  state: State;
  children: readonly object[];
  asked: number;
  /** Its own place in `undecided`, from 1. */
  place: number;
  parent: Frame | undefined;
}

/**
 * The checkers that are being looked at, and those that read unchanged but lead back to one of
 * them. These share its verdict once it has one, as in Tarjan's search for connected components.
 */
const undecided: State[] = [];

function decideFrom(place: number, verdict: boolean): void {
  while (undecided.length >= place) {
    const state = undecided.pop()!;
    state.verdict = verdict;
    state.follows = 0;
    state.pending = undefined;
  }
}

/**
 * Whether a checker, or any that it reaches, has changed. Within one `visit` each is looked at
 * once. One that is still being looked at counts as unchanged, which is how cycles end.
 */
export function checkerChanged(root: object, visit: number, skipRootOverride?: boolean): boolean {
  const firstPlace = undecided.length + 1;
  // Only a checker that waits for its children gets a frame and a place: most have none.
  let frame: Frame | undefined;
  let target = root;
  let unfinished: State | undefined;
  try {
    for (;;) {
      let state = stateOf(target);
      let changed = state.visit === visit && state.verdict;
      let place = 0;
      if (state.visit !== visit && !state.immutable && state.pending === undefined) {
        unfinished = state;
        state.visit = visit;
        state.verdict = state.pending = false;
        const { baseline } = state;
        changed = isMarked(state) || (baseline ? !holds(baseline) : state.role !== Role.Foreign);
        const children = baseline?.checkers;
        if (children && !changed) {
          place = state.follows = undecided.push(state);
          frame = { target, state, children, asked: 0, place, parent: frame };
          unfinished = undefined;
        }
      }
      for (;;) {
        if (unfinished) {
          if ((frame || !skipRootOverride) && overridesIsChanged(target, state)) {
            changed = askOverride(target, changed);
          }
          state.verdict = changed;
          unfinished = state.pending = undefined;
          if (place && (changed || state.follows === place)) decideFrom(place, changed);
        }
        if (!frame) return changed;
        if (state.follows) frame.state.follows = Math.min(frame.state.follows, state.follows);
        if (!changed && frame.asked < frame.children.length) break;
        ({ target, state, place, parent: frame } = frame);
        unfinished = state;
      }
      target = frame.children[frame.asked++];
    }
  } finally {
    if (unfinished) unfinished.pending = undefined;
    decideFrom(firstPlace, false);
  }
}

/** Makes `visit` pass over a checker that is above the place being asked about. */
export function passOver(state: State, visit: number): void {
  state.visit = visit;
  state.verdict = false;
}
