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

export function hasKeys(kind: Kind): boolean {
  return kind <= Kind.Set;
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
const types = new WeakMap<object, Type>();

export function typeOf(value: object): Type {
  const prototype = prototypeOf(value);
  if (Array.isArray(value)) {
    if (prototype === Array.prototype || !prototype) return ARRAY;
  } else if (prototype === Object.prototype || !prototype) return PLAIN;
  let type = types.get(prototype);
  if (!type) types.set(prototype, (type = findType(value, prototype)));
  return type;
}

function findType(value: object, prototype: object): Type {
  const parent = prototypeOf(prototype);
  if (!parent) return PLAIN;
  if (ArrayBuffer.isView(value)) {
    // The keys of a typed array are its elements, so even a subclass is not asked for fields.
    return { kind: Kind.Leaf, name: 'DataView', custom: false, id: prototype.constructor.name };
  }
  const name = Array.isArray(value)
    ? 'Array'
    : ['Map', 'Set', ...Object.keys(READERS)].find((name) => isA(value, name));
  const kinds: Record<string, Kind> = { Array: Kind.Array, Map: Kind.Map, Set: Kind.Set };
  const custom = !name || !!prototypeOf(parent);
  return {
    kind: name ? (kinds[name] ?? Kind.Leaf) : Kind.Object,
    name: name!,
    custom,
    id: custom ? prototype : name,
  };
}

/** The tag finds values from other realms, and the members rule out a class that borrows the tag. */
function isA(value: object, name: string): boolean {
  const builtIn = classNamed(name);
  if (!builtIn) return false;
  if (value instanceof builtIn) return true;
  return (
    tagOf(value) === name &&
    Object.getOwnPropertyNames(builtIn.prototype).every((member) => member in value)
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
  if (Array.isArray(value)) return value.constructor === Array ? Kind.Array : undefined;
  const prototype = prototypeOf(value);
  if (prototype === Object.prototype) return isChecker(value) ? undefined : Kind.Object;
  return prototype === Date.prototype ? Kind.Leaf : undefined;
}

/** The `compareBy` key that applies to a value, if any. */
export function keyOf(value: unknown, scope: Scope): ((value: unknown) => unknown) | undefined {
  return scope.keyRules.find(({ type }) => !type || value instanceof type)?.key;
}

/** The kind of an object inside `target`, `compareBy` aside. */
export function kindOf(value: object, scope: Scope, target?: object): Kind {
  if (scope.byReference) return Kind.Reference;
  const type = typeOf(value);
  // The class counts too, since a field named `snapshot` would hide the method.
  if (isChecker(value) || (type.custom && isChecker(prototypeOf(value)!))) return Kind.Checker;
  if (type.kind !== Kind.Object || !type.custom || value === target) return type.kind;
  return isDeep(value, scope) ? Kind.Object : Kind.Reference;
}

function isDeep(value: object, scope: Scope): boolean {
  return scope.rules.some(({ deep }) =>
    deep === true ? keepsStateInKeys(value) : deep && value instanceof deep,
  );
}

/** A Blob, a Promise or an Error does not, so looking into two of them would call them equal. */
function keepsStateInKeys(value: object): boolean {
  const tag = tagOf(value);
  return tag === 'Object' || (!classNamed(tag) && Object.keys(value).length > 0);
}
