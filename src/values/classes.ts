// What can be told about a user's class without running any of its code.
import { classNamed, READERS } from './leaves.js';
import { getOrCreate } from './maps.js';
import { prototypeOf } from './primitives.js';

export interface ClassInfo {
  /** It has `#private` members, which a copy made from its fields would lack. */
  hasPrivateState: boolean;
  /** It has its own `toString`, iterator, Map `get` or the like, which run without being asked for. */
  overridesBuiltIns: boolean;
  getters: (string | symbol)[];
  hasSetters: boolean;
  /** The getters, setters and methods of its classes. */
  members: PropertyDescriptorMap;
}

/** The use of a private name, as written or as TypeScript, Babel, SWC and esbuild compile it. */
const PRIVATE_ACCESS =
  /\.#[\p{ID_Start}_$]|private_?(field|get)\w*\(|^\s*accessor [\p{ID_Start}_$]/imu;
const NATIVE = /\[native code\]\s*\}$/;

const known = new WeakMap<object, ClassInfo>();

/** Describes an object's classes, up to the first built-in one. */
export function classInfoOf(instance: object): ClassInfo {
  return getOrCreate(known, prototypeOf(instance) ?? Object.prototype, inspect);
}

function inspect(first: object): ClassInfo {
  const prototypes = [];
  let builtIn: object | null = first;
  while (builtIn && !isBuiltIn(builtIn)) {
    prototypes.push(builtIn);
    builtIn = prototypeOf(builtIn);
  }
  const members: PropertyDescriptorMap = Object.assign(
    Object.create(null),
    ...prototypes.toReversed().map(Object.getOwnPropertyDescriptors),
  );
  const keys = Reflect.ownKeys(members).filter((key) => key !== 'constructor');
  return {
    hasPrivateState: prototypes.some((prototype) => PRIVATE_ACCESS.test(sourceOfClass(prototype))),
    overridesBuiltIns: keys.some((key) => typeof key === 'symbol' || key in (builtIn ?? {})),
    getters: keys.filter((key) => members[key].get),
    hasSetters: keys.some((key) => members[key].set),
    members,
  };
}

/** Node writes some built-in types, such as URL, in JavaScript. */
function isBuiltIn(prototype: object): boolean {
  const isLeafType = Object.keys(READERS).some((name) => classNamed(name)?.prototype === prototype);
  return isLeafType || NATIVE.test(sourceOfClass(prototype));
}

function sourceOfClass(prototype: object): string {
  const constructor: unknown = Object.getOwnPropertyDescriptor(prototype, 'constructor')?.value;
  return typeof constructor === 'function' ? Function.prototype.toString.call(constructor) : '';
}

/** Whether the class works this field out from others, so that it cannot be set. */
export function isComputedField(instance: object, key: unknown): boolean {
  const member = classInfoOf(instance).members[key as string];
  return member?.get !== undefined && !member.set;
}

/** Whether setting this name runs a setter of the class. */
export function hasClassSetter(instance: object, key: unknown): boolean {
  const member = classInfoOf(instance).members[key as string];
  return member?.set !== undefined && !Object.hasOwn(instance, key as string);
}

/** The property that a name leads to, whether the object has it or inherits it. */
export function propertyOf(object: object, key: unknown): PropertyDescriptor | undefined {
  let holder: object | null = object;
  while (holder && !Object.hasOwn(holder, key as string)) holder = prototypeOf(holder);
  return holder ? Object.getOwnPropertyDescriptor(holder, key as string) : undefined;
}

export function isGetterOnly(object: object, key: unknown): boolean {
  const property = propertyOf(object, key);
  return property?.get !== undefined && !property.set;
}

/** Whether a name leads to a default on the prototype, and neither to a field nor to an accessor. */
export function isInheritedValue(object: object, key: unknown): boolean {
  return !Object.hasOwn(object, key as string) && 'value' in (propertyOf(object, key) ?? {});
}
