// The baselines of a target and its checkers taken together, as saves and merges move them.
import { kindOfNode } from '../records/node-kinds.js';
import { has, type Node } from '../records/node.js';
import type { TargetRecord } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { nodesUnder } from '../records/walk.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate, reachedFrom } from '../values/maps.js';
import { sameValues } from '../values/primitives.js';
import { noteMove } from './announce.js';
import { baselineSeenBy, commit, commitForAllHolders, rootOf, stateOfNode } from './baselines.js';
import { Baseline, type CurrentBaselines, nodeOfTarget, type State } from './state.js';

/** The baselines of a target and the checkers that it reaches, which are committed together. */
export type Baselines = Map<State, Baseline>;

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

/**
 * Commits new baselines for what a store now holds. A checker without a row of its own was stored
 * as a part of the holders among them, and any other holder is left behind.
 */
export function commitAsStored(baselines: Baselines, hasOwnRow: (state: State) => boolean): void {
  // The rows under a plain parent all hold the same checkers, and a Map for each would fill the heap.
  let last: { checkers: readonly Node[]; parts: Baselines | undefined } | undefined;
  for (const baseline of baselines.values()) {
    const checkers = baseline.record?.checkers;
    if (checkers?.length) {
      if (!last || !sameValues(checkers, last.checkers)) {
        last = { checkers, parts: partsAmong(checkers, baselines, hasOwnRow) };
      }
      const { stored } = baseline;
      baseline.stored = stored ? new Map([...stored, ...(last.parts ?? [])]) : last.parts;
    }
    if (hasOwnRow(baseline.state)) {
      commitForAllHolders(baseline);
    } else {
      commit(baseline);
    }
  }
}

function partsAmong(
  checkers: readonly Node[],
  baselines: Baselines,
  hasOwnRow: (state: State) => boolean,
): Baselines | undefined {
  let parts: Baselines | undefined;
  for (const checker of checkers) {
    const child = baselines.get(stateOfNode(checker));
    if (child && !hasOwnRow(child.state)) (parts ??= new Map()).set(child.state, child);
  }
  return parts;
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
