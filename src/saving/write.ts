// One write, from the capture to the commit.
import { SinceBaseline } from '../checker/since-baseline.js';
import { type State, stateOf } from '../checker/state.js';
import { Trait } from '../records/shape.js';
import { ChangeCheckError } from '../values/errors.js';
import { badArgument } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { Assignments } from './assign.js';
import { Capture } from './capture.js';
import { WriteInFlight } from './in-flight.js';
import { callWriter } from './queue.js';
import type { Batch } from './member-save.js';
import { TargetSave } from './target-save.js';
import type { Save } from './types.js';

export type Writer<T> = (saves: Save<T>[]) => unknown;

/** @param held The targets whose turn this is, which the writer must not save. */
export async function writeOnce<T extends object>(
  targets: T[],
  write: Writer<T>,
  held: ReadonlySet<State>,
): Promise<void> {
  // The verdicts come first, because the capture calls overrides that forget what they knew.
  const comparisons = targets.map((target) => new SinceBaseline(target));
  for (const versions of comparisons) versions.freeze();
  const capture = new Capture(targets);
  for (const versions of comparisons) versions.after = capture.version;

  const assignments = new Assignments();
  let hasEnded = false;
  const batch: Batch = {
    capture,
    asksUser: capture.has(Trait.AsksUser),
    holdsToJson: capture.has(Trait.HoldsToJson),
    assign(part, values) {
      if (!isObject(values)) throw badArgument('values', 'an object', values);
      if (hasEnded) {
        throw new ChangeCheckError(
          'SAVE_FINISHED',
          [],
          'the write has ended. Call assign before the writer returns',
        );
      }
      assignments.add(part, values);
    },
  };
  const saves = comparisons.map((versions) => new TargetSave<T>(versions, batch));

  const flight = new WriteInFlight(
    capture.baselines,
    targets.length === held.size ? held : new Set(targets.map(stateOf)),
  );
  const errors: unknown[] = [];
  let stored;
  try {
    await callWriter(held, () => write(saves));
    hasEnded = true;
    stored = flight.reconcile();
    stored = assignments.apply(stored, errors);
  } finally {
    hasEnded = true;
    flight.end(stored);
  }
  if (errors.length > 0) throw errors[0];
}
