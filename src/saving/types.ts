import type { Operation } from '../formats/json-patch.js';
import type { JsonValue } from '../formats/json.js';
import type { MongoUpdate } from '../formats/mongo.js';
import type { Change } from '../report/changes.js';
import type { MemberAt, Path } from '../values/path-types.js';

/**
 * What a writer is given: one target as it was when the write started.
 *
 * @example
 * async function write({ target, fields, assign }: Save<User>) {
 *   assign({ version: await updateUser(target.id, fields) });
 * }
 */
export interface Save<T> {
  target: T;
  /** There was no baseline. */
  isNew: boolean;
  changes: Change[];
  /** As `changedFields`, with detached values. Every field when the target is new or marked. */
  fields: Partial<T>;
  /** The top-level fields that had a value, and now are absent or `undefined`. */
  removedFields: string[];
  json(): JsonValue;
  patch(): Operation[];
  mergePatch(): JsonValue;
  mongoUpdate(): MongoUpdate;
  /** The rows to insert, update and delete for the objects in an array, a Set or a Map. */
  members<const Keys extends readonly unknown[]>(path: Keys): Members<MemberAt<T, Keys>>;
  members<Literal extends string>(path: Path<T, Literal>): Members<MemberAt<T, Literal>>;
  /** Values from the store, such as an id or a version: set on success, and counted as saved. */
  assign(values: Partial<T>): void;
}

/**
 * What became of the members of a collection. `removed` holds old values.
 *
 * @example
 * const { added, updated, removed }: Members<Line> = save.members('lines');
 */
export interface Members<M> {
  added: Member<M>[];
  updated: Member<M>[];
  removed: M[];
}

/**
 * One row of a child table, as it was when the write started.
 *
 * @example
 * async function insert({ fields, assign }: Member<Line>) {
 *   assign({ id: await insertLine(fields) });
 * }
 */
export type Member<M> = Pick<
  Save<M>,
  'target' | 'fields' | 'removedFields' | 'json' | 'assign' | 'members'
>;
