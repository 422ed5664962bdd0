// The only module that uses the two dependencies. They are right on small plain data alone: on
// cycles, null prototypes, holes, keys such as `valueOf` and most built-in types they throw, hang,
// drop data or call different things equal. `isPlainData` says what they may be given.
import equal from 'fast-deep-equal';
import rfdc from 'rfdc';
import { isObject, prototypeOf } from './primitives.js';

const clone = /* @__PURE__ */ rfdc();

/** A detached copy of a `compareBy` key. The wrapper tells a key that is an array from a node. */
export class PlainData {
  readonly data: unknown;

  constructor(data: unknown) {
    this.data = clone(data);
  }

  equals(data: unknown): boolean {
    return equal(this.data, data);
  }
}

export function isPlainData(data: unknown): boolean {
  const values = [data];
  for (const value of values) {
    if (!isObject(value)) continue;
    const keys = Object.keys(value);
    const plain = Array.isArray(value)
      ? prototypeOf(value) === Array.prototype && keys.length === value.length
      : prototypeOf(value) === Object.prototype && !keys.some((key) => key in {});
    // The cap also ends a cycle, and keeps their recursion shallow.
    if (!plain || values.length + keys.length > 1000) return false;
    values.push(...(Object.values(value) as unknown[]));
  }
  return true;
}
