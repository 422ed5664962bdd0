import { NOTHING_RECORDED } from '../compare/versions.js';
import { type Node, sourceOf } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { captureLike, Matcher } from './matcher.js';

export const enum Claim {
  First,
  /** It has been merged with this part, or with an equal one. */
  Repeated,
  /** The store has different things at two places of one object, which can then not stay shared. */
  Contested,
}

interface Part {
  stored: object;
  /** A checker or a target is one entity however often the store names it, so its first part counts. */
  isEntity: boolean;
  captured?: unknown;
}

/** Which stored part each object is merged with. An object is merged once, so cycles end. */
export class Claims {
  readonly #parts = new Map<object, Part>();
  readonly #matcher = new Matcher(NOTHING_RECORDED, new Map());

  check(content: Node, stored: unknown): Claim {
    const part = this.#parts.get(identityOf(sourceOf(content)));
    if (!part) return Claim.First;
    if (part.isEntity || part.stored === stored) return Claim.Repeated;
    part.captured ??= captureLike(content, part.stored);
    return this.#matcher.matches(part.captured, stored) ? Claim.Repeated : Claim.Contested;
  }

  add(content: Node, stored: object, isEntity: boolean): void {
    this.#parts.set(identityOf(sourceOf(content)), { stored, isEntity });
  }
}
