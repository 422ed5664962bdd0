// A copy has its original's fields, but no `#private` state. Where a getter or `toJSON` throws for
// lack of that, the original answers. Methods are not forwarded, since they could edit it.
import { type ClassInfo, classInfoOf } from '../values/classes.js';
import { identityOf } from '../values/identity.js';
import { getOrCreate } from '../values/maps.js';
import { prototypeOf } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

const originals = new WeakMap<object, object>();
const fallbacksByClass = new WeakMap<ClassInfo, [PropertyKey, PropertyDescriptor][]>();

/** Symbol keys and hidden fields are in no record, but a class may need them, as yaml's nodes do. */
export function carryUnrecorded(original: object, copy: object, scope: Scope): void {
  for (const key of Reflect.ownKeys(original)) {
    const property = Object.getOwnPropertyDescriptor(original, key)!;
    const isField = typeof key === 'string' && property.enumerable;
    // MobX puts the class's getters and methods on the instance again, bound to the original.
    const isBound = key in copy && (property.get || typeof property.value === 'function');
    if (isField || isBound || scope.at(key).isIgnored) continue;
    Object.defineProperty(copy, key, { ...property, configurable: true });
  }
}

export function fallBackOn(original: object, copy: object): void {
  const fallbacks = getOrCreate(fallbacksByClass, classInfoOf(original), fallbacksOf);
  const isPlain = prototypeOf(copy) !== prototypeOf(original);
  for (const [key, descriptor] of fallbacks) {
    // A copy that could not keep its class keeps the members of a plain object, Map or Set.
    const hasItsOwn =
      isPlain && key !== 'toJSON'
        ? typeof key === 'symbol' || key in copy
        : Object.hasOwn(copy, key);
    if (!hasItsOwn) Object.defineProperty(copy, key, descriptor);
  }
  if (fallbacks.length > 0) originals.set(copy, identityOf(original));
}

function fallbacksOf({ getters, members }: ClassInfo): [PropertyKey, PropertyDescriptor][] {
  const hidden = { enumerable: false, configurable: true };
  const fallbacks = getters.map((key): [PropertyKey, PropertyDescriptor] => [
    key,
    { ...members[key], ...hidden, get: withFallback(members[key].get!) },
  ]);
  const toJSON: unknown = members.toJSON?.value;
  if (typeof toJSON === 'function') {
    fallbacks.push([
      'toJSON',
      { ...hidden, writable: true, value: withFallback(toJSON as ClassMember) },
    ]);
  }
  return fallbacks;
}

type ClassMember = (this: object, ...args: unknown[]) => unknown;

function withFallback(member: ClassMember): ClassMember {
  return function (...args) {
    try {
      return member.apply(this, args);
    } catch {
      return member.apply(originals.get(this) ?? this, args);
    }
  };
}
