import { NOTHING_RECORDED } from '../compare/versions.js';
import { type Node, sourceOf } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { captureLike, Matcher } from './matcher.js';

export const enum Claim {
  First,
  /** It has been merged with this stored object, or with an equal one. */
  Repeated,
  /** The store has different things at two places of one object, which can then not stay shared. */
  Contested,
}

interface Claimant {
  stored: object;
  /** A checker has one baseline however often the store names it, so only the first time counts. */
  hasOwnRecord: boolean;
  captured?: unknown;
}

/** Which stored object each of ours is merged with. An object is merged once, so cycles end. */
export class Claims {
  readonly #claimants = new Map<object, Claimant>();
  readonly #matcher = new Matcher(NOTHING_RECORDED);

  check(content: Node, stored: unknown): Claim {
    const claimant = this.#claimants.get(identityOf(sourceOf(content)));
    if (!claimant) return Claim.First;
    if (claimant.hasOwnRecord || claimant.stored === stored) return Claim.Repeated;
    claimant.captured ??= captureLike(content, claimant.stored);
    return this.#matcher.matches(claimant.captured, stored) ? Claim.Repeated : Claim.Contested;
  }

  add(content: Node, stored: object, hasOwnRecord: boolean): void {
    this.#claimants.set(identityOf(sourceOf(content)), { stored, hasOwnRecord });
  }
}
