import { Comparer } from '../compare/comparer.js';
import { NO_VERSIONS, type Versions, withoutCheckers } from '../compare/versions.js';
import { kindOfNode } from '../records/node-kinds.js';
import { type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { identityOf } from '../values/identity.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { isContainer, Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { Diff, type Difference, type Position } from './diff.js';

/** The differences that `changes` lists: an edit to a shared object is described once. */
export class ChangeDiff extends Diff {
  readonly #described = new PairMap<object, object, Position[]>();
  #records: Comparer | undefined;

  protected claim(position: Position): boolean {
    const kind = kindOfNode(position.old as Node);
    const old = identityOf(sourceOf(position.old as Node));
    const now = identityOf(sourceOf(position.now as Node));
    // Two assignments of one new Date are two changes, not one edit to a shared object.
    if (!isContainer(kind) && old !== now) return true;
    const earlier = this.#described.get(old, now);
    if (!earlier) {
      this.#described.set(old, now, [position]);
      return true;
    }
    for (const other of earlier) if (this.covers(other, position)) return false;
    earlier.push(position);
    return true;
  }

  /**
   * After `accept(target, 'a.n')`, a shared object has one old state at `a` and another at `b`. What
   * was described at one place covers another only if the two old states are equal.
   */
  protected covers(earlier: Position, position: Position): boolean {
    const a = earlier.old as Node;
    const b = position.old as Node;
    if (kindOfNode(a) === Kind.Checker && kindOfNode(b) === Kind.Checker) return true;
    if (scopeOfNode(a) !== scopeOfNode(b)) return false;
    this.#records ??= new Comparer(withoutCheckers(a, this.versions.answers));
    return a === b || this.#records.same(a, b);
  }
}

export function differencesOf(versions: Versions, start?: Position): Difference[] {
  return new ChangeDiff(versions).run(start);
}

keepOptimised(new ChangeDiff(NO_VERSIONS));
