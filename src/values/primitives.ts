export type Dictionary = Record<PropertyKey, unknown>;

/** Stands for the value under a key that is not there. */
export const MISSING = Symbol('missing');

export function isObject(value: unknown): value is object {
  return typeof value === 'object' ? value !== null : typeof value === 'function';
}

export function isNullish(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

/** `===`, except that NaN equals NaN. */
export function sameValue(a: unknown, b: unknown): boolean {
  return a === b || (a !== a && b !== b);
}

export function sameValues(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let index = 0; index < a.length; index++) if (!sameValue(a[index], b[index])) return false;
  return true;
}

export function isIndex(key: unknown): boolean {
  if (typeof key === 'number') return Number.isInteger(key) && key >= 0;
  return typeof key === 'string' && /^(0|[1-9]\d*)$/.test(key);
}

export function prototypeOf(value: object): object | null {
  return Object.getPrototypeOf(value) as object | null;
}

/** `isExtensible` rules most objects out, at a fraction of the cost of `Object.isFrozen`. */
export function isFrozen(value: object): boolean {
  return !Object.isExtensible(value) && Object.isFrozen(value);
}

/** Assigns, but never through `Object.prototype`: a key such as `__proto__` stays data. */
export function put(object: object, key: unknown, value: unknown): void {
  const name = key as string;
  if (name in Object.prototype && !Object.hasOwn(object, name)) {
    const descriptor = { value, writable: true, enumerable: true, configurable: true };
    Object.defineProperty(object, name, descriptor);
  } else {
    (object as Dictionary)[name] = value;
  }
}

/** Makes a function that calls `compute` on first use, and then repeats its result or its error. */
export function once<Result>(compute: () => Result): () => Result {
  let outcome: { result: Result } | { error: unknown } | undefined;
  return () => {
    try {
      outcome ??= { result: compute() };
    } catch (error) {
      outcome = { error };
    }
    if ('error' in outcome) throw outcome.error;
    return outcome.result;
  };
}

/** The result of `compute`, or `undefined` if it throws. */
export function attempt<Result>(compute: () => Result): Result | undefined {
  try {
    return compute();
  } catch {
    return undefined;
  }
}

/** What a user's value gives under a name, or `undefined` if it is a primitive or its getter throws. */
export function liveField(value: unknown, name: unknown): unknown {
  return isObject(value) ? attempt(() => (value as Dictionary)[name as string]) : undefined;
}

/** Runs `work`, and adds what it throws to `errors`. */
export function collectError(errors: unknown[], work: () => void): void {
  try {
    work();
  } catch (error) {
    errors.push(error);
  }
}
