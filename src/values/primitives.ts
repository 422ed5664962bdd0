export type Dictionary = Record<PropertyKey, unknown>;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

/** `===`, except that NaN equals NaN. */
export function sameValue(a: unknown, b: unknown): boolean {
  return a === b || (a !== a && b !== b);
}

export function sameValues(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.every((value, index) => sameValue(value, b[index]));
}

export function isIndex(key: unknown): boolean {
  return !isObject(key) && /^(0|[1-9]\d*)$/.test(String(key));
}

export function prototypeOf(value: object): object | null {
  return Object.getPrototypeOf(value) as object | null;
}

/** The inner map of a map of maps, made on first use. */
export function rowOf<Row, Key, Value>(
  table: Map<Row, Map<Key, Value>>,
  row: Row,
): Map<Key, Value> {
  let entries = table.get(row);
  if (!entries) table.set(row, (entries = new Map<Key, Value>()));
  return entries;
}

/** Notes a pair in `seen`, and returns whether it is new there. */
export function isNewPair<Row, Key>(seen: Map<Row, Map<Key, true>>, row: Row, key: Key): boolean {
  const keys = rowOf(seen, row);
  return !keys.has(key) && !!keys.set(key, true);
}

/** Assigns, but never through `Object.prototype`: a key such as `__proto__` stays data. */
export function put(object: object, key: unknown, value: unknown): void {
  if ((key as string) in {} && !Object.hasOwn(object, key as string)) {
    Object.defineProperty(object, key as string, {
      value,
      writable: true,
      enumerable: true,
      configurable: true,
    });
  } else (object as Dictionary)[key as string] = value;
}

/** Binary search in ascending numbers. */
export function firstAtLeast(sorted: number[], value: number): number {
  let low = 0;
  for (let high = sorted.length; low < high;) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
