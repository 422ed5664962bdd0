// One write, from the capture to the commit.
import { Call } from '../checker/announce.js';
import type { Baselines } from '../checker/baseline-sets.js';
import { recordNow } from '../checker/baselines.js';
import { KnownCheckers } from '../checker/known-checkers.js';
import { SinceBaseline } from '../checker/since-baseline.js';
import { type State, stateOf } from '../checker/state.js';
import { traitsOfAll } from '../records/record.js';
import { Assignments } from '../replies/assignments.js';
import { rowOfTarget } from '../report/rows.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { OpenWrite } from './open-write.js';
import { callWriter, type Targets } from './queue.js';
import { SaveObject } from './save-object.js';
import { captureSimpleRow, SimpleRow } from './simple-row.js';
import { StartOfWrite } from './start-of-write.js';
import { GeneralRow } from './subject.js';
import type { Save } from './types.js';
import type { UndoLog } from './undo.js';

export type Writer<T> = (saves: Save<T>[]) => unknown;

/** What a write needs to know of the save that it is part of. */
export interface Turn {
  /** The targets whose turn this is, which the writer must not save. */
  held: Targets;
  call: Call;
  /** Present in a transaction. */
  undo: UndoLog | undefined;
}

/** The targets that changed, in their order. A simple one has been captured already. */
export type Changed = ReadonlyMap<State, object | SimpleRow>;

export async function writeOnce<T extends object>(
  changed: Changed,
  write: Writer<T>,
  { held, call, undo }: Turn,
): Promise<void> {
  // Doing this on import would keep all of a save in every bundle for Node.
  if (!isOptimised) keepAWriteOptimised();
  const assignments = new Assignments();
  const { start, saves } = call.run(() => prepare<T>([...changed.values()], assignments));
  const open = new OpenWrite(start.baselines, changed);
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

function prepare<T>(
  changed: (object | SimpleRow)[],
  assignments: Assignments,
): { start: StartOfWrite; saves: Save<T>[] } {
  const simpleRows = changed.filter((target) => target instanceof SimpleRow);
  const targets = changed.filter((target) => !(target instanceof SimpleRow));
  // The verdicts come first, because the capture calls overrides that forget what they knew.
  const shared = KnownCheckers.sharedBy(targets.map(stateOf));
  const comparisons = targets.map((target) => new SinceBaseline(target, shared));
  for (const versions of comparisons) versions.settleVerdicts();
  const start = new StartOfWrite(targets, simpleRows);

  const batch = { start, assignments };
  const newTraits = traitsOfAll(start.records);
  let generalCount = 0;
  const saves = changed.map((target) => {
    if (target instanceof SimpleRow) {
      target.askUserNow();
      return SaveObject.ofTarget<T>(target, false, batch);
    }
    const versions = comparisons[generalCount++];
    versions.endAt(start.version);
    const subject = new GeneralRow(versions, rowOfTarget(versions, versions.isNew));
    subject.askUserNow(newTraits | versions.oldTraits);
    return SaveObject.ofTarget<T>(subject, versions.isNew, batch);
  });
  return { start, saves };
}

/** The write counts as saved even if a value could not be assigned, which is thrown afterwards. */
function commit(open: OpenWrite, assignments: Assignments, undo: UndoLog | undefined): void {
  const errors: unknown[] = [];
  let stored: Baselines | undefined;
  try {
    stored = open.reconcile();
    stored = assignments.apply(stored, errors, undo?.noteWritten);
  } finally {
    const end = (): void => open.end(stored);
    if (stored && undo) undo.add(stored, end);
    else end();
  }
  if (errors.length > 0) throw errors[0];
}

let isOptimised = false;

/**
 * Keeps an idle instance of each class of a write. Without them, saving 1,000 of 10,000 rows takes 1.4
 * times as long after each full garbage collection. Those of a real save would keep its targets alive.
 */
function keepAWriteOptimised(): void {
  isOptimised = true;
  const [general, simple] = [{}, {}];
  const state = stateOf(simple);
  state.baseline = recordNow(simple, state);
  const { start, saves } = prepare([general, captureSimpleRow(simple, state)!], new Assignments());
  keepOptimised([saves, new OpenWrite(start.baselines, new Set()), new Call()]);
}
