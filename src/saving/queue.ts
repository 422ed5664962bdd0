// Saves of one target run one at a time, in call order.
import { stateOfTarget, type Targets } from '../checker/state.js';
import { ChangeCheckError } from '../values/errors.js';

/** The targets whose writers are on the call stack. */
const inWriter: Targets[] = [];

/** How many saves are in any line. While there are none, a batch is spared a pass over its targets. */
let waitingCount = 0;

export function callWriter<Result>(states: Targets, write: () => Result): Result {
  inWriter.push(states);
  try {
    return write();
  } finally {
    inWriter.pop();
  }
}

/** The saves that must end before these targets have their turn. */
export function savesAhead(targets: readonly object[]): Promise<void>[] {
  const ahead = new Set<Promise<void>>();
  for (const state of waitingCount > 0 ? targets.map(stateOfTarget) : []) {
    if (!state.lastInLine) continue;
    if (inWriter.some((held) => held.has(state))) {
      const message =
        'a writer cannot save its own target: it would wait for itself. Save after the write';
      throw new ChangeCheckError('SAVE_IN_WRITER', [], message);
    }
    ahead.add(state.lastInLine);
  }
  return [...ahead];
}

/**
 * Joins the lines of all targets at once, and returns the way to leave them. A save thus waits
 * only for earlier calls, so no two can wait for each other.
 */
export function joinLines(states: Targets): () => void {
  let release: () => void;
  const ended = new Promise<void>((resolve) => (release = resolve));
  for (const state of states.keys()) state.lastInLine = ended;
  waitingCount++;
  return () => {
    waitingCount--;
    for (const state of states.keys()) if (state.lastInLine === ended) state.lastInLine = undefined;
    release();
  };
}
