import { isNode, originalOf } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { getOrCreate } from '../values/maps.js';
import { MISSING } from '../values/primitives.js';
import type { Fingerprints } from './fingerprints.js';

/** Gives what a value is paired by, or MISSING if it sits this round out. */
type Token = (value: unknown, index: number) => unknown;
type Accepts = (oldIndex: number, newIndex: number) => boolean;

/** Past this many false matches an element stays unpaired, which keeps the pairing linear. */
const MOST_CANDIDATES = 1000;

export const identityToken = (value: unknown): unknown => identityOf(originalOf(value));

/** Works out which old value became which new one, in rounds. Equal tokens pair in their order. */
export class Pairing {
  /** For each new value, the index of its old one, or -1. */
  readonly origins: number[];
  /** For each old value, the index of its new one, or -1. */
  readonly destinations: number[];

  constructor(
    readonly olds: readonly unknown[],
    readonly nows: readonly unknown[],
  ) {
    this.origins = nows.map(() => -1);
    this.destinations = olds.map(() => -1);
  }

  link(oldIndex: number, newIndex: number): void {
    this.origins[newIndex] = oldIndex;
    this.destinations[oldIndex] = newIndex;
  }

  /** One round, among the values that are still unpaired. */
  pairBy(oldToken: Token, newToken: Token, accepts?: Accepts): void {
    const { olds, nows, origins, destinations } = this;
    if (!origins.includes(-1) || !destinations.includes(-1)) return;
    // Each list is in reverse, so that its first candidate is the cheap one to take off.
    const waiting = new Map<unknown, number[]>();
    for (let index = olds.length - 1; index >= 0; index--) {
      const token = destinations[index] < 0 ? oldToken(olds[index], index) : MISSING;
      if (token !== MISSING) getOrCreate(waiting, token, () => []).push(index);
    }
    nows.forEach((value, index) => {
      const candidates = origins[index] < 0 && waiting.get(newToken(value, index));
      if (!candidates) return;
      const last = Math.max(0, candidates.length - MOST_CANDIDATES);
      for (let at = candidates.length - 1; at >= last; at--) {
        if (accepts && !accepts(candidates[at], index)) continue;
        this.link(candidates.splice(at, 1)[0], index);
        return;
      }
    });
  }

  /** Pairs the same objects, and equal primitives. */
  pairIdentical(accepts?: Accepts): void {
    this.pairBy(identityToken, identityToken, accepts);
  }

  /** Pairs values of equal content. Among equals, an object prefers itself. */
  pairEqualContent(
    fingerprints: Fingerprints,
    mayBeSame: (old: unknown, now: unknown) => boolean,
    accepts?: Accepts,
  ): void {
    const { olds, nows } = this;
    const isEqual: Accepts = (from, to) =>
      (accepts?.(from, to) ?? true) && mayBeSame(olds[from], nows[to]);
    const fingerprint: Token = (value) => (isNode(value) ? fingerprints.of(value) : MISSING);
    this.pairIdentical(
      (from, to) =>
        (olds[from] === nows[to] || fingerprint(olds[from], from) === fingerprint(nows[to], to)) &&
        isEqual(from, to),
    );
    this.pairBy(fingerprint, fingerprint, isEqual);
  }
}
