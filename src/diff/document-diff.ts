import { isUntouched } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { byRecordsAlone, NO_VERSIONS, Verdict, type Versions } from '../compare/versions.js';
import { kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { limitError } from '../values/errors.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import type { Alignment } from './align.js';
import { Diff, type Position, positionOfTarget } from './diff.js';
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
    const withOrder = seeingOrder(versions);
    super(withOrder, new Comparer(withOrder, { orderCounts: true }));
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

/**
 * An overriding `isChanged` says no to a list that was only reordered. But the save moves its
 * baseline, so the document must get the new order, or a later edit by index hits another element.
 */
function seeingOrder(versions: Versions): Versions {
  const { target, before, after, answers } = versions;
  let reordered: Map<Node, boolean> | undefined;
  function verdictOf(checker: Node): Verdict {
    const verdict = versions.verdictOf(checker);
    if (verdict !== Verdict.Unchanged || !before(checker) || !after(checker)) return verdict;
    reordered ??= new Map();
    const hasNewOrder = getOrCreate(reordered, checker, () =>
      isAnyReordered(byRecordsAlone(versions), checker),
    );
    return hasNewOrder ? Verdict.ByRecords : verdict;
  }
  return { target, before, after, answers, verdictOf };
}

function isAnyReordered(versions: Versions, checker: Node): boolean {
  const start = { ...positionOfTarget(versions), old: checker, now: checker };
  const differences = new DocumentDiff(versions, { isAtom: () => false }).run(start);
  return differences.some(
    ({ now }) => isNode(now) && (kindOfNode(now) === Kind.Set || scopeOfNode(now).isUnordered),
  );
}

keepOptimised(new DocumentDiff(NO_VERSIONS, { isAtom: () => false }));
