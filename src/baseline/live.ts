// Views of objects as they are now.
import { limitError, MAX_LENGTH } from '../values/errors.js';
import { isContainer, keyOf, Kind, kindOf, typeOf } from '../values/kinds.js';
import { type LeafName, readLeaf } from '../values/leaves.js';
import { isPlainData } from '../values/plain-data.js';
import { type Dictionary, isIndex, isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope, scopeOf, stepsOf } from '../values/scope.js';
import { type Body, type Origin, View } from './view.js';

/** The target itself is looked into, whatever its class. */
export function liveRoot(origin: Origin, place?: View): View {
  const { target, scope } = origin;
  return new View(typeOf(target).kind, target, scope, origin, place?.parent, place?.key);
}

/** The object of `view` as it is now, at the same place. */
export function liveOf(view: View, kind = view.kind, scope = view.scope): View {
  return new View(kind, view.source, scope, view.origin, view.parent, view.key);
}

/** A value that `parent` holds under `key`: itself if it is a primitive, otherwise a View. */
function liveChild(parent: View, key: unknown, value: unknown): unknown {
  return liveValue(value, parent.scope.at(key), parent.origin, parent, key);
}

export function liveValue(
  value: unknown,
  scope: Scope,
  origin: Origin,
  parent?: View,
  key?: unknown,
): unknown {
  let kind = Kind.Keyed;
  if (!scope.keyRules.length || !keyOf(value, scope) || (scope.byReference && isObject(value))) {
    if (!isObject(value)) return value;
    kind = kindOf(value, scope, origin.target);
    if (kind === Kind.Checker && origin.through) kind = origin.through.kindOf(value);
    // A way back to the target must not get round the target's own options.
    else if (value === origin.target && kind <= Kind.Leaf) scope = origin.scope;
  }
  return new View(kind, value as object, scope, origin, parent, key);
}

export function openLive(view: View): Body {
  const { kind, source, scope } = view;
  if (kind === Kind.Through) return view.origin.through!.open(view);
  if (kind === Kind.Keyed) return openKeyed(view);
  const body: Body = { keys: undefined, values: [], content: undefined, fields: undefined };
  if (kind === Kind.Array) body.values = readElements(view);
  else if (isContainer(kind)) readEntries(view, (body.keys = []), body.values);
  if (kind > Kind.Fields && kind <= Kind.Leaf) {
    const { name, custom } = typeOf(source);
    if (kind === Kind.Leaf) body.content = readLeaf(name as LeafName, source);
    if (custom || scope.include.length) body.fields = liveOf(view, Kind.Fields);
  }
  return body;
}

/** An ignored element reads as a hole, so that the others keep their indexes. */
function readElements(view: View): unknown[] {
  const { scope } = view;
  const array = view.source as unknown[];
  let { length } = array;
  if (length >= MAX_LENGTH) throw limitError('array length (50,000,000)', view);
  while (length && scope.at(length - 1).ignored) length--;
  const values = new Array<unknown>(length);
  for (let index = 0; index < length; index++) {
    values[index] = scope.at(index).ignored ? undefined : liveChild(view, index, array[index]);
  }
  return values;
}

function readEntries(view: View, keys: unknown[], values: unknown[]): void {
  const { kind, source, scope } = view;
  const add = (value: unknown, key: unknown): void => {
    keys.push(key);
    values.push(liveChild(view, key, value));
  };
  if (kind === Kind.Map || kind === Kind.Set) {
    return (source as Map<unknown, unknown>).forEach(
      (value, key) => scope.at(key).ignored || add(value, key),
    );
  }
  const names = Object.keys(source);
  for (const name of scope.include) if (name in source && !names.includes(name)) names.push(name);
  for (const name of names) {
    if (scope.at(name).ignored || (Array.isArray(source) && isIndex(name))) continue;
    add((source as Dictionary)[name], name);
  }
}

const CHILDREN_BY_REFERENCE = /* @__PURE__ */ stepsOf(['*'], { byReference: true });

/**
 * A Keyed body holds the value one level deep, for `oldValue` and `revert`, and then its key: as
 * content if the dependencies can handle it, otherwise as a second value.
 */
function openKeyed(view: View): Body {
  const { source, scope } = view;
  const key = keyOf(source, scope)!(source);
  const shallow = scopeOf([...scope.steps, CHILDREN_BY_REFERENCE], scope.family);
  const kept = isObject(source) ? liveOf(view, keptKindOf(kindOf(source, scope)), shallow) : source;
  if (isPlainData(key)) return { values: [kept], content: key };
  return { values: [kept, liveChild(liveOf(view, Kind.Keyed, NO_OPTIONS), 'key', key)] };
}

/** An instance is kept by its fields. A checker has a baseline of its own. */
function keptKindOf(kind: Kind): Kind {
  return kind === Kind.Reference ? Kind.Object : Math.min(kind, Kind.Reference);
}
