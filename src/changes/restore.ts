// Writing one level of a body back into the user's object.
import { liveOf } from '../baseline/live.js';
import { open } from '../baseline/recorded.js';
import { type Body, entriesOf, sourceOf, type View } from '../baseline/view.js';
import { Kind, typeOf } from '../values/kinds.js';
import { type LeafName, sameContent, WRITERS } from '../values/leaves.js';
import { type Dictionary, put, sameValue, sameValues } from '../values/primitives.js';

function sourcesByKey(body: Body): Map<unknown, unknown> {
  return new Map(entriesOf(body).map(([key, value]) => [key, sourceOf(value)]));
}

/** Whether two bodies hold the very same things in the same order. */
export function isIdentical(a: Body, b: Body): boolean {
  return (
    sameContent(a.content, b.content) &&
    sameValues(a.keys ?? [], b.keys ?? []) &&
    sameValues(a.values.map(sourceOf), b.values.map(sourceOf))
  );
}

/** False if the object is frozen, sealed, detached or resized in a way that `wanted` would undo. */
export function canRestore({ kind, source }: View, now: Body, wanted: Body): boolean {
  if (kind === Kind.Map || kind === Kind.Set) return true;
  if (wanted.content instanceof Uint8Array) {
    return wanted.content.length === (now.content as Uint8Array).length;
  }
  const current = sourcesByKey(now);
  const isExtensible = Object.isExtensible(source);
  return (
    (isExtensible || current.size === wanted.values.length) &&
    [...sourcesByKey(wanted)].every(([key, value]) =>
      current.has(key)
        ? sameValue(value, current.get(key)) ||
          Object.getOwnPropertyDescriptor(source, key as string)?.writable !== false
        : isExtensible,
    )
  );
}

export function restore(view: View, wanted: Body): void {
  const { kind, source } = view;
  if (kind === Kind.Leaf) {
    return WRITERS[typeOf(source).name as LeafName].write(source, wanted.content);
  }
  const current = sourcesByKey(open(liveOf(view)));
  const entries = sourcesByKey(wanted);
  if (kind === Kind.Map || kind === Kind.Set) {
    const collection = source as Map<unknown, unknown> & Set<unknown>;
    // Not `clear`, which would take the ignored entries too.
    for (const key of current.keys()) collection.delete(key);
    for (const [key, value] of entries) {
      if (kind === Kind.Set) collection.add(key);
      else collection.set(key, value);
    }
    return;
  }
  if (kind === Kind.Array) {
    if (current.size > entries.size) (source as unknown[]).length = entries.size;
  } else {
    for (const key of current.keys()) {
      if (!entries.has(key)) delete (source as Dictionary)[key as string];
    }
  }
  for (const [key, value] of entries) {
    if (!current.has(key)) put(source, key, value);
    // A getter without a setter refuses quietly: it may follow from the fields around it.
    else if (!sameValue(value, current.get(key))) Reflect.set(source, key as string, value);
  }
  if (wanted.keys) restoreOrder(source, wanted.keys as string[]);
}

function restoreOrder(object: object, keys: string[]): void {
  const tracked = new Set(keys);
  const present = Object.keys(object).filter((key) => tracked.has(key));
  if (!Object.isExtensible(object) || present.every((key, index) => key === keys[index])) return;
  for (const key of keys) {
    const descriptor = Object.getOwnPropertyDescriptor(object, key);
    if (descriptor && Reflect.deleteProperty(object, key)) {
      Object.defineProperty(object, key, descriptor);
    }
  }
}
