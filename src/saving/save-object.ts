// What a writer is given. Each member is worked out from the two versions when it is read, since
// making every form up front would cost several times as much as the one that a writer wants.
import type { Versions } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { differencesOf } from '../diff/change-diff.js';
import { jsonDifferences } from '../formats/json-differences.js';
import { type Operation, planPatch, writePatch } from '../formats/json-patch.js';
import type { JsonSerializer, JsonValue } from '../formats/json.js';
import { planMergePatch, writeMergePatch } from '../formats/merge-patch.js';
import { type MongoUpdate, writeMongoUpdate } from '../formats/mongo.js';
import type { Assignments } from '../replies/assignments.js';
import { type Change, changesSinceBaseline } from '../report/changes.js';
import { removedFieldsIn, toFields } from '../report/fields.js';
import { findMembers, type MemberRows } from '../report/members.js';
import type { Row } from '../report/rows.js';
import { parsePath } from '../values/paths.js';
import type { StartOfWrite } from './start-of-write.js';
import { GeneralRow, type Subject } from './subject.js';
import type { Save } from './types.js';

/** What the saves of one write have in common. */
export interface Batch {
  start: StartOfWrite;
  assignments: Assignments;
}

type LazyMembers = [name: string, descriptor: PropertyDescriptor][];

/**
 * Describes own, enumerable members, which writers can destructure and spread. Every save has the
 * same descriptors, which take no memory of its own. Six bound functions would be a third of all
 * that a batch keeps while it is written.
 */
function lazyMembers(readers: Record<string, (save: SaveObject) => unknown>): LazyMembers {
  return Object.entries(readers).map(([name, read]) => [
    name,
    {
      enumerable: true,
      configurable: true,
      get(this: SaveObject) {
        return read(this);
      },
      // Writers may assign to what they are given. This is on our own object, never on a user's.
      set(this: SaveObject, value: unknown) {
        Object.defineProperty(this, name, {
          value,
          writable: true,
          enumerable: true,
          configurable: true,
        });
      },
    },
  ]);
}

export class SaveObject {
  target: object;
  readonly #subject: Subject;
  readonly #batch: Batch;
  #fields: object | undefined;
  #removedFields: string[] | undefined;
  #changes: Change[] | undefined;

  static readonly #OF_MEMBER = /* @__PURE__ */ lazyMembers({
    fields: (save) => (save.#fields ??= save.#readFields()),
    removedFields: (save) =>
      (save.#removedFields ??= removedFieldsIn(save.#subject.changedEntries())),
    json: (save) => () => save.#newSerializer().serialize(save.#subject.row.held) ?? null,
    assign: (save) => (values: unknown) => save.#assign(values),
    members: (save) => (path: unknown) => save.#members(path),
  });

  static readonly #OF_TARGET = /* @__PURE__ */ lazyMembers({
    changes: (save) => (save.#changes ??= save.#readChanges()),
    patch: (save) => () => save.#patch(),
    mergePatch: (save) => () => save.#mergePatch(),
    mongoUpdate: (save) => () => save.#mongoUpdate(),
  });

  static ofTarget<T>(subject: Subject, isNew: boolean, batch: Batch): Save<T> {
    const save = new SaveObject(subject, batch) as unknown as Save<T>;
    save.isNew = isNew;
    for (const [name, descriptor] of SaveObject.#OF_TARGET) {
      Object.defineProperty(save, name, descriptor);
    }
    return save;
  }

  constructor(subject: Subject, batch: Batch) {
    this.target = subject.object;
    this.#subject = subject;
    this.#batch = batch;
    for (const [name, descriptor] of SaveObject.#OF_MEMBER) {
      Object.defineProperty(this, name, descriptor);
    }
  }

  #readFields(): object {
    const subject = this.#subject;
    return toFields(
      subject.changedEntries(),
      this.#batch.start.copierForFieldsOf(subject.now).copy,
    );
  }

  #readChanges(): Change[] {
    const { versions, differences } = this.#subject;
    return changesSinceBaseline(versions, differences ?? differencesOf(versions), {
      old: copierOfOldValues(versions).copy,
      now: this.#batch.start.newCopier().copy,
    });
  }

  #assign(values: unknown): void {
    const { versions, row } = this.#subject;
    this.#batch.assignments.add(versions, row, values);
  }

  #members(path: unknown): Record<keyof MemberRows, unknown[]> {
    const { versions, row } = this.#subject;
    const { added, updated, removed } = findMembers(versions, row, parsePath(path));
    const toMember = (member: Row) => memberOf(new GeneralRow(versions, member), this.#batch);
    return {
      added: added.map(toMember),
      updated: updated.map(toMember),
      removed: removed.map(copierOfOldValues(versions).copy),
    };
  }

  #patch(): Operation[] {
    const { versions } = this.#subject;
    return writePatch(planPatch(versions, jsonDifferences(versions)), this.#newSerializer());
  }

  #mergePatch(): JsonValue {
    const { versions } = this.#subject;
    return writeMergePatch(versions, planMergePatch(versions), this.#newSerializer());
  }

  #mongoUpdate(): MongoUpdate {
    return writeMongoUpdate(this.#subject.versions, this.#batch.start.newCopier().copy);
  }

  #newSerializer(): JsonSerializer {
    return this.#batch.start.json.newSerializer();
  }
}

const memberOf = (subject: Subject, batch: Batch): SaveObject => new SaveObject(subject, batch);

/** A foreign checker has no old record, so it is shown as it was captured. */
function copierOfOldValues({ before, after }: Versions): Copier {
  return new Copier({ contentOf: (checker) => before(checker) ?? after(checker) });
}
