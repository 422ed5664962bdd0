// An object that a store writes as one row: the target, or a member of one of its collections.
import { recordedOrLive } from '../checker/since-baseline.js';
import { alike, hideADifference } from '../compare/alike.js';
import type { Comparer } from '../compare/comparer.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { isNodeOf } from '../records/node-kinds.js';
import type { Node } from '../records/node.js';
import { Kind } from '../values/kinds.js';
import type { Place } from '../values/paths.js';

export interface Row extends Place {
  parent: Row | undefined;
  /** The node that its holder has for it now. */
  held: Node | undefined;
  /** Its content in each version, which for a checker is the root of its record. */
  old: Node | undefined;
  now: Node | undefined;
  /** It, or a checker above it, has changed in a way that no comparison shows. */
  isMarked: boolean;
  /** Every field is to be written. */
  isWhole: boolean;
  /** The members of one collection share one, so that what they share is compared once. */
  comparer: Comparer | undefined;
}

export function rowOfTarget(versions: Versions, isNew: boolean): Row {
  const { target } = versions;
  return rowOf(versions, { heldBefore: isNew ? undefined : target, held: target });
}

/** Where a row is, and what its holder had and has for it. */
interface RowPlace extends Partial<Pick<Row, 'parent' | 'key' | 'held' | 'comparer'>> {
  heldBefore: Node | undefined;
}

export function rowOf(
  versions: Versions,
  { parent, key, heldBefore, held, comparer }: RowPlace,
): Row {
  const { answers } = versions;
  const now = held && recordedOrLive(versions.after, held);
  const isItself = heldBefore !== undefined && alike(heldBefore, held, answers);
  let old = heldBefore;
  let verdict = Verdict.ByRecords;
  if (isNodeOf(Kind.Checker, heldBefore)) {
    if (isItself) verdict = versions.verdictOf(heldBefore);
    // What a foreign checker held is not known, so its members count as there already.
    const recorded = verdict === Verdict.Unchanged ? undefined : versions.before(heldBefore);
    old = recorded ?? (isItself ? now : recordedOrLive(versions.after, heldBefore));
  }
  const isMarked = parent?.isMarked === true || verdict === Verdict.ChangedWhole;
  const isWhole = isMarked || !isItself || hideADifference(heldBefore!, held!, answers);
  return { parent, key, held, old, now, isMarked, isWhole, comparer };
}
