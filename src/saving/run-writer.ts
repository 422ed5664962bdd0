// One write, from the capture to the commit.
import { Call } from '../checker/announce.js';
import { KnownCheckers } from '../checker/known-checkers.js';
import { SinceBaseline } from '../checker/since-baseline.js';
import { type State, stateOf } from '../checker/state.js';
import { asksUser } from '../records/record.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { Assignments } from './assignments.js';
import type { Batch } from './member-save.js';
import { OpenWrite } from './open-write.js';
import { callWriter } from './queue.js';
import { StartOfWrite } from './start-of-write.js';
import type { TakeBack } from './take-back.js';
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
  const { start, saves } = call.run(() => prepare(targets, assignments));
  const states = targets.length === held.size ? held : new Set(targets.map(stateOf));
  const open = new OpenWrite(start.baselines, states);
  try {
    await callWriter(held, () => write(saves));
  } catch (error) {
    call.run(() => open.end());
    throw error;
  } finally {
    assignments.close();
  }
  call.run(() => commit(open, assignments, undo));
}

function prepare<T extends object>(
  targets: T[],
  assignments: Assignments,
): { start: StartOfWrite; saves: Save<T>[] } {
  // The verdicts come first, because the capture calls overrides that forget what they knew.
  const shared = KnownCheckers.sharedBy(targets.map(stateOf));
  const comparisons = targets.map((target) => new SinceBaseline(target, shared));
  for (const versions of comparisons) versions.settleVerdicts();
  const start = new StartOfWrite(targets);
  for (const versions of comparisons) versions.endAt(start.version);
  const batch: Batch = { start, assignments, asksUser: start.records.some(asksUser) };
  return { start, saves: comparisons.map((versions) => new TargetSave<T>(versions, batch)) };
}

/** The write counts as saved even if a value could not be assigned, which is thrown afterwards. */
function commit(open: OpenWrite, assignments: Assignments, undo: UndoLog | undefined): void {
  const errors: unknown[] = [];
  const takeBacks: TakeBack[] = [];
  let stored;
  try {
    stored = open.reconcile();
    stored = assignments.apply(stored, errors, undo && takeBacks);
  } finally {
    if (stored) undo?.add(stored, takeBacks);
    open.end(stored);
  }
  if (errors.length > 0) throw errors[0];
}

keepOptimised(prepare([{}], new Assignments()));
keepOptimised(new OpenWrite(new Map(), new Set()));
keepOptimised(new Call());
