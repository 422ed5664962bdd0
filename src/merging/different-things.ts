// Customer 2 is not customer 1 with a new id and a new name. Merging the one into the other would
// rewrite an object that other orders share, so such a pair is never merged field by field.
import { contentIn, type Version } from '../compare/versions.js';
import { keysOf, valueUnder } from '../records/content.js';
import { byKey } from '../records/entries.js';
import { isAbsent, isNodeOf } from '../records/node-kinds.js';
import type { Node } from '../records/node.js';
import { ID_FIELDS, sameKey } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { isNullish, isObject, liveField, MISSING, prototypeOf } from '../values/primitives.js';
import { Matcher } from './matcher.js';
import { idIn } from './row-keys.js';
import { readStored } from './stored.js';

/**
 * Whether two objects have different ids. A row that is only given its id stays itself, so some
 * other field must differ too, unless there is none.
 *
 * @param held A recorded object or checker.
 * @param other The object to set against it, stored or live.
 */
export function areDifferentThings(held: unknown, other: unknown, version: Version): boolean {
  const content = contentIn(version, held);
  if (!isNodeOf(Kind.Object, content) || !isObject(other)) return false;
  const id = ID_FIELDS.find((name) => haveDifferentIds(content, other, name, version));
  if (!id) return false;

  const entries = byKey(readStored(other, content));
  // Of a checker, a store need not name every field.
  const names = new Set([...entries.keys(), ...(content === held ? keysOf(content)! : [])]);
  const fields = [...names]
    .filter((name) => name !== id)
    .map((name) => ({ own: valueUnder(content, name), theirs: entries.get(name) }))
    .filter(({ own, theirs }) => !isAbsent(own) || !isNullish(theirs));
  const matcher = new Matcher(version, { nullIsAbsent: true });
  return fields.length === 0 || fields.some(({ own, theirs }) => !matcher.matches(own, theirs));
}

function haveDifferentIds(content: Node, other: object, name: string, version: Version): boolean {
  const own = idIn(content, name);
  const theirs = own && liveField(other, name);
  if (!theirs || own === theirs || typeof own !== typeof theirs) return false;
  if (isObject(own) && prototypeOf(own) !== prototypeOf(theirs)) return false;
  const recorded = valueUnder(content, name);
  return recorded === MISSING
    ? !sameKey(own, theirs)
    : !new Matcher(version).matches(recorded, theirs);
}
