// Whether a checker's own record differs from a baseline. A check, a path check and a list of
// changes all reach their verdicts from these, so that they cannot disagree.
import { sameRecord } from '../compare/comparer.js';
import { Match } from '../records/holds.js';
import { matchContent } from '../records/match-content.js';
import { scopeOfNode, sourceOf } from '../records/node.js';
import { captureRecord, matchRecord, type TargetRecord } from '../records/record.js';
import { baselineOf } from './baselines.js';
import type { Baseline } from './state.js';

/** The present record of a target if it equals `record`, and nothing if it has changed. */
export function recordIfUnchanged(target: object, record: TargetRecord): TargetRecord | undefined {
  // A target that is reached through a Vue proxy is read through it, so that Vue sees the reads.
  const isItsRecord = sourceOf(record.root) === target;
  let match = isItsRecord ? matchRecord(record) : Match.Unsure;
  if (match === Match.Unsure && isItsRecord && !record.graph) {
    match = matchContent(target, record.root);
  }
  if (match === Match.Same) return record;
  if (match === Match.Different) return undefined;
  const now = captureRecord(target, scopeOfNode(record.root), record);
  return sameRecord(record.root, now.root) ? now : undefined;
}

/** Whether a target's own record differs from a baseline's, whatever its nested checkers say. */
export function differsFrom(target: object, baseline: Baseline | undefined): boolean {
  return baseline?.record !== undefined && !recordIfUnchanged(target, baseline.record);
}

/**
 * An order and an invoice share an address in Leeds. The order saves it as York, and then the user
 * types Leeds again. That is what the invoice stored, but if the address has a row of its own, the
 * row says York. So a checker is also changed if it differs from what was last saved of it.
 */
export function differsFromNewer(target: object, baseline: Baseline): boolean {
  const newest = baselineOf(baseline.state);
  return newest?.record !== baseline.record && differsFrom(target, newest);
}

/** In that case the invoice's baseline shows no edit to list, so the address has changed whole. */
export function differsOnlyFromNewer(target: object, baseline: Baseline): boolean {
  return differsFromNewer(target, baseline) && !differsFrom(target, baseline);
}
