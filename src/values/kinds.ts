import { classNamed, READERS, tagOf } from './leaves.js';
import { type Dictionary, prototypeOf } from './primitives.js';
import type { Scope } from './scope.js';

/** How an object is treated. The order matters: code asks for ranges, such as `<= Kind.Array`. */
export const enum Kind {
  Object,
  /** The own fields of a subclass of a built-in type, beside its elements or content. */
  Fields,
  Map,
  Set,
  Array,
  Leaf,
  Reference,
  /** Compared by what a `compareBy` key returns. */
  Keyed,
  /** A checker that is asked. */
  Checker,
  /** A checker that a checkpoint reads through. */
  Through,
}

export function isContainer(kind: Kind): boolean {
  return kind <= Kind.Array;
}

/** Shared by all objects with one prototype. */
export interface Type {
  kind: Kind;
  /** The built-in class that it is or extends. */
  name: string;
  /** A user's class, whose instances may have fields of their own. */
  custom: boolean;
  /** Objects with the same id can stand in for each other, from whatever realm. */
  id: unknown;
}

const PLAIN: Type = { kind: Kind.Object, name: 'Object', custom: false, id: 'Object' };
const ARRAY: Type = { kind: Kind.Array, name: 'Array', custom: false, id: 'Array' };
const types = new WeakMap<object, [tag: string, Type]>();

export function typeOf(value: object): Type {
  const prototype = prototypeOf(value);
  if (Array.isArray(value)) {
    if (prototype === Array.prototype || !prototype) return ARRAY;
  } else if (prototype === Object.prototype || !prototype) return PLAIN;
  // An object can have the prototype of a built-in type without being one. Its tag gives it away.
  const tag = tagOf(value);
  let known = types.get(prototype);
  if (known?.[0] !== tag) types.set(prototype, (known = [tag, findType(value, prototype, tag)]));
  return known[1];
}

function findType(value: object, prototype: object, tag: string): Type {
  const parent = prototypeOf(prototype);
  if (!parent) return PLAIN;
  if (ArrayBuffer.isView(value)) {
    const id = prototype.constructor.name === tag ? tag : prototype;
    // The keys of a typed array are its elements, so even a subclass is not asked for fields.
    return { kind: Kind.Leaf, name: 'DataView', custom: false, id };
  }
  const name = Array.isArray(value)
    ? 'Array'
    : ['Map', 'Set', ...Object.keys(READERS)].find((name) => isA(value, name, tag));
  const custom = !name || !!prototypeOf(parent);
  const kind = name
    ? ({ Array: Kind.Array, Map: Kind.Map, Set: Kind.Set }[name] ?? Kind.Leaf)
    : Kind.Object;
  return { kind, name: name!, custom, id: custom ? prototype : name };
}

/** The tag finds values from other realms, and the members rule out a class that borrows the tag. */
function isA(value: object, name: string, tag: string): boolean {
  const builtIn = classNamed(name);
  return (
    !!builtIn &&
    (value instanceof builtIn ||
      (tag === name &&
        Object.getOwnPropertyNames(builtIn.prototype).every((member) => member in value)))
  );
}

export interface Checker {
  snapshot(): void;
  isChanged(path?: unknown): unknown;
}

export function isChecker(value: object): value is Checker {
  return (
    typeof (value as Dictionary).isChanged === 'function' &&
    typeof (value as Dictionary).snapshot === 'function'
  );
}

/** A quick answer for a plain object, array or date of this realm; none for anything else. */
export function commonKindOf(value: object): Kind | undefined {
  if (Array.isArray(value)) {
    // Reading a field first tells V8 the array's shape, from which it has the prototype for free.
    const mayBeChecker = (value as Partial<Checker>).isChanged;
    return !mayBeChecker && prototypeOf(value) === Array.prototype ? Kind.Array : undefined;
  }
  if (isChecker(value)) return;
  const prototype = prototypeOf(value);
  if (prototype === Object.prototype) return Kind.Object;
  return prototype === Date.prototype ? Kind.Leaf : undefined;
}

/** The `compareBy` key that applies to a value, if any. */
export function keyOf(value: unknown, scope: Scope): ((value: unknown) => unknown) | undefined {
  return scope.keyRules.find(({ type }) => !type || value instanceof type)?.key;
}

/** The kind of an object inside `target`, `compareBy` aside. */
export function kindOf(value: object, scope: Scope, target?: object): Kind {
  if (scope.byReference) return Kind.Reference;
  if (isChecker(value)) return Kind.Checker;
  const type = typeOf(value);
  // The class counts too, since a field named `snapshot` would hide the method.
  if (type.custom && isChecker(prototypeOf(value)!)) return Kind.Checker;
  if (type.kind !== Kind.Object || !type.custom || value === target) return type.kind;
  const isDeep = scope.deep.some((deep) =>
    deep === true ? keepsStateInKeys(value) : value instanceof deep,
  );
  return isDeep ? Kind.Object : Kind.Reference;
}

/** A Blob, a Promise or an Error does not, so looking into two of them would call them equal. */
function keepsStateInKeys(value: object): boolean {
  const tag = tagOf(value);
  return tag === 'Object' || (!classNamed(tag) && Object.keys(value).length > 0);
}
