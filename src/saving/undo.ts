// What the saves of a transaction did, so that it can be taken back.
import {
  type Baselines,
  currentBaselinesOf,
  mark,
  restoreBaselines,
} from '../checker/baselines.js';
import type { CurrentBaselines, State } from '../checker/state.js';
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
    // A `snapshot` during a write moves the baseline, so only `inStore` can be trusted then.
    const moves = Array.from(baselines, ([state, to]) => ({
      state,
      to,
      from: currentBaselinesOf(state.openWrites?.inStore ?? state),
    }));
    // The assigned values go back first, since an assigned checker needs its baseline to tell of edits.
    this.#steps.splice(this.#stepsOfEarlierSaves, 0, () => {
      for (const { state, from, to } of moves) this.#moveBack(state, from, to);
    });
    this.#stepsOfEarlierSaves = this.#steps.length;
  }

  #moveBack(state: State, from: CurrentBaselines, committed: State['baseline']): void {
    if (state.baseline !== committed || state.openWrites) this.#movedByOthers.add(state);
    restoreBaselines(state, from);
    if (state.openWrites) state.openWrites.inStore = from;
  }

  /** An assigned value that will not go back, as on a frozen object, is left as a change. */
  rollBack(): void {
    for (const step of this.#steps.toReversed()) attempt(step);
    // What the store holds of these is not known, so they are to be written whole.
    this.#movedByOthers.forEach(mark);
  }
}
