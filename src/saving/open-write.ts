// What becomes of the baselines when a write ends, whatever else moved them meanwhile.
import {
  type Baselines,
  baselinesUnder,
  commitAsStored,
  currentBaselinesOf,
  restoreBaselines,
  withRecord,
} from '../checker/baseline-sets.js';
import { mark } from '../checker/baselines.js';
import { overridesIsChanged, overridesSnapshot } from '../checker/overrides.js';
import type { Baseline, CurrentBaselines, State } from '../checker/state.js';
import { sameRecord } from '../compare/comparer.js';
import { getOrCreate } from '../values/maps.js';
import type { Targets } from './queue.js';

/** A successful write of one checker, as the writes that overlapped it need to know it. */
interface CompletedWrite {
  written: Baseline;
  /** What was committed, with the values that the writer assigned. */
  committed: Baseline;
  targets: Targets;
  next: CompletedWrite | undefined;
  /** Writes in a row that wrote and committed the same share this, so that a reader can pass over them. */
  run: { last: CompletedWrite | undefined };
}

/** A checker's `inStore`, which it has while writes that include it are under way. */
class OpenWrites implements CurrentBaselines {
  count = 0;
  baseline: Baseline | undefined;
  forAllHolders: Baseline | undefined;
  /**
   * The end of the list of the writes that have succeeded meanwhile. Each write keeps the end that it
   * found, and reads on from it. Nothing keeps the start, so the list is no longer than they need.
   */
  last: CompletedWrite | { next: CompletedWrite | undefined } = { next: undefined };

  constructor({ baseline, forAllHolders }: CurrentBaselines) {
    this.baseline = baseline;
    this.forAllHolders = forAllHolders;
  }
}

const openWritesOf = (state: State) => state.inStore as OpenWrites | undefined;

export class OpenWrite {
  /** For each baseline in order, where its list of completed writes ended when this write began. */
  readonly #since: OpenWrites['last'][] = [];
  readonly #isOfDescendant = new Map<Targets, boolean>();

  constructor(
    readonly written: Baselines,
    readonly targets: Targets,
  ) {
    for (const state of written.keys()) {
      const openWrites = openWritesOf(state) ?? new OpenWrites(state);
      state.inStore = openWrites;
      openWrites.count++;
      this.#since.push(openWrites.last);
    }
  }

  /** The baselines to commit after a success, given the writes that landed during this one. */
  reconcile(): Baselines {
    if (this.#since.every(({ next }) => !next)) return this.written;
    const baselines: Baselines = new Map();
    for (const [state, written] of this.written) {
      baselines.set(state, this.#reconcileOne(written, this.#since[baselines.size].next));
    }
    return baselines;
  }

  /** Ends the write. Without `stored`, it failed. */
  end(stored?: Baselines): void {
    // Whatever still has this write, such as an error's stack trace, must not keep all the later ones.
    this.#since.length = 0;
    for (const { state, target } of this.written.values()) {
      const inStore = state.inStore!;
      // A `snapshot` or `accept` made meanwhile is undone, since the store knows nothing of it. But
      // a checker that keeps its own record of edits has lost those made during the write.
      const wasMoved = state.baseline !== inStore.baseline;
      if (wasMoved && overridesSnapshot(target, state) && overridesIsChanged(target, state)) {
        mark(state);
      }
      restoreBaselines(state, inStore);
    }
    if (stored) commitAsStored(stored, (state) => this.targets.has(state));
    for (const [state, written] of this.written) {
      const openWrites = openWritesOf(state)!;
      if (--openWrites.count === 0) state.inStore = undefined;
      else if (stored) {
        Object.assign(openWrites, currentBaselinesOf(state));
        noteCompleted(openWrites, written, stored.get(state)!, this.targets);
      }
    }
  }

  #reconcileOne(written: Baseline, first: CompletedWrite | undefined): Baseline {
    let baseline = written;
    for (let completed = first; completed; completed = completed.next) {
      // Two overlapping writes stored different states, and either may have reached the store last.
      if (!isSameState(completed.written, baseline)) mark(written.state);
      if (isSameState(completed.committed, baseline, IN_ORDER)) {
        completed = completed.run.last!;
      } else if (this.#wroteADescendant(completed)) {
        // An order's writer may save a line as a target. That save knows best what the line's row
        // holds, such as its new id, so the order commits the same baseline for it.
        baseline = withRecord(completed.committed, completed.committed.record);
      }
    }
    return baseline;
  }

  #wroteADescendant({ targets }: CompletedWrite): boolean {
    return getOrCreate(this.#isOfDescendant, targets, () =>
      [...targets.keys()].some((state) => this.written.has(state) && !this.targets.has(state)),
    );
  }
}

/**
 * An order's write captures an edited line. The user undoes the edit, and the writer then saves the
 * line as a target, which finds nothing to write. The line's row never got the edit, so the order's
 * write must not count it as stored. It therefore hears of this save as of a completed write.
 */
export function noteNothingToWrite(target: State): void {
  const root = target.inStore?.baseline;
  if (!root) return;
  const targets = new Set([target]);
  for (const [state, baseline] of baselinesUnder(root)) {
    const openWrites = openWritesOf(state);
    if (openWrites) noteCompleted(openWrites, baseline, baseline, targets);
  }
}

function noteCompleted(
  openWrites: OpenWrites,
  written: Baseline,
  committed: Baseline,
  targets: Targets,
): void {
  const { last } = openWrites;
  const wroteTheSame = 'run' in last && isSameState(last.written, written);
  const isRepeat = wroteTheSame && isSameState(last.committed, committed, IN_ORDER);
  const run = isRepeat ? last.run : { last: undefined };
  const completed = { written, committed, targets, next: undefined, run };
  run.last = last.next = completed;
  openWrites.last = completed;
}

/** Later patches go by index, so a baseline must have the store's order even where that is no change. */
const IN_ORDER = { orderCounts: true };

function isSameState(a: Baseline, b: Baseline, options?: typeof IN_ORDER): boolean {
  if (a.marks !== b.marks) return false;
  if (!a.record || !b.record) return a.record === b.record;
  return sameRecord(a.record.root, b.record.root, options);
}
