import type { FromBaseline } from '../checker/since-baseline.js';
import { differencesOf } from '../diff/change-diff.js';
import type { ChangedEntry } from '../diff/changed-keys.js';
import type { Difference } from '../diff/diff.js';
import { askAllKeys } from '../diff/member-keys.js';
import { type Node, sourceOf } from '../records/node.js';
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
  readonly differences?: Difference[];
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

  /** Runs the user's `equals` and keys before anything can be edited. The versions keep their answers. */
  askUserNow(): void {
    askAllKeys(this.versions);
    this.changedEntries();
    this.differences = differencesOf(this.versions);
  }
}
