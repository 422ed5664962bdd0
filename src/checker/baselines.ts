// Which baseline a checker is compared with, and how a new one is recorded and committed.
//
// An order and an invoice may both store one address inside their documents. Saving the order does
// not update the invoice's copy. So a holder's baseline keeps the baselines that its children had
// when it was saved, and goes by those until a newer one counts for all holders, as that of a
// `snapshot` does. A clock on commits tells which is newer.
import { type Node, sourceOf } from '../records/node.js';
import { captureRecord, type TargetRecord } from '../records/record.js';
import { noteMove } from './announce.js';
import { checkPlainParent, isOfSibling } from './plain-parent.js';
import { Baseline, Role, scopeOfTarget, type State, stateOf } from './state.js';

let clock = 0;

export function mark(state: State): void {
  state.marks++;
  noteMove();
}

export function baselineOf(state: State): Baseline | undefined {
  return pendingOf(state) ?? state.baseline;
}

/** What the `SnapshotRun` under way has recorded, but not yet committed. */
export const pendingBaselines = new Map<State, Baseline>();

export function pendingOf(state: State): Baseline | undefined {
  return pendingBaselines.size > 0 ? pendingBaselines.get(state) : undefined;
}

/** The baseline of a nested checker as its holder knows it. Without a holder, it is its own. */
export function baselineSeenBy(holder: Baseline | undefined, state: State): Baseline | undefined {
  if (!holder || pendingOf(state)) return baselineOf(state);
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

const beingRecorded: State[] = [];

export const isRecording = (): boolean => beingRecorded.length > 0;

/**
 * An uncommitted baseline of the present state. It shares what has not changed with the newest one.
 *
 * @param last The record that the same snapshot made before this one.
 */
export function recordNow(
  target: object,
  state: State,
  mayKeepNewest = false,
  last?: TargetRecord,
): Baseline | undefined {
  // A getter may snapshot the very object that is being read.
  if (state.isImmutable || beingRecorded.includes(state)) return undefined;
  const { marks } = state;
  const newest = baselineOf(state);
  beingRecorded.push(state);
  try {
    const previous = isOfSibling(last, target) ? last : newest?.record;
    const record = checkPlainParent(captureRecord(target, scopeOfTarget(target, state), previous));
    const isNothingNew = record === newest?.record && marks === newest.marks && !state.inStore;
    return mayKeepNewest && isNothingNew ? newest : new Baseline(target, state, record, marks);
  } finally {
    beingRecorded.pop();
  }
}

/** Makes a baseline the one that its checker goes by. */
export function commit(baseline: Baseline): void {
  if (baseline.state.isImmutable) return;
  baseline.committedAt = ++clock;
  baseline.state.baseline = baseline;
  noteMove();
}

/** Makes it the one that all the checker's holders go by, too. */
export function commitForAllHolders(baseline: Baseline): void {
  commit(baseline);
  baseline.state.forAllHolders = baseline.state.baseline;
}

export function timeOfLastCommit(): number {
  return clock;
}

/** Makes a checker immutable, so that it needs no baseline from now on. */
export function dropBaseline(state: State): void {
  if (!state.isImmutable) noteMove();
  state.isImmutable = true;
  state.baseline = undefined;
  state.forAllHolders = undefined;
}
