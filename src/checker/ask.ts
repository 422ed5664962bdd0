// Whether a checker, or any that it reaches, has changed. An overriding `isChanged` has the last
// word on its checker, so this walk over checkers is apart from the comparison of records.
import { type Node, sourceOf } from '../records/node.js';
import { Ancestors } from '../records/walk.js';
import { keepOptimised } from '../values/keep-optimised.js';
import type { Checker } from '../values/kinds.js';
import { baselineOf, baselineSeenBy, isMarked } from './baselines.js';
import { differsFromNewer, recordIfUnchanged } from './differs.js';
import { type Baseline, overridesIsChanged, Role, type State, stateOf } from './state.js';

/**
 * Calls a checker's own `isChanged`, with `inherited` ready as what `super.isChanged()` returns.
 * The override therefore never recurses, however long the chain of checkers below it.
 */
export function askOverride(target: object, inherited: boolean, path?: unknown): boolean {
  const state = stateOf(target);
  const { answer } = state;
  state.answer = inherited;
  try {
    return Boolean((target as Checker).isChanged(path));
  } finally {
    state.answer = answer;
  }
}

const NO_CHILDREN: readonly Node[] = [];

/** The nested checkers that are left to ask, or nothing if the target itself has changed. */
function childrenIfUnchanged(
  target: object,
  state: State,
  baseline: Baseline | undefined,
): readonly Node[] | undefined {
  if (isMarked(state, baseline)) return undefined;
  if (!baseline?.record) return state.role === Role.Foreign ? NO_CHILDREN : undefined;
  state.answer = false;
  try {
    const record = recordIfUnchanged(target, baseline.record);
    return record && !differsFromNewer(target, baseline) ? record.checkers : undefined;
  } finally {
    state.answer = undefined;
  }
}

/** What `isChanged()` answers for a target, with its own override left out. */
export function inheritedAnswer(target: object, state: State): boolean {
  if (state.answer !== undefined) return state.answer;
  if (state.isImmutable) return false;
  const baseline = baselineOf(state);
  const children = childrenIfUnchanged(target, state, baseline);
  // Most checkers hold no others, and are spared the walk.
  if (!children || children.length === 0) return !children;
  return new Inquiry().anyChanged(state, baseline, children);
}

/** A checker that waits for the answers of its children. */
interface Frame {
  /** Absent where the walk began, since the caller deals with that one. */
  target: object | undefined;
  state: State;
  baseline: Baseline | undefined;
  children: readonly Node[];
  asked: number;
  /** How the two counts of the inquiry stood when this checker was entered. */
  cyclesMet: number;
  unchangedCount: number;
}

let lastInquiry = 0;

/** A series of questions during which nothing is edited, so that each checker is looked at once. */
export class Inquiry {
  readonly #id = ++lastInquiry;
  /** A checker that is still being looked at counts as unchanged, which is how cycles end. */
  #cyclesMet = 0;
  /** The checkers with children that were found unchanged, perhaps only because a cycle was cut. */
  readonly #unchanged: State[] = [];
  /** They count as unchanged. */
  readonly ancestors = new Ancestors();

  isChanged(target: object, baseline: Baseline | undefined, state = stateOf(target)): boolean {
    const frames: Frame[] = [];
    const answer = this.#begin(target, state, baseline, frames);
    return frames.length > 0 ? this.#walk(frames, answer) : answer;
  }

  anyChanged(state: State, baseline: Baseline | undefined, children: readonly Node[]): boolean {
    return this.#walk([this.#open(undefined, state, baseline, children)], false);
  }

  /** Goes on until no checker waits. `changed` is always the answer of the last one that ended. */
  #walk(frames: Frame[], answer: boolean): boolean {
    let changed = answer;
    try {
      while (frames.length > 0) {
        const frame = frames[frames.length - 1];
        if (!changed && frame.asked < frame.children.length) {
          const child = sourceOf(frame.children[frame.asked++]);
          const state = stateOf(child);
          changed = this.#begin(child, state, baselineSeenBy(frame.baseline, state), frames);
        } else {
          changed = this.#close(frames.pop()!, changed);
        }
      }
      return changed;
    } finally {
      for (const { state } of frames) state.answer = undefined;
    }
  }

  /** Returns a checker's answer, or false if it must wait for its children and has a frame. */
  #begin(target: object, state: State, baseline: Baseline | undefined, frames: Frame[]): boolean {
    if (state.isImmutable || this.ancestors.has(target)) return false;
    if (state.answer !== undefined) {
      this.#cyclesMet++;
      return false;
    }
    if (state.askedIn === this.#id && state.askedAbout === (baseline?.committedAt ?? 0)) {
      return state.wasChanged;
    }
    const children = childrenIfUnchanged(target, state, baseline);
    if (!children || children.length === 0) return this.#decide(target, state, baseline, !children);
    frames.push(this.#open(target, state, baseline, children));
    return false;
  }

  #open(
    target: object | undefined,
    state: State,
    baseline: Baseline | undefined,
    children: readonly Node[],
  ): Frame {
    state.answer = false;
    const cyclesMet = this.#cyclesMet;
    return {
      target,
      state,
      baseline,
      children,
      asked: 0,
      cyclesMet,
      unchangedCount: this.#unchanged.length,
    };
  }

  #close(
    { target, state, baseline, cyclesMet, unchangedCount }: Frame,
    inherited: boolean,
  ): boolean {
    state.answer = undefined;
    const changed = target ? this.#decide(target, state, baseline, inherited) : inherited;
    if (!changed) {
      this.#unchanged.push(state);
    } else if (this.#cyclesMet > cyclesMet) {
      // A child that links back here was told "unchanged" to end the cycle. That has turned out to
      // be wrong, so it must be asked afresh.
      for (const below of this.#unchanged.splice(unchangedCount)) below.askedIn = 0;
    }
    return changed;
  }

  #decide(
    target: object,
    state: State,
    baseline: Baseline | undefined,
    inherited: boolean,
  ): boolean {
    // An override may not call `super`, and so may miss a mark. A save sets one when it clears the
    // override's own flag.
    const changed = overridesIsChanged(target, state)
      ? askOverride(target, inherited) || isMarked(state, baseline)
      : inherited;
    state.askedIn = this.#id;
    state.askedAbout = baseline?.committedAt ?? 0;
    state.wasChanged = changed;
    return changed;
  }
}

keepOptimised(new Inquiry());
