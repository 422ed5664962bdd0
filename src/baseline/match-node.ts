// The scan's inner loops. Each compares one object with its slots, from `at` to `stop`, and returns
// a Match or the slot of the first value that is not the very same.
//
// V8 tunes a loop to the objects that it has seen, and one hash table slows it for good: hence the
// loops that look alike. The hot ones are kept short enough to be inlined, and try `Object.is`
// first, whose pointer test is inlined where `===` on mixed types is a call.
import { isContainer, Kind } from '../values/kinds.js';
import { sameContent } from '../values/leaves.js';
import { type Dictionary, sameValue } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import type { Baseline } from './format.js';
import { openLive } from './live.js';
import { recordedView } from './recorded.js';
import { sourceOf } from './view.js';

export const enum Match {
  Same = -1,
  /** Perhaps only reordered, or swapped for an equal value: the comparison must tell. */
  Unsure = -2,
  Different = -3,
}

export function matchStruct(
  object: Dictionary,
  scope: Scope,
  slots: unknown[],
  at: number,
  stop: number,
): number {
  for (const key in object) {
    if (at < stop && key === slots[at]) {
      const value = object[key];
      const old = slots[at + 1];
      if (!Object.is(value, old) && value !== old) return at + 1;
      at += 2;
      // Inherited keys come last. Spelled this way inside for-in, the test is compiled away.
      if (at === stop && !Object.prototype.hasOwnProperty.call(object, key)) return Match.Unsure;
    } else if (!scope.at(key).ignored) return Match.Unsure;
  }
  return at === stop ? Match.Same : Match.Unsure;
}

function matchDictionary(
  object: Dictionary,
  scope: Scope,
  slots: unknown[],
  at: number,
  stop: number,
): number {
  for (const key of Object.keys(object)) {
    if (at < stop && key === slots[at]) {
      if (!sameValue(object[key], slots[at + 1])) return at + 1;
      at += 2;
    } else if (!scope.at(key).ignored) return Match.Unsure;
  }
  return at === stop ? Match.Same : Match.Unsure;
}

export function matchArray(array: unknown[], slots: unknown[], at: number, stop: number): number {
  if (array.length !== stop - at) return Match.Different;
  for (let index = 0; at < stop; index++, at++) {
    const value = array[index];
    const old = slots[at];
    if (!Object.is(value, old) && value !== old) return at;
  }
  return Match.Same;
}

function matchCollection(
  collection: Map<unknown, unknown>,
  slots: unknown[],
  at: number,
  stop: number,
): number {
  if (collection.size * 2 !== stop - at) return Match.Different;
  let match: number = Match.Same;
  collection.forEach((value, key) => {
    if (match !== Match.Same) return;
    if (!sameValue(key, slots[at])) match = Match.Unsure;
    else if (!sameValue(value, slots[at + 1])) match = at + 1;
    at += 2;
  });
  return match;
}

export function matchOther(
  baseline: Baseline,
  address: number,
  slots: unknown[],
  at: number,
  stop: number,
): number {
  const view = recordedView(baseline, address);
  const { kind, source, scope } = view;
  if (kind === Kind.Keyed) return Match.Unsure;
  if (kind === Kind.Object && scope.simple) {
    return matchDictionary(source as never, scope, slots, at, stop);
  }
  if ((kind === Kind.Map || kind === Kind.Set) && scope === NO_OPTIONS) {
    return matchCollection(source as never, slots, at, stop);
  }
  const { keys, values, content } = openLive(view);
  if (!isContainer(kind) && !sameContent(content, slots[at++])) {
    return kind === Kind.Leaf ? Match.Different : Match.Unsure;
  }
  const same = values.every(
    (value, index) =>
      (!keys || sameValue(keys[index], slots[at++])) && sameValue(sourceOf(value), slots[at++]),
  );
  return same && at === stop ? Match.Same : Match.Unsure;
}
