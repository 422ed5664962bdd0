// What the saves of a transaction did, so that it can be taken back.
import { type Baselines, mark, restoreStanding, standingOf } from '../checker/baselines.js';
import type { Standing, State } from '../checker/state.js';
import { attempt } from '../values/primitives.js';

export class UndoLog {
  readonly #steps: (() => void)[] = [];
  #stepsOfEarlierSaves = 0;
  readonly #movedByOthers = new Set<State>();

  add(step: () => void): void {
    this.#steps.push(step);
  }

  /** Notes the baselines that are about to be committed, after the values that were assigned for them. */
  addCommit(baselines: Baselines): void {
    // During a write, it is the flight that knows what the store holds.
    const moves = Array.from(baselines, ([state, to]) => ({
      state,
      to,
      from: standingOf(state.flight?.standing ?? state),
    }));
    // The assigned values go back first, since an assigned checker needs its baseline to tell of edits.
    this.#steps.splice(this.#stepsOfEarlierSaves, 0, () => {
      for (const { state, from, to } of moves) this.#moveBack(state, from, to);
    });
    this.#stepsOfEarlierSaves = this.#steps.length;
  }

  #moveBack(state: State, from: Standing, committed: State['baseline']): void {
    if (state.baseline !== committed || state.flight) this.#movedByOthers.add(state);
    restoreStanding(state, from);
    if (state.flight) state.flight.standing = from;
  }

  /** An assigned value that will not go back, as on a frozen object, is left as a change. */
  rollBack(): void {
    for (const step of this.#steps.toReversed()) attempt(step);
    // What the store holds of these is not known, so they are to be written whole.
    this.#movedByOthers.forEach(mark);
  }
}
