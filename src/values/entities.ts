// An entity is a checker of ours whose class has a `changeEntityKey`. It has a row of its own, so
// whatever holds it only links to it.
import { checkKey, keyOfLive, type MemberKey, sameKey } from './keys.js';
import { attempt, type Dictionary, isObject, prototypeOf } from './primitives.js';

/** The prototypes of `ChangeChecker` and of the classes that the mixin made. */
export const ourPrototypes = new WeakSet<object>();

export function inheritsOurMethods(object: object): boolean {
  let holder: object | null = object;
  while (holder && !ourPrototypes.has(holder)) holder = prototypeOf(holder);
  return holder !== null;
}

/** The class is found through the prototype, since `constructor` may also be a data key. */
export function classOf(object: object): Dictionary | undefined {
  return prototypeOf(object)?.constructor as Dictionary | undefined;
}

/** The `changeEntityKey` of an entity, and nothing for any other object. It refuses a bad one. */
export function entityKeyRuleOf(object: object): MemberKey | undefined {
  const rule = classOf(object)?.changeEntityKey;
  if (rule === undefined || !inheritsOurMethods(object)) return undefined;
  return checkKey(rule, `${classOf(object)!.name}.changeEntityKey`);
}

export function isEntity(value: unknown): value is object {
  return isObject(value) && entityKeyRuleOf(value) !== undefined;
}

export function keyOfEntity(entity: object): unknown {
  return keyOfLive(entityKeyRuleOf(entity)!, entity);
}

/**
 * Whether a store means this entity by `value`. It may give another instance with the same key,
 * plain data with that key, or the key itself.
 */
export function standsFor(value: unknown, entity: object): boolean {
  if (isEntity(value) && !areOfOneFamily(value, entity)) return false;
  const key = keyOfEntity(entity);
  return sameKey(key, keyIn(value, entity)) || sameKey(key, value);
}

/** The key that `value` has, if it stands for an entity like this one. */
export function keyIn(value: unknown, like: object): unknown {
  if (isEntity(value)) return keyOfEntity(value);
  const isData = isObject(value) && (prototypeOf(value) ?? Object.prototype) === Object.prototype;
  return (isData ? attempt(() => keyOfLive(entityKeyRuleOf(like)!, value)) : undefined) ?? value;
}

/** Customer 1 is not supplier 1, but a subclass has the rows of its base. */
function areOfOneFamily(a: object, b: object): boolean {
  const { isPrototypeOf } = Object.prototype;
  return isPrototypeOf.call(prototypeOf(a), b) || isPrototypeOf.call(prototypeOf(b), a);
}
