// Saves of one target run one at a time, in call order.
import { type State, stateOfTarget } from '../checker/state.js';
import { ChangeCheckError } from '../values/errors.js';

/** The targets of one save, as a Set or as the keys of a Map. */
export type Targets = Pick<ReadonlySet<State>, 'has' | 'keys'>;

/** The targets whose writers are on the call stack. */
const inWriter: Targets[] = [];

/** How many saves are in any queue. While there are none, a batch is spared a pass over its targets. */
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
    if (!state.endOfQueue) continue;
    if (inWriter.some((held) => held.has(state))) {
      const message =
        'a writer cannot save its own target: it would wait for itself. Save after the write';
      throw new ChangeCheckError('SAVE_IN_WRITER', [], message);
    }
    ahead.add(state.endOfQueue);
  }
  return [...ahead];
}

/**
 * Joins the queues of all targets at once, and returns the way to leave them. A save thus waits
 * only for earlier calls, so no two can wait for each other.
 */
export function enqueue(states: Targets): () => void {
  let release: () => void;
  const ended = new Promise<void>((resolve) => (release = resolve));
  for (const state of states.keys()) state.endOfQueue = ended;
  waitingCount++;
  return () => {
    waitingCount--;
    for (const state of states.keys()) if (state.endOfQueue === ended) state.endOfQueue = undefined;
    release();
  };
}
