import type { Baselines } from '../checker/baseline-sets.js';
import { baselineOf, mark, stateOfNode } from '../checker/baselines.js';
import { differsFrom } from '../checker/differs.js';
import { askOverride, hasOwnReasons, overridesSnapshot } from '../checker/overrides.js';
import { walkCheckers } from '../checker/reach.js';
import { SnapshotRun } from '../checker/snapshot-run.js';
import { Recording } from '../checker/snapshot.js';
import {
  Baseline,
  nodeOfTarget,
  Role,
  scopeOfTarget,
  type State,
  stateOf,
} from '../checker/state.js';
import type { Version } from '../compare/versions.js';
import { Copier, type CopyRules } from '../copy/copier.js';
import { has, type Node, sourceOf } from '../records/node.js';
import { captureRecord, type TargetRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { attempt } from '../values/primitives.js';
import { JsonAtStart } from './json-at-start.js';
import type { SimpleRow } from './simple-row.js';

/** The targets of one write and the checkers that they reach, as they were when it started. */
export class StartOfWrite {
  /** What becomes their baselines if the write succeeds. */
  readonly baselines: Baselines = new Map();
  /** The records of the general route, with those of `#shownOnly`. */
  readonly records: TargetRecord[] = [];
  readonly json: JsonAtStart;
  /** A foreign checker makes no record when it is snapshotted, so one is made for the writer to read. */
  readonly #shownOnly = new Map<State, TargetRecord | undefined>();
  #sharedCopier: Copier | undefined;

  /** @param simpleRows They have been captured already, and need nothing more. */
  constructor(targets: readonly object[], simpleRows: readonly SimpleRow[]) {
    const recording = new Recording({ keepsUnchanged: false });
    if (targets.every((target) => recording.addUnlessOverridden(target))) {
      for (const baseline of recording.baselines) this.baselines.set(baseline.state, baseline);
    } else {
      this.#captureWithOverrides(targets, recording.baselines);
    }
    for (const { record } of this.baselines.values()) if (record) this.records.push(record);
    for (const record of this.#shownOnly.values()) if (record) this.records.push(record);
    // A general row may have one of these checkers too. The earlier capture counts, so that no edit falls between the two.
    for (const { written, children } of simpleRows) {
      this.baselines.set(written.state, written);
      for (const child of children) this.baselines.set(child.written.state, child.written);
    }
    this.json = new JsonAtStart(this.version, targets, this.records);
  }

  readonly version: Version = (checker) => {
    const state = stateOfNode(checker);
    return (this.#shownOnly.get(state) ?? this.baselines.get(state)?.record)?.root;
  };

  readonly #copyRules: CopyRules = {
    contentOf: this.version,
    toJsonOf: (node) => this.json.toJsonOf(node),
  };

  newCopier(): Copier {
    return new Copier(this.#copyRules);
  }

  /** The saves of a batch that hold checkers share one, so that a shared checker is copied once. */
  copierForFieldsOf(root: Node): Copier {
    if (!has(root, Trait.HoldsChecker)) return this.newCopier();
    this.#sharedCopier ??= this.newCopier();
    return this.#sharedCopier;
  }

  #captureWithOverrides(targets: readonly object[], recorded: Baseline[]): void {
    // Foreign checkers and overrides start afresh here, and so notice edits made during the write.
    // A mark stands in for what they forget, until the write succeeds.
    const run = new SnapshotRun({ watchForgetting });
    for (const baseline of run.capture(targets, recorded)) {
      this.baselines.set(baseline.state, baseline);
    }
    for (const state of run.mayHaveLostEdits) {
      const { target, record } = this.baselines.get(state)!;
      mark(state);
      this.baselines.set(state, new Baseline(target, state, record, state.marks));
    }
    this.#captureUnrecorded();
  }

  #captureUnrecorded(): void {
    const unrecorded = [];
    for (const { target, state, record } of this.baselines.values()) {
      const mayBeStale = record === state.baseline?.record && overridesSnapshot(target, state);
      if (mayBeStale || state.role === Role.Foreign) unrecorded.push(nodeOfTarget(target));
    }
    walkCheckers(unrecorded, (checker) => {
      const target = sourceOf(checker);
      const state = stateOf(target);
      if (state.isImmutable || this.#shownOnly.has(state)) return undefined;
      // Nothing obliges a foreign checker to be readable. If it is not, the writer gets it live.
      const record = attempt(() =>
        captureRecord(target, scopeOfTarget(target, state), state.baseline?.record),
      );
      this.#shownOnly.set(state, record);
      return record?.checkers.filter((child) => !this.baselines.has(stateOfNode(child)));
    });
  }
}

/**
 * A checker may keep a `#dirty` flag that its own `snapshot` clears. A save calls that before the
 * write, so a failed write would leave it reading clean. The result tells whether that happened: it
 * did if the flag alone made `isChanged` say yes, or if `isChanged` now denies an edit that it
 * admitted before, as `this.#dirty && super.isChanged()` would.
 */
function watchForgetting(target: object): () => boolean {
  if (hasOwnReasons(target)) return () => true;
  const wasHeard = differsFrom(target, baselineOf(stateOf(target))) && askOverride(target, true);
  return () => wasHeard && !askOverride(target, true);
}
