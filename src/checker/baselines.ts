// Which baseline a checker is compared with, and the commits that move it.
//
// An order and an invoice may both store one address inside their documents. Saving the order does
// not update the invoice's copy. So a holder's baseline keeps the baselines that its children had
// when it was saved, and goes by those until a newer one counts for all holders, as that of a
// `snapshot` does. A clock on commits tells which is newer.
import { has, kindOfNode, type Node, sourceOf } from '../records/node.js';
import type { TargetRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { nodesUnder } from '../records/walk.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate, reachedFrom } from '../values/maps.js';
import { noteMove } from './announce.js';
import {
  Baseline,
  type CurrentBaselines,
  nodeOfTarget,
  Role,
  type State,
  stateOf,
} from './state.js';

/** The baselines of a target and the checkers that it reaches, which are committed together. */
export type Baselines = Map<State, Baseline>;

let clock = 0;

/** An uncommitted copy of a baseline, with another record. */
export function withRecord(
  baseline: Baseline,
  record: TargetRecord | undefined,
  marks = baseline.marks,
): Baseline {
  const copy = new Baseline(baseline.target, baseline.state, record, marks);
  // Only the checkers that the record still has are carried over, or those that left would never be collected.
  for (const checker of baseline.stored ? (record?.checkers ?? []) : []) {
    const child = baseline.stored!.get(stateOfNode(checker));
    if (child) (copy.stored ??= new Map()).set(child.state, child);
  }
  return copy;
}

export function mark(state: State): void {
  state.marks++;
  noteMove();
}

export function baselineOf(state: State): Baseline | undefined {
  return state.pending ?? state.baseline;
}

/** The baseline of a nested checker as its holder knows it. Without a holder, it is its own. */
export function baselineSeenBy(holder: Baseline | undefined, state: State): Baseline | undefined {
  if (!holder || state.pending) return baselineOf(state);
  const { forAllHolders } = state;
  const stored = holder.stored?.get(state);
  if (stored && stored.committedAt > (forAllHolders?.committedAt ?? 0)) return stored;
  return forAllHolders ?? state.baseline;
}

export function isMarked(state: State, baseline = baselineOf(state)): boolean {
  return state.marks !== (baseline?.marks ?? 0);
}

/** The root of a baseline's record. A foreign checker may have one, but it is not ours to read. */
export function rootOf(baseline: Baseline | undefined): Node | undefined {
  return baseline?.state.role === Role.Foreign ? undefined : baseline?.record?.root;
}

export function stateOfNode(checker: Node): State {
  return stateOf(sourceOf(checker));
}

/** Calls `visit` once for each baseline that `root` goes by, holders first. */
export function forEachBaselineUnder(root: Baseline, visit: (baseline: Baseline) => void): void {
  const seen = new Set([root]);
  for (const holder of seen) {
    visit(holder);
    for (const checker of holder.record?.checkers ?? []) {
      const state = stateOfNode(checker);
      const baseline =
        state === root.state || state.isImmutable ? undefined : baselineSeenBy(holder, state);
      if (baseline) seen.add(baseline);
    }
  }
}

/** The baselines that `root` goes by, one for each checker. */
export function baselinesUnder(root: Baseline): Baselines {
  const baselines: Baselines = new Map();
  forEachBaselineUnder(root, (baseline) => {
    if (!baselines.has(baseline.state)) baselines.set(baseline.state, baseline);
  });
  return baselines;
}

/** What `baselineFor` gives for a target, and for each checker that those baselines lead to. */
export function baselinesReached(
  target: object,
  baselineFor: (checker: Node) => Baseline | undefined,
): Baseline[] {
  const holdsChecker = (node: Node): boolean => has(node, Trait.HoldsChecker);
  return nodesUnder([nodeOfTarget(target)], holdsChecker, (checker) => rootOf(baselineFor(checker)))
    .filter((node) => kindOfNode(node) === Kind.Checker)
    .flatMap((checker) => baselineFor(checker) ?? []);
}

/** Makes a new baseline the one that the checker and all its holders go by. */
export function commitForAllHolders(baseline: Baseline): void {
  const { state } = baseline;
  if (state.isImmutable) return;
  baseline.committedAt = ++clock;
  state.baseline = baseline;
  state.forAllHolders = baseline;
  noteMove();
}

/**
 * Commits new baselines for what a store now holds. A checker without a row of its own was stored
 * as a part of the holders among them, and any other holder is left behind.
 */
export function commitAsStored(baselines: Baselines, hasOwnRow: (state: State) => boolean): void {
  for (const baseline of baselines.values()) {
    for (const checker of baseline.record?.checkers ?? []) {
      const child = baselines.get(stateOfNode(checker));
      if (!child || hasOwnRow(child.state)) continue;
      baseline.stored ??= new Map();
      baseline.stored.set(child.state, child);
    }
    if (hasOwnRow(baseline.state)) {
      commitForAllHolders(baseline);
    } else if (!baseline.state.isImmutable) {
      baseline.committedAt = ++clock;
      baseline.state.baseline = baseline;
      noteMove();
    }
  }
}

/**
 * Commits what `baselinesUnder` gave again, after some have been amended. Those alone, and the
 * holders that lead to them, get new baselines. Holders outside go on with what they had.
 */
export function commitAmended(
  baselines: Baselines,
  amended: Iterable<State>,
  hasOwnRow: (state: State) => boolean,
): void {
  const holders = new Map<State, State[]>();
  for (const { state, record } of baselines.values()) {
    for (const checker of record?.checkers ?? []) {
      getOrCreate(holders, stateOfNode(checker), () => []).push(state);
    }
  }
  const fresh: Baselines = new Map();
  for (const state of reachedFrom(amended, (child) => holders.get(child) ?? [])) {
    const baseline = baselines.get(state)!;
    fresh.set(state, withRecord(baseline, baseline.record));
  }
  commitAsStored(fresh, hasOwnRow);
}

export function currentBaselinesOf({
  baseline,
  forAllHolders,
}: CurrentBaselines): CurrentBaselines {
  return { baseline, forAllHolders };
}

export function restoreBaselines(
  state: State,
  { baseline, forAllHolders }: CurrentBaselines,
): void {
  if (state.isImmutable) return;
  if (state.baseline !== baseline) noteMove();
  state.baseline = baseline;
  state.forAllHolders = forAllHolders;
}

/** Makes a checker immutable, so that it needs no baseline from now on. */
export function dropBaseline(state: State): void {
  if (!state.isImmutable) noteMove();
  state.isImmutable = true;
  state.baseline = undefined;
  state.forAllHolders = undefined;
}
