import type { SinceBaseline } from '../checker/since-baseline.js';
import type { ChangedEntry } from '../compare/changed-keys.js';
import { Copier } from '../compare/copy.js';
import { changedEntriesOf, removedFieldsIn, toFields } from '../output/fields.js';
import type { JsonValue } from '../output/json.js';
import { findMembers } from '../output/members.js';
import type { Part } from '../output/parts.js';
import { sourceOf } from '../records/node.js';
import { parsePath } from '../values/paths.js';
import type { Assignments } from './assign.js';
import type { Capture } from './capture.js';
import { lazyMember } from './lazy.js';
import type { Member } from './types.js';

/** What the saves of one write have in common. */
export interface Batch {
  capture: Capture;
  assignments: Assignments;
  /** If some captured record does, every save of the batch has to work ahead. */
  asksUser: boolean;
  holdsToJson: boolean;
}

/** What a save and its members have in common. Each form is worked out when it is first read. */
export class MemberSave<T> implements Member<T> {
  target: T;
  declare fields: Partial<T>;
  declare removedFields: string[];

  readonly #versions: SinceBaseline;
  readonly #part: Part;
  readonly #batch: Batch;
  #fields: object | undefined;
  #removedFields: string[] | undefined;

  static readonly #FIELDS = lazyMember('fields', (save: MemberSave<unknown>) => save.#readFields());
  static readonly #REMOVED = lazyMember('removedFields', (save: MemberSave<unknown>) =>
    save.#readRemovedFields(),
  );

  constructor(versions: SinceBaseline, part: Part, batch: Batch) {
    this.target = sourceOf(part.held!) as T;
    this.#versions = versions;
    this.#part = part;
    this.#batch = batch;
    Object.defineProperty(this, 'fields', MemberSave.#FIELDS);
    Object.defineProperty(this, 'removedFields', MemberSave.#REMOVED);
  }

  json = (): JsonValue =>
    (this.#batch.capture.json.newSerializer().serialize(this.#part.held) ?? null) as JsonValue;

  assign = (values: Partial<T>): void => this.#batch.assignments.add(this.#part, values);

  members = ((path: unknown) => {
    const versions = this.#versions;
    const { added, updated, removed } = findMembers(versions, this.#part, parsePath(path));
    const toMember = (part: Part) => new MemberSave(versions, part, this.#batch);
    return {
      added: added.map(toMember),
      updated: updated.map(toMember),
      removed: removed.map(copierOfOldValues(versions).copy),
    };
  }) as Member<T>['members'];

  protected changedEntries(): ChangedEntry[] {
    return changedEntriesOf(this.#versions, this.#part);
  }

  #readFields(): object {
    this.#fields ??= toFields(
      this.changedEntries(),
      this.#batch.capture.copierForFieldsOf(this.#part.now).copy,
    );
    return this.#fields;
  }

  #readRemovedFields(): string[] {
    this.#removedFields ??= removedFieldsIn(this.changedEntries());
    return this.#removedFields;
  }
}

/** A foreign checker has no old record, so it is shown as it was captured. */
export function copierOfOldValues({ before, after }: SinceBaseline): Copier {
  return new Copier({ contentOf: (checker) => before(checker) ?? after(checker) });
}
