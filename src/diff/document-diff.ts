import { isUntouched } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { NO_VERSIONS, type Versions } from '../compare/versions.js';
import { kindOfNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { limitError } from '../values/errors.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import type { Alignment } from './align.js';
import { Diff, type Position } from './diff.js';
import { isReordered } from './edit-script.js';

/** Sharing can make a document exponentially larger than the objects behind it. */
const MOST_REPEATS = 2_000_000;

export interface DocumentRules {
  /** Whether a container's form in the document does not follow its entries, so it goes whole. */
  isAtom(node: Node, position: Position): boolean;
  /** Nodes to describe although they are unchanged: atoms to write again, and all above them. */
  stale?: Set<unknown>;
}

/**
 * The differences between two documents, as patches and updates need them. A shared object is
 * described at each of its places, and the order of a Set counts.
 */
export class DocumentDiff extends Diff {
  readonly #lastEntered = new PairMap<object, object, Position>();
  #repeats = 0;

  constructor(
    versions: Versions,
    readonly rules: DocumentRules,
  ) {
    super(versions, new Comparer(versions, { orderCounts: true }));
  }

  protected override skips(old: unknown, now: unknown): boolean {
    return isUntouched(old, now) && !this.rules.stale?.has(now);
  }

  protected claim(position: Position): boolean {
    const old = position.old as Node;
    const now = position.now as Node;
    const earlier = this.#lastEntered.get(sourceOf(old), sourceOf(now));
    if (earlier) {
      if (this.isAbove(earlier, position) || !this.#needsWriting(old, now)) return false;
      if (++this.#repeats > MOST_REPEATS) {
        throw limitError('places of shared objects (2,000,000)', position);
      }
    }
    this.#lastEntered.set(sourceOf(old), sourceOf(now), position);
    return true;
  }

  protected override describe(position: Position): void {
    const old = position.old as Node;
    const now = position.now as Node;
    const kind = kindOfNode(now);
    const isAtom =
      kind === Kind.Set ||
      kind === Kind.Leaf ||
      this.rules.isAtom(now, position) ||
      this.rules.isAtom(old, position);
    if (!isAtom) super.describe(position);
    else if (this.#needsWriting(old, now)) this.report(position);
  }

  /** An `unordered` array has no moves, so in another order it goes whole, as a Set does. */
  protected override describeArray(position: Position, alignment: Alignment): void {
    const { isUnordered } = scopeOfNode(position.now as Node);
    if (isUnordered && isReordered(alignment.origins ?? [])) this.report(position);
    else super.describeArray(position, alignment);
  }

  /** The fields of a subclass of Array or Map are not part of a document. */
  protected override describeFields(): void {}

  #needsWriting(old: Node, now: Node): boolean {
    return this.rules.stale?.has(now) || !this.comparer.same(old, now);
  }
}

keepOptimised(new DocumentDiff(NO_VERSIONS, { isAtom: () => false }));
