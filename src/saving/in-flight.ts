// What becomes of a baseline when a write ends, whatever else moved it meanwhile.
import { same } from '../baseline/compare.js';
import type { Baseline } from '../baseline/format.js';
import { recordedView } from '../baseline/recorded.js';
import { overridesIsChanged, overridesSnapshot, type State } from '../checker/state.js';

/** What the store is known to hold of one checker, kept while writes that include it are in flight. */
interface Stored {
  writes: number;
  landed: number;
  baseline: Baseline | undefined;
  savedMarks: number;
  /** The last capture's visit, to notice a `snapshot` made since. */
  snapshotVisit?: number;
}

const inFlight = new WeakMap<State, Stored>();

/** Call right after capturing a checker. Call the result when the write has ended. */
export function beginWrite(
  target: object,
  state: State,
  capture: Baseline | undefined,
): (succeeded: boolean) => void {
  const { baseline, savedMarks, marks, snapshotVisit } = state;
  const stored = inFlight.get(state) ?? {
    writes: 0,
    landed: 0,
    baseline,
    savedMarks,
  };
  const { landed } = stored;
  inFlight.set(state, stored);
  stored.writes++;
  stored.snapshotVisit = snapshotVisit;

  return (succeeded) => {
    if (!--stored.writes) inFlight.delete(state);
    if (state.immutable) return;
    // A checker that keeps its own record of edits has lost those made during the write.
    if (
      state.snapshotVisit !== stored.snapshotVisit &&
      overridesSnapshot(target, state) &&
      overridesIsChanged(target, state)
    ) {
      state.marks++;
    }
    if (succeeded) {
      // Of two writes that overlapped, either may have reached the store last.
      const overlapped = stored.landed++ !== landed;
      if (
        overlapped &&
        (stored.savedMarks !== marks ||
          (capture && !same(recordedView(stored.baseline!), recordedView(capture))))
      ) {
        state.marks++;
      }
      stored.baseline = capture;
      stored.savedMarks = marks;
    }
    // This also undoes a `snapshot` or `accept` made meanwhile, which the store knows nothing of.
    state.baseline = stored.baseline;
    state.savedMarks = stored.savedMarks;
  };
}
