// Saves of one target run one at a time, in call order.
import type { State } from '../checker/state.js';
import { ChangeCheckError } from '../values/errors.js';

/** The targets whose writers are on the call stack. */
const inWriter: ReadonlySet<State>[] = [];

export function callWriter<Result>(states: ReadonlySet<State>, write: () => Result): Result {
  inWriter.push(states);
  try {
    return write();
  } finally {
    inWriter.pop();
  }
}

/** The saves that must end before these targets have their turn. */
export function savesAhead(states: readonly State[]): Promise<void>[] {
  const ahead = new Set<Promise<void>>();
  for (const state of states) {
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
export function joinLines(states: ReadonlySet<State>): () => void {
  let release: () => void;
  const ended = new Promise<void>((resolve) => (release = resolve));
  for (const state of states) state.lastInLine = ended;
  return () => {
    for (const state of states) if (state.lastInLine === ended) state.lastInLine = undefined;
    release();
  };
}
