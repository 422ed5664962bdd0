// What goes into one node's slots. Each writer starts at `at` and returns the next free slot.
import { isContainer, Kind } from '../values/kinds.js';
import { copyPlainData } from '../values/plain-data.js';
import type { Dictionary } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { liveRoot } from './live.js';
import { open } from './recorded.js';
import { View } from './view.js';

const LARGEST_STRUCT = 100;
const DIGIT_NINE = 57;

/**
 * Stands in the slot of a value under `compareBy`, since even a primitive needs a node there. It is
 * a View because V8 drops the code tuned for a class when its last instance is collected.
 */
const KEYED = /* @__PURE__ */ liveRoot({ target: {}, scope: NO_OPTIONS });

/**
 * Whether an object has a few named keys. One that has many, or numbers, tends to be a hash table
 * inside the engine, and would slow the for-in loops here and in the scan for good.
 */
export function isStruct(object: object): boolean {
  let count = 0;
  let key;
  for (key in object) {
    // Number keys come first, and inherited keys last.
    if (count++ ? count > LARGEST_STRUCT : key.charCodeAt(0) <= DIGIT_NINE) return false;
  }
  return !count || Object.hasOwn(object, key!);
}

export function writeStruct(object: object, scope: Scope, slots: unknown[], at: number): number {
  for (const key in object) {
    if (scope.at(key).ignored) continue;
    slots[at++] = key;
    slots[at++] = (object as Dictionary)[key];
  }
  return at;
}

export function writeArray(array: unknown[], slots: unknown[], at: number): number {
  const { length } = array;
  reserve(slots, at + length);
  for (let index = 0; index < length; index++) slots[at++] = array[index];
  return at;
}

/** Writes any view, and lists its children. */
export function writeView(view: View, children: View[], slots: unknown[], at: number): number {
  const { keys, values, content, fields } = open(view);
  if (!isContainer(view.kind)) {
    slots[at++] = content instanceof Uint8Array ? content.slice() : copyPlainData(content);
  }
  reserve(slots, at + values.length * (keys ? 2 : 1));
  if (fields) children.push(fields);
  values.forEach((value, index) => {
    if (keys) slots[at++] = keys[index];
    if (value instanceof View) {
      children.push(value);
      slots[at++] = value.kind === Kind.Keyed ? KEYED : value.source;
    } else slots[at++] = value;
  });
  return at;
}

/** One jump in size: growing slot by slot would copy a large buffer many times. */
function reserve(slots: unknown[], length: number): void {
  if (length > slots.length) slots.length = length;
}
