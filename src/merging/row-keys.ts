// The key of a row is its `matchBy` key. Without that option it is its `id` or `_id`, if that is
// truthy and unique in its list. A row that has none gives MISSING.
import { contentIn, type Versions } from '../compare/versions.js';
import { MemberKeys } from '../diff/member-keys.js';
import { valuesOf, valueUnder } from '../records/content.js';
import { matchByOf } from '../records/node-kinds.js';
import { type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { ID_FIELDS, KeyIndex, keyOfLive, sameKey } from '../values/keys.js';
import { attempt, liveField, MISSING, sameValue } from '../values/primitives.js';

export function keysAsRecorded(list: Node, versions: Versions, side: 'old' | 'now'): unknown[] {
  const matchBy = matchByOf(list);
  if (matchBy) {
    const keys = new MemberKeys(versions, matchBy);
    return valuesOf(list).map((row) => keys[side](row) ?? MISSING);
  }
  const version = side === 'old' ? versions.before : versions.after;
  return uniqueIds(valuesOf(list), (row, name) => {
    const content = contentIn(version, row);
    return content ? idIn(content, name) : liveField(originalOf(row), name);
  });
}

/** The keys that the user's own values would have as the rows of `list`. */
export function keysOfLive(list: Node, rows: readonly unknown[]): unknown[] {
  const matchBy = matchByOf(list);
  return matchBy
    ? rows.map((row) => keyOfLive(matchBy, row) ?? MISSING)
    : uniqueIds(rows, liveField);
}

/** An id that is ignored, or is behind an accessor, is not in the record and is read live. */
export function idIn(content: Node, name: string): unknown {
  const recorded = valueUnder(content, name);
  if (recorded !== MISSING) return originalOf(recorded);
  const source = sourceOf(content);
  const isUnrecorded = !Object.hasOwn(source, name) || scopeOfNode(content).at(name).isIgnored;
  return isUnrecorded ? liveField(source, name) : undefined;
}

function uniqueIds(
  rows: readonly unknown[],
  fieldOf: (row: unknown, name: string) => unknown,
): unknown[] {
  const ids = rows.map((row) => fieldOf(row, 'id') || fieldOf(row, '_id') || MISSING);
  const index = new KeyIndex(ids);
  const firsts = ids.map((id) => index.firstLike(id));
  const repeated = new Set(firsts.filter((first, at) => first !== at));
  return ids.map((id, at) => (repeated.has(firsts[at]) ? MISSING : id));
}

/** Whether a field in which a row has `own` is its key, or stands in for the key that it lacks. */
export type KeyFieldTest = (list: Node, reply: object, name: unknown, own: unknown) => boolean;

/** @param keys The keys of the rows that are being paired. */
export function keyFieldTest(keys: KeyIndex): KeyFieldTest {
  return (list, reply, name, own) => {
    const matchBy = matchByOf(list);
    if (!matchBy) return ID_FIELDS.includes(name as string) && (!own || keys.has(own));
    if (typeof matchBy === 'string') return name === matchBy;
    // A function's key depends on this field if our value there would give another key.
    const mixed = { ...reply, [name as string]: own };
    const both = attempt(() => [matchBy(mixed), matchBy(reply)] as const);
    return both !== undefined && !sameValue(...both) && !sameKey(...both);
  };
}
