// Whether a checker, or any that it reaches, has changed. An overriding `isChanged` has the last
// word on its checker, so this walk over checkers is apart from the comparison of records.
import { type Node, sourceOf } from '../records/node.js';
import type { Ancestors } from '../records/walk.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { baselineOf, baselineSeenBy, isMarked } from './baselines.js';
import { differsFromNewer, recordIfUnchanged } from './differs.js';
import { askOverride, overridesIsChanged } from './overrides.js';
import { type Baseline, Role, type State, stateOf } from './state.js';

/** What `isChanged()` answers for a target, with its own override left out. */
export function inheritedAnswer(target: object, state: State): boolean {
  if (state.answerMeanwhile !== undefined) return state.answerMeanwhile;
  if (state.isImmutable) return false;
  const baseline = baselineOf(state);
  const children = childrenIfUnchanged(target, state, baseline);
  // Most checkers hold no others, and are spared the walk.
  if (!children || children.length === 0) return !children;
  return new Inquiry().anyChanged(state, baseline, children);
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
  state.answerMeanwhile = false;
  try {
    const record = recordIfUnchanged(target, baseline.record);
    return record && !differsFromNewer(target, baseline) ? record.checkers : undefined;
  } finally {
    state.answerMeanwhile = undefined;
  }
}

/** A checker that waits for the answers of its children. */
class Frame {
  asked = 0;

  constructor(
    readonly holder: Frame | undefined,
    /** Absent where the walk began, since the caller deals with that one. */
    readonly target: object | undefined,
    readonly state: State,
    readonly baseline: Baseline | undefined,
    readonly children: readonly Node[],
    /** How many answers were provisional when this checker was entered. */
    readonly provisionalCount: number,
  ) {}
}

let lastInquiry = 0;

/** A series of questions during which nothing is edited, so that each checker is looked at once. */
export class Inquiry {
  readonly #number = ++lastInquiry;
  #frame: Frame | undefined = undefined;
  /**
   * A checker that is still being looked at counts as unchanged, which is how cycles end. Once that
   * has happened, this has the holders that were found unchanged, perhaps only for that reason.
   */
  #provisional: Baseline[] | undefined = undefined;

  /** @param ancestors They count as unchanged. */
  constructor(readonly ancestors?: Ancestors) {}

  isChanged(target: object, baseline: Baseline | undefined, state = stateOf(target)): boolean {
    return this.#walk(this.#begin(target, state, baseline));
  }

  anyChanged(state: State, baseline: Baseline | undefined, children: readonly Node[]): boolean {
    this.#open(undefined, state, baseline, children);
    return this.#walk(false);
  }

  /** Goes on until no checker waits. `changed` is always the answer of the last one that ended. */
  #walk(answer: boolean): boolean {
    let changed = answer;
    try {
      for (let frame = this.#frame; frame; frame = this.#frame) {
        if (!changed && frame.asked < frame.children.length) {
          const child = sourceOf(frame.children[frame.asked++]);
          const state = stateOf(child);
          changed = this.#begin(child, state, baselineSeenBy(frame.baseline, state));
        } else {
          changed = this.#close(frame, changed);
        }
      }
      return changed;
    } finally {
      for (; this.#frame; this.#frame = this.#frame.holder) {
        this.#frame.state.answerMeanwhile = undefined;
      }
    }
  }

  /** Returns a checker's answer, or false if it must wait for its children and has a frame. */
  #begin(target: object, state: State, baseline: Baseline | undefined): boolean {
    if (state.isImmutable || this.ancestors?.has(target)) return false;
    if (state.answerMeanwhile !== undefined) {
      this.#provisional ??= [];
      return false;
    }
    if (baseline && Math.abs(baseline.lastAnswer) === this.#number) return baseline.lastAnswer < 0;
    const children = childrenIfUnchanged(target, state, baseline);
    if (!children || children.length === 0) return this.#decide(target, state, baseline, !children);
    this.#open(target, state, baseline, children);
    return false;
  }

  #open(
    target: object | undefined,
    state: State,
    baseline: Baseline | undefined,
    children: readonly Node[],
  ): void {
    state.answerMeanwhile = false;
    const provisionalCount = this.#provisional?.length ?? 0;
    this.#frame = new Frame(this.#frame, target, state, baseline, children, provisionalCount);
  }

  #close(
    { holder, target, state, baseline, provisionalCount }: Frame,
    inherited: boolean,
  ): boolean {
    this.#frame = holder;
    state.answerMeanwhile = undefined;
    const changed = target ? this.#decide(target, state, baseline, inherited) : inherited;
    if (!changed) {
      this.#provisional?.push(baseline!);
    } else if (this.#provisional) {
      // A child that links back here was told "unchanged" to end the cycle. That has turned out to
      // be wrong, so it must be asked afresh.
      for (const below of this.#provisional.splice(provisionalCount)) below.lastAnswer = 0;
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
    if (baseline) baseline.lastAnswer = changed ? -this.#number : this.#number;
    return changed;
  }
}

keepOptimised(new Inquiry());
keepOptimised(new Frame(undefined, undefined, stateOf({}), undefined, NO_CHILDREN, 0));
