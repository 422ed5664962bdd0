// What becomes of the baselines when a write ends, whatever else moved them meanwhile.
import {
  type Baselines,
  baselinesUnder,
  commitAsStored,
  mark,
  restoreStanding,
  standingOf,
  withRecord,
} from '../checker/baselines.js';
import {
  type Baseline,
  type Flight,
  type Landing,
  overridesIsChanged,
  overridesSnapshot,
  type State,
} from '../checker/state.js';
import { sameRecord } from '../compare/comparer.js';
import { getOrCreate } from '../values/maps.js';

export class WriteInFlight {
  /** For each baseline in order, where its list of landings ended when this write began. */
  readonly #since: Flight['last'][] = [];
  readonly #isOfDescendant = new Map<Landing['targets'], boolean>();

  constructor(
    readonly written: Baselines,
    readonly targets: ReadonlySet<State>,
  ) {
    for (const state of written.keys()) {
      state.flight ??= { writes: 0, standing: standingOf(state), last: { next: undefined } };
      state.flight.writes++;
      this.#since.push(state.flight.last);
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
    for (const { state, target } of this.written.values()) {
      const { standing } = state.flight!;
      // A `snapshot` or `accept` made meanwhile is undone, since the store knows nothing of it. But
      // a checker that keeps its own record of edits has lost those made during the write.
      const wasMoved = state.baseline !== standing.baseline;
      if (wasMoved && overridesSnapshot(target, state) && overridesIsChanged(target, state)) {
        mark(state);
      }
      restoreStanding(state, standing);
    }
    if (stored) commitAsStored(stored, (state) => this.targets.has(state));
    for (const [state, written] of this.written) {
      const flight = state.flight!;
      if (--flight.writes === 0) state.flight = undefined;
      else if (stored) {
        flight.standing = standingOf(state);
        land(flight, written, stored.get(state)!, this.targets);
      }
    }
  }

  #reconcileOne(written: Baseline, first: Landing | undefined): Baseline {
    let baseline = written;
    for (let landing = first; landing; landing = landing.next) {
      // Either write may have reached the store last.
      if (!isSameState(landing.written, baseline)) mark(written.state);
      // A child's own save is the authority on its row: on what it assigned, and on what is there to remove.
      if (this.#wroteADescendant(landing)) {
        baseline = withRecord(landing.committed, landing.committed.record);
      }
    }
    return baseline;
  }

  #wroteADescendant({ targets }: Landing): boolean {
    return getOrCreate(this.#isOfDescendant, targets, () =>
      [...targets].some((state) => this.written.has(state) && !this.targets.has(state)),
    );
  }
}

/**
 * A save that finds nothing to write still tells what the target's row holds. A holder's write that
 * is in flight must not count another state of it as stored.
 */
export function landUnchanged(target: State): void {
  const root = target.flight?.standing.baseline;
  if (!root) return;
  const targets = new Set([target]);
  for (const [{ flight }, baseline] of baselinesUnder(root)) {
    if (flight) land(flight, baseline, baseline, targets);
  }
}

function land(
  flight: Flight,
  written: Baseline,
  committed: Baseline,
  targets: Landing['targets'],
): void {
  const landing = { written, committed, targets, next: undefined };
  flight.last.next = landing;
  flight.last = landing;
}

function isSameState(a: Baseline, b: Baseline): boolean {
  if (a.marks !== b.marks) return false;
  return a.record && b.record ? sameRecord(a.record.root, b.record.root) : a.record === b.record;
}
