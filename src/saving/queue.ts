import type { State } from '../checker/state.js';
import { ChangeCheckError } from '../values/errors.js';

/** For each target with a save under way: when the last one in line will have ended. */
const lastInLine = new WeakMap<State, Promise<void>>();

/** The targets whose writers are on the call stack. */
const inWriter: State[][] = [];

export function callWriter<Result>(states: State[], write: () => Result): Result {
  inWriter.push(states);
  try {
    return write();
  } finally {
    inWriter.pop();
  }
}

/** The saves that must end before these targets have their turn. */
export function savesAhead(states: State[]): Promise<void>[] {
  if (
    inWriter.some((held) => states.some((state) => lastInLine.has(state) && held.includes(state)))
  ) {
    const message =
      'a writer cannot save its own target: it would wait for itself. Save after the write';
    throw new ChangeCheckError('SAVE_IN_WRITER', [], message);
  }
  return states.flatMap((state) => lastInLine.get(state) ?? []);
}

/**
 * Joins the lines of all targets at once, and returns the way to leave them. A save thus waits
 * only for earlier calls, so no two can wait for each other.
 */
export function joinLines(states: State[]): () => void {
  let release: () => void;
  const ended = new Promise<void>((resolve) => (release = resolve));
  for (const state of states) lastInLine.set(state, ended);
  return () => {
    for (const state of states) if (lastInLine.get(state) === ended) lastInLine.delete(state);
    release();
  };
}
