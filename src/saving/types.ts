import type { Change } from '../output/changes.js';
import type { JsonValue } from '../output/json.js';
import type { Operation } from '../output/patch.js';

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
  json(): JsonValue;
  patch(): Operation[];
  /** Values from the store, such as an id or a version: set on success, and counted as saved. */
  assign(values: Partial<T>): void;
}
