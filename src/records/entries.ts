// The entries of a container: all of them, or the one under a name of a user's path. The own fields
// of a subclass of Array, Map or Set count as entries here, so that callers need not know of them.
// Only own entries are looked at, so a path can never reach a prototype.
import { hasClassSetter } from '../values/classes.js';
import { identityOf } from '../values/identity.js';
import { hasNamedFields, isCollection, Kind } from '../values/kinds.js';
import { type Dictionary, isIndex, isObject, MISSING } from '../values/primitives.js';
import {
  type Content,
  contentOf,
  fieldsOf,
  indexOfKey,
  keyAt,
  valuesOf,
  valueUnder,
  withContent,
} from './content.js';
import { isContainerNode, kindOfNode } from './node-kinds.js';
import { has, isNode, type Node, scopeOfNode, sourceOf } from './node.js';
import { readLevel } from './read.js';
import { Trait } from './shape.js';

export interface Entry {
  /** The key as the container has it, or would have it. */
  key: unknown;
  /** MISSING if the key is not there. */
  value: unknown;
  /** It is an own field of a subclass of Array, Map or Set. */
  isField: boolean;
}

/** Every entry of a node, and then a subclass's own fields. */
export function entriesOf(node: Node): Entry[] {
  const isField = kindOfNode(node) === Kind.Fields;
  const values = isContainerNode(node) ? valuesOf(node) : [];
  const entries = values.map((value, index) => ({ key: keyAt(node, index), value, isField }));
  const fields = fieldsOf(node);
  return fields ? entries.concat(entriesOf(fields)) : entries;
}

function keyFor(kind: Kind, name: unknown): unknown {
  if (isCollection(kind) || isObject(name)) return identityOf(name);
  return kind === Kind.Array && isIndex(name) ? Number(name) : String(name);
}

function ownEntryOf(node: Node, name: unknown): Entry {
  const kind = kindOfNode(node);
  let key = keyFor(kind, name);
  // A dotted path can only spell a Map's number key as a string.
  if (isCollection(kind) && typeof key === 'string' && indexOfKey(node, key) < 0) {
    const number = Number(key);
    if (String(number) === key && indexOfKey(node, number) >= 0) key = number;
  }
  return { key, value: valueUnder(node, key), isField: kind === Kind.Fields };
}

export function entryOf(node: Node, name: unknown): Entry {
  const entry = ownEntryOf(node, name);
  const fields = fieldsOf(node);
  const field = entry.value === MISSING && fields ? ownEntryOf(fields, name) : entry;
  return field.value === MISSING ? entry : field;
}

/** The entry of `live`, an object of the same type as the node `like`. Its value is the user's own. */
export function liveEntryOf(live: object, like: Node, name: unknown): Entry {
  const kind = kindOfNode(like);
  const scope = scopeOfNode(like);
  const key = keyFor(kind, name);

  // One entry is read by itself where that is safe, so that a path costs as much as its part.
  if (!has(like, Trait.HasFields) && !scope.picksElements && !scope.at(key).isIgnored) {
    const isThere = hasLiveEntry(live, kind, key);
    if (isThere) {
      const value =
        kind === Kind.Map
          ? (live as Map<unknown, unknown>).get(key)
          : (live as Dictionary)[key as string];
      return { key, value, isField: false };
    }
  }
  const entry = ownEntryOf(readLevel(live, kind, scope), name);
  if (entry.value !== MISSING || !has(like, Trait.HasFields)) return entry;
  const field = ownEntryOf(readLevel(live, Kind.Fields, scope), name);
  return field.value === MISSING ? entry : field;
}

function hasLiveEntry(live: object, kind: Kind, key: unknown): boolean {
  switch (kind) {
    case Kind.Object:
      return typeof key === 'string' && Object.prototype.propertyIsEnumerable.call(live, key);
    case Kind.Array:
      return typeof key === 'number' && key < (live as unknown[]).length;
    case Kind.Map:
      return (live as Map<unknown, unknown>).has(key);
    default:
      return false;
  }
}

/** Stands for whatever lies inside a value that has no entries to look at. */
export const HIDDEN = Symbol('hidden');

/** Follows names down a recorded value, to a value, MISSING or HIDDEN. */
export function valueAlong(start: unknown, names: readonly unknown[]): unknown {
  let value = start;
  for (const name of names) {
    if (!isContainerNode(value)) return isNode(value) ? HIDDEN : MISSING;
    value = entryOf(value, name).value;
  }
  return value;
}

export function byKey({ keys, values }: Content): Map<unknown, unknown> {
  return new Map(values.map((value, index) => [keys ? keys[index] : index, value]));
}

/**
 * The same content with these values set, and without the keys whose value is MISSING.
 *
 * @param position Where the keys that are new go. They go last by default.
 */
export function withValues(
  content: Content,
  edits: Iterable<[key: unknown, value: unknown]>,
  position = Infinity,
): Content {
  const kept = byKey(content);
  const added: [unknown, unknown][] = [];
  for (const [key, value] of edits) {
    if (value === MISSING) kept.delete(key);
    else if (kept.has(key)) kept.set(key, value);
    else added.push([key, value]);
  }
  if (!content.keys) {
    const values = [...kept.values()];
    for (const [index, value] of added) values[index as number] = value;
    return { keys: undefined, values: Array.from(values) };
  }
  if (added.length === 0 && kept.size === content.keys.length) {
    return { keys: content.keys, values: [...kept.values()] };
  }
  const entries = [...kept];
  const all = [...entries.slice(0, position), ...added, ...entries.slice(position)];
  return { keys: all.map(([key]) => key), values: all.map(([, value]) => value) };
}

/** A copy of a node with one entry set, or removed if its value is MISSING. */
export function withEntry(node: Node, { key, value, isField }: Entry): Node {
  const fields = fieldsOf(node);
  if (isField && fields) {
    return withContent(node, contentOf(node), withEntry(fields, { key, value, isField: false }));
  }
  // A name that is no index, and no field either, names nothing in an array.
  if (kindOfNode(node) === Kind.Array && typeof key !== 'number') return node;
  return withContent(node, withValues(contentOf(node), [[key, value]]));
}

/** The content of an array or a Set with these live members. */
export function listContent(kind: Kind, members: readonly unknown[]): Content {
  return { keys: kind === Kind.Set ? members.map(identityOf) : undefined, values: members };
}

/** Whether a name is that of a class's accessor which can be set, and which `include` does not name. */
export function isUnrecordedAccessor(node: Node, name: unknown): boolean {
  return (
    hasNamedFields(kindOfNode(node)) &&
    hasClassSetter(sourceOf(node), name) &&
    !scopeOfNode(node).include.includes(name as string)
  );
}

/** A copy of a node with the value at the end of `path` set. A path that leads nowhere alters nothing. */
export function withValueAt(node: Node, path: readonly unknown[], value: unknown): Node {
  if (path.length === 0) return value as Node;
  const [name, ...rest] = path;
  const entry = entryOf(node, name);
  if (rest.length === 0) return withEntry(node, { ...entry, value });
  return isContainerNode(entry.value)
    ? withEntry(node, { ...entry, value: withValueAt(entry.value, rest, value) })
    : node;
}
