// What the saves of a transaction did, so that it can be taken back.
import { type Baselines, currentBaselinesOf, restoreBaselines } from '../checker/baseline-sets.js';
import { mark, timeOfLastCommit } from '../checker/baselines.js';
import type { CurrentBaselines, State } from '../checker/state.js';
import type { OnWritten } from '../replies/assignments.js';
import { prepareTakeBack, type TakeBack } from '../replies/take-back.js';
import { attempt } from '../values/primitives.js';

/** One successful write. */
interface Commit {
  log: UndoLog;
  baselines: Baselines;
  /** What each checker had before. */
  previous: Map<State, CurrentBaselines>;
  takeBacks: TakeBack[];
  /** The clock on commits once it was made. A snapshot that finds nothing new only moves a baseline's time. */
  endedAt: number;
}

export class UndoLog {
  /** Savepoints share the list of their transaction, so that it is in the order of the commits. */
  readonly #commits: Commit[];
  readonly #takeBacks: TakeBack[] = [];

  constructor(readonly outer?: UndoLog) {
    this.#commits = outer ? outer.#commits : [];
  }

  /** Notes what was assigned for the commit that comes next. Only a transaction bundles this code. */
  readonly noteWritten: OnWritten = (plan, writes, saved) => {
    this.#takeBacks.push(prepareTakeBack(plan, writes, saved));
  };

  /** Runs `commit`, and notes its baselines. */
  add(baselines: Baselines, commit: () => void): void {
    const takeBacks = this.#takeBacks.splice(0);
    // A `snapshot` during a write moves the baseline, so only `inStore` can be trusted then.
    const previous = new Map(
      [...baselines.keys()].map((state) => [state, currentBaselinesOf(state.inStore ?? state)]),
    );
    commit();
    this.#commits.push({ log: this, baselines, previous, takeBacks, endedAt: timeOfLastCommit() });
  }

  /** Takes back the saves of this log, and of the savepoints in it. */
  rollBack(): void {
    const movedByOthers = new Set<State>();
    const savedLater = new Set<State>();
    const kept: Commit[] = [];
    for (const commit of this.#commits.splice(0).reverse()) {
      const states = [...commit.baselines.keys()];
      if (!commit.log.#isIn(this)) {
        for (const state of states) savedLater.add(state);
        kept.push(commit);
        continue;
      }
      takeBack(commit, movedByOthers);
      // A later save that stands was built on this one. Taking that back would bring this one back.
      if (states.some((state) => savedLater.has(state))) kept.push({ ...commit, log: this.outer! });
    }
    for (const commit of kept.reverse()) this.#commits.push(commit);
    // What the store holds of these is not known, so they are to be written whole.
    movedByOthers.forEach(mark);
  }

  #isIn(log: UndoLog): boolean {
    return this === log || (this.outer !== undefined && this.outer.#isIn(log));
  }
}

function takeBack(
  { baselines, previous, takeBacks, endedAt }: Commit,
  movedByOthers: Set<State>,
): void {
  for (const takeBackValues of takeBacks.toReversed()) attempt(() => takeBackValues(baselines));
  for (const [state, from] of previous) {
    const hasMoved =
      state.baseline !== baselines.get(state) || state.baseline!.committedAt > endedAt;
    if (hasMoved || state.inStore) movedByOthers.add(state);
    restoreBaselines(state, from);
    if (state.inStore) Object.assign(state.inStore, from);
  }
}
