import { Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { type Baseline, chunkOf, firstSlot, Header, Layout } from './format.js';
import { Match, matchArray, matchOther, matchStruct } from './match-node.js';

/** The scan reached the end of its range. */
export const CLEAN = -1;

/**
 * Asks each node in a range whether its object still holds the very same things: one loop, with no
 * recursion and no cycle set. Returns CLEAN, or a stop at the first node that does not, to be read
 * with `stopAddress` and `isCertain`. With `stopAtLinks`, checkers and repeats are stops too.
 */
export function scan(
  baseline: Baseline,
  from = 0,
  to = baseline.end,
  stopAtLinks?: boolean,
): number {
  // A local is read faster than an import.
  const noOptions = NO_OPTIONS;
  let at = from & Layout.OffsetMask;
  for (let base = from - at; base < to; base += Layout.ChunkSize, at = 0) {
    const slots = chunkOf(baseline, base);
    const last = Math.min(Layout.ChunkSize, to - base);
    while (at < last) {
      const source = slots[at] as never;
      const header = slots[at + Layout.Header] as number;
      const first = firstSlot(at, header);
      const stop = first + (header >>> Header.SizeShift);
      const scope = header & Header.Scoped ? (slots[at + Layout.Body] as Scope) : noOptions;
      const code = header & (Header.Kind | Header.Tuned);
      let match: number = Match.Same;
      if (code === (Kind.Array | Header.Tuned)) {
        // Numbers have a loop of their own, in which they need not be boxed. It stands here because
        // they come in tiny arrays, for which a call costs as much as the loop.
        const numbers: unknown[] = source;
        if (numbers.length !== stop - first) match = Match.Different;
        for (let slot = first; slot < stop && match === Match.Same; slot++) {
          const value = numbers[slot - first];
          const old = slots[slot];
          if (typeof value === 'number' && typeof old === 'number' && value === old) continue;
          if (!Object.is(numbers[slot - first], old)) match = slot;
        }
      } else if (code === (Kind.Object | Header.Tuned)) {
        match = matchStruct(source, scope, slots, first, stop);
      } else if (code === Kind.Array && !scope.picksElements) {
        match = matchArray(source, slots, first, stop);
      } else if (code === (Kind.Leaf | Header.Tuned)) {
        if (!Object.is((source as Date).getTime(), slots[first])) match = Match.Different;
      } else if (code === Kind.Checker || code === Header.Repeat) {
        if (stopAtLinks) match = Match.Unsure;
      } else if (code !== Kind.Reference) {
        match = matchOther(baseline, base + at, slots, first, stop);
      }
      if (match !== Match.Same) {
        // Only an object can have been swapped for an equal value.
        const isCertain = match < 0 ? match === Match.Different : !isObject(slots[match]);
        return (base + at) * 2 + (isCertain ? 1 : 0);
      }
      at = stop;
    }
  }
  return CLEAN;
}

export function stopAddress(stop: number): number {
  return stop >>> 1;
}

/** The node differs for certain. If the nodes before it match, it is still in place: a change. */
export function isCertain(stop: number): boolean {
  return (stop & 1) === 1;
}
