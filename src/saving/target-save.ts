import type { SinceBaseline } from '../checker/since-baseline.js';
import { differencesOf } from '../compare/change-diff.js';
import type { ChangedEntry } from '../compare/changed-keys.js';
import { Copier } from '../compare/copy.js';
import type { Difference } from '../compare/diff.js';
import { type Change, changesSinceBaseline } from '../output/changes.js';
import { changedEntriesOfTarget, toFields } from '../output/fields.js';
import { jsonDifferences } from '../output/json-differences.js';
import type { JsonValue } from '../output/json.js';
import { type PatchStep, planPatch, writePatch } from '../output/patch.js';
import { scopeOfNode, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { attempt, once } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';
import { rootOf } from '../checker/baselines.js';
import { stateOf } from '../checker/state.js';
import type { Assignee } from './assign.js';
import type { Capture } from './capture.js';
import { lazyMember } from './lazy.js';
import type { Save } from './types.js';

/** What the saves of one write have in common. */
export interface Batch {
  capture: Capture;
  /** The traits that some captured record has, of those that make a save work ahead. */
  asksUser: boolean;
  holdsToJson: boolean;
  assign(assignee: Assignee, values: unknown): void;
}

/** Two versions of one target. Each member is worked out from them when it is first read. */
export class TargetSave<T extends object> implements Save<T> {
  target: T;
  isNew: boolean;
  declare changes: Change[];
  declare fields: Partial<T>;

  readonly #versions: SinceBaseline;
  readonly #batch: Batch;
  #entries: ChangedEntry[] | undefined;
  #differences: Difference[] | undefined;
  #patchPlan: (() => PatchStep[]) | undefined;
  #changes: Change[] | undefined;
  #fields: object | undefined;

  static readonly #CHANGES = lazyMember('changes', (save: TargetSave<object>) =>
    save.#readChanges(),
  );
  static readonly #FIELDS = lazyMember('fields', (save: TargetSave<object>) => save.#readFields());

  constructor(versions: SinceBaseline, batch: Batch) {
    this.target = sourceOf(versions.target) as T;
    this.isNew = versions.isNew;
    this.#versions = versions;
    this.#batch = batch;
    Object.defineProperty(this, 'changes', TargetSave.#CHANGES);
    Object.defineProperty(this, 'fields', TargetSave.#FIELDS);
    this.#askUserNow();
  }

  json = (): JsonValue =>
    (this.#batch.capture.json.newSerializer().serialize(this.#versions.target) ??
      null) as JsonValue;

  patch = () => writePatch(this.#planPatch(), this.#batch.capture.json.newSerializer());

  assign = (values: Partial<T>): void => {
    const object = sourceOf(this.#versions.target);
    const written = rootOf(this.#batch.capture.baselines.get(stateOf(object)));
    const around = { target: object, scope: written ? scopeOfNode(written) : NO_OPTIONS };
    this.#batch.assign({ object, written, around }, values);
  };

  /** The user's `equals`, keys and `toJSON` must run before anything can be edited. */
  #askUserNow(): void {
    const versions = this.#versions;
    if (this.#batch.asksUser || versions.baselineHas(Trait.AsksUser)) {
      this.#changedEntries();
      this.#allDifferences();
    }
    if (this.#batch.holdsToJson || versions.baselineHas(Trait.HoldsToJson)) {
      // An error here is remembered, and thrown only if a patch is read.
      attempt(() => this.#planPatch());
    }
  }

  #changedEntries(): ChangedEntry[] {
    this.#entries ??= changedEntriesOfTarget(this.#versions);
    return this.#entries;
  }

  #allDifferences(): Difference[] {
    this.#differences ??= differencesOf(this.#versions);
    return this.#differences;
  }

  #planPatch(): PatchStep[] {
    this.#patchPlan ??= once(() => planPatch(this.#versions, jsonDifferences(this.#versions)));
    return this.#patchPlan();
  }

  #readFields(): object {
    const { target, after } = this.#versions;
    this.#fields ??= toFields(
      this.#changedEntries(),
      this.#batch.capture.copierForFieldsOf(after(target)).copy,
    );
    return this.#fields;
  }

  #readChanges(): Change[] {
    const { before, after } = this.#versions;
    this.#changes ??= changesSinceBaseline(this.#versions, this.#allDifferences(), {
      old: new Copier({ contentOf: (checker) => before(checker) ?? after(checker) }).copy,
      now: this.#batch.capture.newCopier().copy,
    });
    return this.#changes;
  }
}
