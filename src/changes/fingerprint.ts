import { open } from '../baseline/recorded.js';
import { View } from '../baseline/view.js';
import { isContainer, Kind } from '../values/kinds.js';
import { isObject } from '../values/primitives.js';
import { complete, type Walk } from '../values/walk.js';

/**
 * Numbers that are equal for equal content, to pair an array's elements with their copies. They
 * only guide the pairing: each pair is compared afterwards, so a false match loses nothing.
 */
export interface Fingerprints {
  of(value: unknown, isOld: boolean): number;
  /** A link from an element back to a changed ancestor must not make the element look changed. */
  leaveOut(old: View, now: View): void;
}

export function newFingerprints(): Fingerprints {
  const numbers = new Map<unknown, number>();
  const olds = new Map<unknown, number>();
  const nows = new Map<unknown, number>();

  function numberOf(value: unknown): number {
    if (!numbers.has(value)) numbers.set(value, numbers.size + 1);
    return numbers.get(value)!;
  }

  function* read(view: View, known: Map<unknown, number>): Walk {
    const { kind, source } = view;
    known.set(source, 0);
    let summary: unknown = source;
    if (isContainer(kind)) {
      const { keys, values } = open(view);
      const parts = [];
      for (const [index, value] of values.entries()) {
        if (value instanceof View && !known.has(value.source)) yield read(value, known);
        parts.push(`${keys ? numberOf(keys[index]) : ''}:${of(value, known === olds)}`);
      }
      summary = `${kind}{${(keys ? parts.sort() : parts).join()}`;
    } else if (kind === Kind.Leaf || kind === Kind.Keyed) {
      const { content } = open(view);
      const start = content instanceof Uint8Array ? content.subarray(0, 64) : content;
      summary = `${kind}(${isObject(start) ? Object.values(start).map(String).sort().join() : String(start)}`;
    } else if (kind === Kind.Reference && 'equals' in source) summary = kind;
    known.set(source, numberOf(summary));
  }

  function of(value: unknown, isOld: boolean): number {
    if (!(value instanceof View)) return numberOf(value);
    const known = isOld ? olds : nows;
    if (!known.has(value.source)) complete(read(value, known));
    return known.get(value.source)!;
  }

  return {
    of,
    leaveOut(old, now) {
      olds.set(old.source, 0);
      nows.set(now.source, 0);
    },
  };
}
