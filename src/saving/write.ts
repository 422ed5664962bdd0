// One write, from the capture to the commit.
import { Call } from '../checker/announce.js';
import { SinceBaseline } from '../checker/since-baseline.js';
import { type State, stateOf } from '../checker/state.js';
import { asksUser, holdsToJson } from '../records/record.js';
import { keepSpecimen } from '../values/specimens.js';
import { Assignments } from './assign.js';
import { Capture } from './capture.js';
import { WriteInFlight } from './in-flight.js';
import { callWriter } from './queue.js';
import type { Batch } from './member-save.js';
import { TargetSave } from './target-save.js';
import type { Save } from './types.js';
import type { UndoLog } from './undo.js';

export type Writer<T> = (saves: Save<T>[]) => unknown;

/** What a write needs to know of the save that it is part of. */
export interface Turn {
  /** The targets whose turn this is, which the writer must not save. */
  held: ReadonlySet<State>;
  call: Call;
  /** Present in a transaction. */
  undo: UndoLog | undefined;
}

export async function writeOnce<T extends object>(
  targets: T[],
  write: Writer<T>,
  { held, call, undo }: Turn,
): Promise<void> {
  const assignments = new Assignments();
  const { capture, saves } = call.run(() => prepare(targets, assignments));
  const states = targets.length === held.size ? held : new Set(targets.map(stateOf));
  const flight = new WriteInFlight(capture.baselines, states);
  try {
    await callWriter(held, () => write(saves));
  } catch (error) {
    call.run(() => flight.end());
    throw error;
  } finally {
    assignments.close();
  }
  call.run(() => commit(flight, assignments, undo));
}

function prepare<T extends object>(
  targets: T[],
  assignments: Assignments,
): { capture: Capture; saves: Save<T>[] } {
  // The verdicts come first, because the capture calls overrides that forget what they knew.
  const comparisons = targets.map((target) => new SinceBaseline(target));
  for (const versions of comparisons) versions.freeze();
  const capture = new Capture(targets);
  for (const versions of comparisons) versions.after = capture.version;
  const batch: Batch = {
    capture,
    assignments,
    asksUser: capture.records.some(asksUser),
    holdsToJson: capture.records.some(holdsToJson),
  };
  return { capture, saves: comparisons.map((versions) => new TargetSave<T>(versions, batch)) };
}

/** The write counts as saved even if a value could not be assigned, which is thrown afterwards. */
function commit(flight: WriteInFlight, assignments: Assignments, undo: UndoLog | undefined): void {
  const errors: unknown[] = [];
  let stored;
  try {
    stored = flight.reconcile();
    stored = assignments.apply(stored, errors, undo);
  } finally {
    if (stored) undo?.addCommit(stored);
    flight.end(stored);
  }
  if (errors.length > 0) throw errors[0];
}

keepSpecimen(prepare([{}], new Assignments()));
keepSpecimen(new WriteInFlight(new Map(), new Set()));
keepSpecimen(new Call());
