// Reads and writes one level of a live object.
import { type Content, keysOf, valuesOf } from '../records/content.js';
import { byKey } from '../records/entries.js';
import { kindOfNode } from '../records/node-kinds.js';
import { type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { readContent } from '../records/read.js';
import { classInfoOf, hasClassSetter, isInheritedValue } from '../values/classes.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { hasNamedFields, isCollection, Kind, typeOf } from '../values/kinds.js';
import { type LeafName, sameContent, writeLeaf } from '../values/leaves.js';
import { type Dictionary, MISSING, put, sameValues } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

/** One level of a live object, seen under the options of its place. */
export interface Level {
  object: object;
  kind: Kind;
  scope: Scope;
}

/** The level that a node describes, of its own object or of one that stands in its place. */
export function levelOf(node: Node, object = sourceOf(node)): Level {
  return { object, kind: kindOfNode(node), scope: scopeOfNode(node) };
}

export function read({ object, kind, scope }: Level): Content {
  const content = readContent(object, kind, scope);
  const [bytes] = content.values;
  return kind === Kind.Leaf && bytes instanceof Uint8Array
    ? { ...content, values: [bytes.slice()] }
    : content;
}

/** What a level holds under a key, or MISSING. It reads through accessors, as writes go through them. */
export function readEntry({ object, kind }: Level, key: unknown): unknown {
  if (isCollection(kind)) {
    const collection = object as Map<unknown, unknown>;
    if (!collection.has(key)) return MISSING;
    return kind === Kind.Set ? key : collection.get(key);
  }
  return hasProperty(object, key as string) ? (object as Dictionary)[key as string] : MISSING;
}

function hasProperty(object: object, name: string): boolean {
  if (Object.hasOwn(object, name)) return true;
  return name in object && !(name in Object.prototype) && !isInheritedValue(object, name);
}

/** Sets one entry of an object, an array or a Map, or removes it if the value is MISSING. */
export function writeEntry({ object, kind }: Level, key: unknown, value: unknown): void {
  if (kind === Kind.Map) {
    const map = object as Map<unknown, unknown>;
    if (value === MISSING) map.delete(key);
    else map.set(key, value);
  } else if (value === MISSING) {
    delete (object as Dictionary)[key as string];
  } else if (hasProperty(object, key as string)) {
    // A getter without a setter refuses quietly: it may follow from the fields around it.
    Reflect.set(object, key as string, value);
  } else {
    assign(object, key, value);
  }
}

/** Whether two contents are the very same things in the same order. */
export function isIdentical(kind: Kind, a: Content, b: Content): boolean {
  if (kind === Kind.Leaf) return sameContent(a.values[0], b.values[0]);
  return (
    a.values.length === b.values.length &&
    sameValues(a.keys ?? [], b.keys ?? []) &&
    a.values.every((value, index) => sameIdentity(value, b.values[index]))
  );
}

/** A node's content, with the user's own objects in place of its children. */
export function originalContentOf(node: Node): Content {
  return { keys: keysOf(node), values: valuesOf(node).map(originalOf) };
}

/** Whether a node's object still has the very same entries, whatever has become of those. */
export function isAsRecorded(node: Node): boolean {
  return isIdentical(kindOfNode(node), read(levelOf(node)), originalContentOf(node));
}

export function canWrite({ object, kind }: Level, present: Content, wanted: Content): boolean {
  if (isCollection(kind)) return true;
  if (kind === Kind.Leaf) {
    const [bytes] = wanted.values;
    return (
      !(bytes instanceof Uint8Array) || bytes.length === (present.values[0] as Uint8Array).length
    );
  }
  const current = byKey(present);
  const isExtensible = Object.isExtensible(object);
  if (!isExtensible && current.size !== wanted.values.length) return false;
  return [...byKey(wanted)].every(([key, value]) => {
    if (!current.has(key)) return isExtensible;
    const isReadOnly = Object.getOwnPropertyDescriptor(object, key as string)?.writable === false;
    return !isReadOnly || sameIdentity(value, current.get(key));
  });
}

/** Makes a level hold exactly this content, which has the user's own values and not nodes. */
export function writeContent(level: Level, wanted: Content, callSetter = setIfOther): void {
  const { object, kind } = level;
  if (kind === Kind.Leaf) {
    return writeLeaf(typeOf(object).name as LeafName, object, wanted.values[0]);
  }
  const current = byKey(read(level));
  if (isCollection(kind)) writeCollection(level, current, wanted);
  else writeProperties(level, current, wanted, callSetter);
}

function writeCollection(
  { object, kind }: Level,
  current: Map<unknown, unknown>,
  wanted: Content,
): void {
  const collection = object as Map<unknown, unknown> & Set<unknown>;
  const entries = byKey(wanted);
  // An entry can only be put at the end, so all from the first one that is out of order are removed.
  const kept = [...current.keys()].filter((key) => entries.has(key));
  const firstMisplaced = kept.findIndex((key, index) => !sameIdentity(key, wanted.keys![index]));
  const misplaced = new Set(firstMisplaced < 0 ? [] : kept.slice(firstMisplaced));
  const unwanted: unknown[] = [];
  collection.forEach((_, key) => {
    const identity = identityOf(key);
    if (current.has(identity) && (!entries.has(identity) || misplaced.has(identity))) {
      unwanted.push(key);
    }
  });
  for (const key of unwanted) collection.delete(key);

  for (const [key, value] of entries) {
    const isThere = current.has(key) && !misplaced.has(key);
    if (isThere && sameIdentity(value, current.get(key))) continue;
    if (kind === Kind.Set) collection.add(value);
    else collection.set(key, value);
  }
}

/** It only assigns and deletes, since that is what reactive stores understand. */
function writeProperties(
  level: Level,
  current: Map<unknown, unknown>,
  wanted: Content,
  callSetter: typeof writeEntry,
): void {
  const { object, kind } = level;
  const entries = byKey(wanted);
  const accessors = accessorsAmong(level, entries.keys());
  if (kind !== Kind.Array) {
    for (const key of current.keys()) {
      if (!entries.has(key)) delete (object as Dictionary)[key as string];
    }
  } else if (current.size > entries.size) {
    (object as unknown[]).length = entries.size;
  }
  for (const [key, value] of entries) {
    if (accessors.includes(key)) continue;
    if (!current.has(key)) assign(object, key, value);
    // A getter without a setter refuses quietly: it may follow from the fields around it.
    else if (!sameIdentity(value, current.get(key))) Reflect.set(object, key as string, value);
  }
  for (const key of accessors) callSetter(level, key, entries.get(key));
  if (wanted.keys) restoreOrder(object as Dictionary, wanted.keys as string[]);
}

/** The names that go through a class's setters. They are written after the fields, which they may read. */
export function accessorsAmong({ object, kind }: Level, keys: Iterable<unknown>): unknown[] {
  if (!hasNamedFields(kind) || !classInfoOf(object).hasSetters) return [];
  return [...keys].filter((key) => hasClassSetter(object, key));
}

function setIfOther(level: Level, key: unknown, value: unknown): void {
  if (!sameIdentity(readEntry(level, key), value)) writeEntry(level, key, value);
}

/** Sets a field of a user's object. `__proto__` is the one key that assignment would not keep as data. */
function assign(object: object, key: unknown, value: unknown): void {
  if (key === '__proto__') put(object, key, value);
  else (object as Dictionary)[key as string] = value;
}

/** Removing and adding an accessor would take a field out of a store's hands, so those stay put. */
function restoreOrder(object: Dictionary, keys: string[]): void {
  const tracked = new Set(keys);
  const present = Object.keys(object).filter((key) => tracked.has(key));
  const ordered = keys.filter((key) => Object.prototype.propertyIsEnumerable.call(object, key));
  if (!Object.isExtensible(object) || sameValues(present, ordered)) return;
  const fields = ordered.map((key) => ({ key, ...Object.getOwnPropertyDescriptor(object, key) }));
  if (!fields.every(({ writable, configurable }) => writable && configurable)) return;
  for (const { key, value } of fields) {
    delete object[key];
    // Once the field has gone, an assignment would find whatever the class has under its name.
    if (key in object) {
      Object.defineProperty(object, key, {
        value,
        writable: true,
        enumerable: true,
        configurable: true,
      });
    } else object[key] = value;
  }
}
