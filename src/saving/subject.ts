import type { FromBaseline } from '../checker/since-baseline.js';
import { differencesOf } from '../diff/change-diff.js';
import type { ChangedEntry } from '../diff/changed-keys.js';
import type { Difference } from '../diff/diff.js';
import { askAllKeys } from '../diff/member-keys.js';
import { type Node, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { changedEntriesOf } from '../report/fields.js';
import type { Row } from '../report/rows.js';

/** What a save is about: the two versions of its target, and the row in them that it shows. */
export interface Subject {
  readonly object: object;
  readonly versions: FromBaseline;
  readonly row: Row;
  /** The row's content as it is written. */
  readonly now: Node;
  /** Present if they had to be found when the write started. */
  readonly differences?: Difference[] | undefined;
  changedEntries(): ChangedEntry[];
}

export class GeneralRow implements Subject {
  differences: Difference[] | undefined;

  constructor(
    readonly versions: FromBaseline,
    readonly row: Row,
  ) {}

  get object(): object {
    return sourceOf(this.row.held!);
  }

  get now(): Node {
    return this.row.now!;
  }

  changedEntries(): ChangedEntry[] {
    return changedEntriesOf(this.versions, this.row);
  }

  /**
   * Runs the user's keys and `equals` before anything can be edited. The versions keep their answers.
   *
   * @param traits Those of the records on both sides.
   */
  askUserNow(traits: number): void {
    if (traits & Trait.PairsMembers) askAllKeys(this.versions);
    if (!(traits & Trait.AsksUser)) return;
    this.changedEntries();
    this.differences = differencesOf(this.versions);
  }
}
