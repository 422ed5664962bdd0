import type { SinceBaseline } from '../checker/since-baseline.js';
import { copiesFaithfully } from '../copy/copier.js';
import { differencesOf } from '../diff/change-diff.js';
import type { Difference } from '../diff/diff.js';
import { askAllKeys } from '../diff/member-keys.js';
import { jsonDifferences } from '../formats/json-differences.js';
import { planPatch, writePatch } from '../formats/json-patch.js';
import { planMergePatch, writeMergePatch } from '../formats/merge-patch.js';
import { writeMongoUpdate } from '../formats/mongo.js';
import { kindOfNode, type Node, sourceOf } from '../records/node.js';
import { asksUser } from '../records/record.js';
import { type Change, changesSinceBaseline } from '../report/changes.js';
import { rowOfTarget } from '../report/rows.js';
import { Kind } from '../values/kinds.js';
import { type Batch, copierOfOldValues, lazyMember, MemberSave } from './member-save.js';
import type { Save } from './types.js';

/** Two versions of one target. Each member is worked out from them when it is first read. */
export class TargetSave<T> extends MemberSave<T> implements Save<T> {
  isNew: boolean;
  declare changes: Change[];

  readonly #versions: SinceBaseline;
  readonly #batch: Batch;
  #differences: Difference[] | undefined;
  #changes: Change[] | undefined;

  static readonly #CHANGES = lazyMember('changes', (save: TargetSave<unknown>) =>
    save.#readChanges(),
  );

  constructor(versions: SinceBaseline, batch: Batch) {
    super(versions, rowOfTarget(versions, versions.isNew), batch);
    this.isNew = versions.isNew;
    this.#versions = versions;
    this.#batch = batch;
    Object.defineProperty(this, 'changes', TargetSave.#CHANGES);
    this.#askUserNow();
  }

  patch = () =>
    writePatch(
      planPatch(this.#versions, jsonDifferences(this.#versions)),
      this.#batch.start.json.newSerializer(),
    );

  mergePatch = () =>
    writeMergePatch(
      this.#versions,
      planMergePatch(this.#versions),
      this.#batch.start.json.newSerializer(),
    );

  mongoUpdate = () => {
    const { copy } = this.#batch.start.newCopier();
    // The driver cannot store a copy that lacks private state, so such an instance stays live.
    const instanceOf = (node: Node): unknown =>
      kindOfNode(node) === Kind.Object && !copiesFaithfully(node) ? sourceOf(node) : copy(node);
    return writeMongoUpdate(this.#versions, instanceOf);
  };

  /** The user's `equals` and keys must run before anything can be edited. */
  #askUserNow(): void {
    const versions = this.#versions;
    if (this.#batch.asksUser || versions.anyOldRecord(asksUser)) {
      askAllKeys(versions);
      this.changedEntries();
      this.#allDifferences();
    }
  }

  #allDifferences(): Difference[] {
    this.#differences ??= differencesOf(this.#versions);
    return this.#differences;
  }

  #readChanges(): Change[] {
    this.#changes ??= changesSinceBaseline(this.#versions, this.#allDifferences(), {
      old: copierOfOldValues(this.#versions).copy,
      now: this.#batch.start.newCopier().copy,
    });
    return this.#changes;
  }
}
