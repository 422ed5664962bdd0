import { isNode, originalOf } from '../records/node.js';
import { isEntity, keyIn, standsFor } from '../values/entities.js';
import { identityOf } from '../values/identity.js';
import { keyToken, sameKey } from '../values/keys.js';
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

  /** Whether one side has nothing left to pair. */
  get isComplete(): boolean {
    return !this.origins.includes(-1) || !this.destinations.includes(-1);
  }

  unpairedOlds(): number[] {
    return unpairedIn(this.destinations);
  }

  unpairedNows(): number[] {
    return unpairedIn(this.origins);
  }

  /** One round, among the values that are still unpaired. */
  pairBy(oldToken: Token, newToken: Token, accepts?: Accepts): void {
    const { olds, nows, origins, destinations } = this;
    if (this.isComplete) return;
    // The old values with one token form a chain, which is much cheaper than a list for each token.
    const first = new Map<unknown, number>();
    const next = new Int32Array(olds.length);
    for (let from = olds.length - 1; from >= 0; from--) {
      const token = destinations[from] < 0 ? oldToken(olds[from], from) : MISSING;
      if (token === MISSING) continue;
      next[from] = first.get(token) ?? -1;
      first.set(token, from);
    }
    nows.forEach((value, to) => {
      if (origins[to] >= 0 || first.size === 0) return;
      const token = newToken(value, to);
      let previous = -1;
      let from = first.get(token) ?? -1;
      for (let tries = 1; from >= 0 && accepts && !accepts(from, to); tries++) {
        previous = from;
        from = tries < MOST_CANDIDATES ? next[from] : -1;
      }
      if (from < 0) return;
      this.link(from, to);
      if (previous < 0) first.set(token, next[from]);
      else next[previous] = next[from];
    });
  }

  /** Pairs keys that are the very same, and then equal ones. A nullish or MISSING key sits out. */
  pairByKey(oldKey: Token, newKey: Token): void {
    this.pairBy((old, from) => oldKey(old, from) ?? MISSING, newKey);
    this.pairBy(
      (old, from) => keyToken(oldKey(old, from)),
      (now, to) => keyToken(newKey(now, to)),
      (from, to) => sameKey(oldKey(this.olds[from], from), newKey(this.nows[to], to)),
    );
  }

  /** Pairs each new value with the first old one that is left and is accepted. */
  pairInOrder(accepts: Accepts): void {
    this.pairBy(
      () => true,
      () => true,
      accepts,
    );
  }

  /** Pairs the same objects, and equal primitives. */
  pairIdentical(accepts?: Accepts): void {
    const { olds, nows, origins, destinations } = this;
    // Most members are where they were, and those at the start need no table.
    for (let at = 0; origins[at] < 0 && destinations[at] < 0; at++) {
      if (originalOf(olds[at]) !== originalOf(nows[at]) || accepts?.(at, at) === false) break;
      this.link(at, at);
    }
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

  /** For two lists that may hold the same things in another order. */
  pairInAnyOrder(
    fingerprints: Fingerprints,
    mayBeSame: (old: unknown, now: unknown) => boolean,
  ): void {
    this.pairEqualContent(fingerprints, mayBeSame);
    // An element that links to something that has changed has another fingerprint, yet may be the same.
    this.pairIdentical();
  }
}

function unpairedIn(links: number[]): number[] {
  const indexes = [];
  for (let index = 0; index < links.length; index++) if (links[index] < 0) indexes.push(index);
  return indexes;
}

/**
 * Pairs an entity with whatever stands for it on the other side.
 *
 * @param liveOf Gives the user's own value for one of `nows`.
 */
export function pairByEntityKey(
  pairing: Pairing,
  liveOf: (now: unknown) => unknown,
  accepts?: Accepts,
): void {
  const olds = pairing.olds.map(originalOf);
  const nows = pairing.nows.map(liveOf);
  const like = olds.find(isEntity) ?? nows.find(isEntity);
  if (!like) return;
  const isOneEntity = (a: unknown, b: unknown): boolean => isEntity(a) && standsFor(b, a);
  pairing.pairBy(
    (_, from) => keyToken(keyIn(olds[from], like)),
    (_, to) => keyToken(keyIn(nows[to], like)),
    (from, to) =>
      (accepts?.(from, to) ?? true) &&
      (isOneEntity(olds[from], nows[to]) || isOneEntity(nows[to], olds[from])),
  );
}
