// The one place that decides what kind a value is.
import { isEntity } from './entities.js';
import { identityOf } from './identity.js';
import { isRawJson } from './instances.js';
import { classNamed, createLeaf, type LeafName, READERS, readLeaf, tagOf } from './leaves.js';
import { attempt, type Dictionary, isObject, prototypeOf, put } from './primitives.js';
import type { Scope } from './scope.js';

export const enum Kind {
  Object,
  Array,
  Map,
  Set,
  /** The own fields of a subclass of a built-in type, beside its elements or content. */
  Fields,
  /** A built-in value that is compared by content, such as a Date. */
  Leaf,
  /** Compared by what a `compareBy` key returns. */
  Keyed,
  /** Not looked into. */
  Reference,
  /** A nested checker, which has a record of its own. */
  Checker,
}

/** Whether a path can go into it. */
export function isContainer(kind: Kind): boolean {
  return hasNamedFields(kind) || kind === Kind.Array || isCollection(kind);
}

export function hasNamedFields(kind: Kind): boolean {
  return kind === Kind.Object || kind === Kind.Fields;
}

export function isCollection(kind: Kind): boolean {
  return kind === Kind.Map || kind === Kind.Set;
}

export function createContainer(kind: Kind): object {
  if (kind === Kind.Array) return [];
  if (kind === Kind.Map) return new Map();
  return kind === Kind.Set ? new Set() : {};
}

/** Adds to what `createContainer` made. */
export function addEntry(container: object, key: unknown, value: unknown): void {
  if (container instanceof Set) container.add(value);
  else if (container instanceof Map) container.set(key, value);
  else put(container, key, value);
}

/** What all objects with one prototype have in common. */
export interface Type {
  /** The kind that it has when it is looked into. */
  kind: Kind;
  /** The built-in class that it is or extends, or Object. */
  name: string;
  /** A user's class, whose instances may have fields of their own. */
  isCustom: boolean;
  /** It acts as a Map or a Set without being one, as those of MobX and valtio do. */
  isImitation: boolean;
  /** Objects with the same id can stand in for each other, from whatever realm. */
  id: unknown;
}

function builtInType(kind: Kind, name: string): Type {
  return { kind, name, isCustom: false, isImitation: false, id: name };
}

const PLAIN = /* @__PURE__ */ builtInType(Kind.Object, 'Object');
const ARRAY = /* @__PURE__ */ builtInType(Kind.Array, 'Array');
const types = new WeakMap<object, { tag: string; type: Type }>();

export function typeOf(value: object): Type {
  const prototype = prototypeOf(value);
  if (Array.isArray(value)) {
    if (prototype === Array.prototype || !prototype) return ARRAY;
  } else if (prototype === Object.prototype || !prototype) {
    return imitatedType(value) ?? PLAIN;
  }
  // An object can have the prototype of a built-in type without being one. Its tag gives it away.
  const tag = Object.prototype.toString.call(value);
  let known = types.get(prototype);
  if (known?.tag !== tag) {
    known = { tag, type: findType(value, prototype) };
    types.set(prototype, known);
  }
  return known.type;
}

/** The members rule out an object that only borrows the tag. */
function imitatedType(value: object): Type | undefined {
  const tag = (value as Dictionary)[Symbol.toStringTag];
  if (tag !== 'Map' && tag !== 'Set') return undefined;
  const members = ['size', 'has', 'forEach', 'delete', tag === 'Map' ? 'set' : 'add'];
  if (!members.every((member) => member in value)) return undefined;
  const { has } = (tag === 'Map' ? Map : Set).prototype;
  const isImitation = attempt(() => has.call(identityOf(value), undefined)) === undefined;
  return { ...builtInType(tag === 'Map' ? Kind.Map : Kind.Set, tag), isImitation };
}

function findType(value: object, prototype: object): Type {
  const parent = prototypeOf(prototype);
  // This is the `Object.prototype` of another realm.
  if (!parent) return imitatedType(value) ?? PLAIN;
  if (ArrayBuffer.isView(value)) {
    const tag = tagOf(value);
    const id = prototype.constructor.name === tag ? tag : prototype;
    // The keys of a typed array are its elements, so even a subclass is not asked for fields.
    return { ...builtInType(Kind.Leaf, 'DataView'), id };
  }
  const base = builtInBaseOf(value);
  const isCustom = !base || prototypeOf(parent) !== null;
  return isCustom ? { ...(base ?? PLAIN), isCustom, id: prototype } : base;
}

