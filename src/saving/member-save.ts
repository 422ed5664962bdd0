import type { SinceBaseline } from '../checker/since-baseline.js';
import { Copier } from '../copy/copier.js';
import type { ChangedEntry } from '../diff/changed-keys.js';
import type { JsonValue } from '../formats/json.js';
import { sourceOf } from '../records/node.js';
import { changedEntriesOf, removedFieldsIn, toFields } from '../report/fields.js';
import { findMembers } from '../report/members.js';
import type { Row } from '../report/rows.js';
import { parsePath } from '../values/paths.js';
import type { Assignments } from './assignments.js';
import type { StartOfWrite } from './start-of-write.js';
import type { Member } from './types.js';

/**
 * Describes an own, enumerable member that is worked out when it is read. Making every form of a
 * save up front would cost several times as much as the one that a writer wants.
 *
 * The same descriptor serves every instance, which lets V8 give them all one hidden class.
 */
export function lazyMember<Owner>(
  name: string,
  read: (owner: Owner) => unknown,
): PropertyDescriptor {
  return {
    enumerable: true,
    configurable: true,
    get(this: Owner) {
      return read(this);
    },
    // Writers may assign to what they are given. This is on our own object, never on a user's.
    set(this: Owner, value: unknown) {
      Object.defineProperty(this, name, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    },
  };
}

/** What the saves of one write have in common. */
export interface Batch {
  start: StartOfWrite;
  assignments: Assignments;
  /** If some captured record does, every save of the batch has to work ahead. */
  asksUser: boolean;
}

/** What a save and its members have in common. Each form is worked out when it is first read. */
export class MemberSave<T> implements Member<T> {
  target: T;
  declare fields: Partial<T>;
  declare removedFields: string[];

  readonly #versions: SinceBaseline;
  readonly #row: Row;
  readonly #batch: Batch;
  #fields: object | undefined;
  #removedFields: string[] | undefined;

  static readonly #FIELDS = lazyMember('fields', (save: MemberSave<unknown>) => save.#readFields());
  static readonly #REMOVED = lazyMember('removedFields', (save: MemberSave<unknown>) =>
    save.#readRemovedFields(),
  );

  constructor(versions: SinceBaseline, row: Row, batch: Batch) {
    this.target = sourceOf(row.held!) as T;
    this.#versions = versions;
    this.#row = row;
    this.#batch = batch;
    Object.defineProperty(this, 'fields', MemberSave.#FIELDS);
    Object.defineProperty(this, 'removedFields', MemberSave.#REMOVED);
  }

  json = (): JsonValue =>
    (this.#batch.start.json.newSerializer().serialize(this.#row.held) ?? null) as JsonValue;

  assign = (values: Partial<T>): void =>
    this.#batch.assignments.add(this.#versions, this.#row, values);

  members = ((path: unknown) => {
    const versions = this.#versions;
    const { added, updated, removed } = findMembers(versions, this.#row, parsePath(path));
    const toMember = (row: Row) => new MemberSave(versions, row, this.#batch);
    return {
      added: added.map(toMember),
      updated: updated.map(toMember),
      removed: removed.map(copierOfOldValues(versions).copy),
    };
  }) as Member<T>['members'];

  protected changedEntries(): ChangedEntry[] {
    return changedEntriesOf(this.#versions, this.#row);
  }

  #readFields(): object {
    this.#fields ??= toFields(
      this.changedEntries(),
      this.#batch.start.copierForFieldsOf(this.#row.now).copy,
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