function builtInBaseOf(value: object): Type | undefined {
  if (Array.isArray(value)) return ARRAY;
  if (value instanceof Map) return builtInType(Kind.Map, 'Map');
  if (value instanceof Set) return builtInType(Kind.Set, 'Set');
  const leafName = Object.keys(READERS).find((name) => isLeafOf(name, value));
  return leafName ? builtInType(Kind.Leaf, leafName) : imitatedType(value);
}

/** The tag finds values from other realms, and the members rule out a class that borrows the tag. */
function isLeafOf(name: string, value: object): boolean {
  const builtIn = classNamed(name);
  if (!builtIn) return false;
  if (value instanceof builtIn) return true;
  const members = Object.getOwnPropertyNames(builtIn.prototype);
  return tagOf(value) === name && members.every((member) => member in value);
}

export interface Checker {
  snapshot(): void;
  isChanged(path?: unknown): unknown;
}

export function isChecker(value: object): value is Checker {
  const { isChanged } = value as Dictionary;
  return typeof isChanged === 'function' && typeof (value as Dictionary).snapshot === 'function';
}

/** The class counts too, since a field named `snapshot` would hide the method. */
export function isCheckerOrHidesIt(value: object, isCustom = typeOf(value).isCustom): boolean {
  return isChecker(value) || (isCustom && isChecker(prototypeOf(value)!));
}

/** A quick answer for an ordinary object, array or Date of this realm; none for anything else. */
export function ordinaryKindOf(value: object): Kind | undefined {
  const { isChanged, toJSON } = value as Dictionary;
  if (isChanged !== undefined) return undefined;
  if (toJSON !== undefined) {
    const isDate = toJSON === Date.prototype.toJSON && prototypeOf(value) === Date.prototype;
    return isDate ? Kind.Leaf : undefined;
  }
  if (Array.isArray(value)) return prototypeOf(value) === Array.prototype ? Kind.Array : undefined;
  const isTagged = (value as Dictionary)[Symbol.toStringTag] !== undefined;
  return prototypeOf(value) === Object.prototype && !isTagged ? Kind.Object : undefined;
}

/** The kind of a value that is held at a place with this scope. A primitive has none, unless keyed. */
export function kindOf(value: unknown, scope: Scope): Kind | undefined {
  if (!isObject(value)) return scope.keyRuleFor(value) && Kind.Keyed;
  if (scope.byReference) return Kind.Reference;
  if (scope.keyRuleFor(value)) return Kind.Keyed;
  return ordinaryKindOf(value) ?? kindOfUnusual(value, scope);
}

/**
 * Whether a value of the kind Reference is a link: it counts by identity on purpose. Any other is
 * an instance that we merely cannot look into, which may have an `equals` to ask.
 */
export function isLink(value: unknown, scope: Scope): boolean {
  return scope.byReference || isEntity(value);
}

function kindOfUnusual(value: object, scope: Scope): Kind {
  const { kind, isCustom } = typeOf(value);
  if (isCheckerOrHidesIt(value, isCustom)) {
    return scope.isInsideKeyed || isEntity(value) ? Kind.Reference : Kind.Checker;
  }
  if (kind !== Kind.Object || !isCustom) return kind;
  const isDeep = scope.deep.some((deep) =>
    deep === true ? keepsStateInKeys(value) : value instanceof deep,
  );
  return isDeep ? Kind.Object : Kind.Reference;
}

/** A Blob, a Promise or an Error does not, so looking into two of them would call them equal. */
export function keepsStateInKeys(value: object): boolean {
  const tag = tagOf(value);
  return tag === 'Object' || (!classNamed(tag) && Object.keys(value).length > 0);
}

/** An object of a class that is not, and does not extend, one of the types that we look into. */
export function isInstance(value: object): boolean {
  const { kind, isCustom } = typeOf(value);
  return kind === Kind.Object && isCustom;
}

/** An object, array, Map, Set or built-in value that has no class of the user's, and is no checker. */
export function isPlain(value: object): boolean {
  return !typeOf(value).isCustom && !isChecker(value) && !isRawJson(value);
}

/** An empty container of the same kind, or a built-in value with the same content. */
export function createLike(value: object): object {
  const { kind, name } = typeOf(value);
  if (kind !== Kind.Leaf) return createContainer(kind);
  const copy = createLeaf(name as LeafName, readLeaf(name as LeafName, value), value);
  return Object.setPrototypeOf(copy, prototypeOf(value));
}
