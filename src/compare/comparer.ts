// Whether two recorded values are equal. A check settles the plain cases against the live objects, in
// records/, and leaves the rest to this. Whatever describes a change asks this whether there is one.
import {
  fieldsOf,
  indexOfKey,
  keysOf,
  leafContentOf,
  sizeOf,
  valueAt,
  valuesOf,
  valueUnder,
} from '../records/content.js';
import { hasNamedValues, isAbsent, kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { Ancestors, isInGraph, mayLoop } from '../records/walk.js';
import { keepOptimised } from '../values/keep-optimised.js';
import { Kind } from '../values/kinds.js';
import { sameContent } from '../values/leaves.js';
import { PairMap, reachedFrom } from '../values/maps.js';
import { MISSING, sameValue, sameValues } from '../values/primitives.js';
import { alike, hideADifference, isSameObject, isUntouched, sameCompareKey } from './alike.js';
import { Fingerprints } from './fingerprints.js';
import { Pairing } from './pairing.js';
import {
  NO_VERSIONS,
  openLinkToTarget,
  Verdict,
  type Versions,
  withoutCheckers,
} from './versions.js';

type Same = (old: unknown, now: unknown) => boolean;

/** Two nodes that may be on a cycle. They count as the same until a difference is found below them. */
interface Pair {
  old: Node;
  now: Node;
  differs: boolean;
  holders: Pair[];
}

interface CompareOptions {
  /** A Set or an `unordered` array in another order differs, as its JSON does. */
  orderCounts?: boolean;
  /** A key that holds `undefined` is the same as no key, as it is to the merge. */
  undefinedIsMissing?: boolean;
}

/** Remembers its answers, so that questions about one graph together walk it once. */
export class Comparer {
  #pairs: PairMap<Node, Node, Pair> | undefined;
  #fingerprints: Fingerprints | undefined;

  constructor(
    readonly versions: Versions,
    readonly options?: CompareOptions,
    /** They count as unchanged in every record that has them, as a line's may have its order. */
    readonly ancestors = new Ancestors(),
  ) {}

  /** Makes a link back to this pair, which is above the place in question, count as no difference. */
  assume(old: Node, now: Node): void {
    if (!mayLoop(old)) return;
    this.#pairs ??= new PairMap();
    this.#pairs.set(old, now, { old, now, differs: false, holders: [] });
  }

  readonly same: Same = (old, now) => {
    if (isUntouched(old, now)) return true;
    if (!alike(old, now, this.versions.answers)) return this.#sameAsTarget(old, now, this.same);
    if (!isNode(old) || !isNode(now)) return true;
    // If either side is a plain tree, the recursion is shallow and ends with it.
    if (!mayLoop(old) || !mayLoop(now)) return this.#sameLevel(old, now, this.same);
    if (this.#isAncestor(old, now)) return true;
    if (kindOfNode(old) === Kind.Checker) return this.#sameChecker(old, this.#sameRecords);
    const isTree = !isInGraph(old) && !isInGraph(now) && !this.#pairs?.get(old, now);
    return isTree ? this.#sameLevel(old, now, this.same) : this.#sameInGraph(old, now);
  };

  /** Most checkers hold no others, and are spared the work list. That is a tenth of a dirty batch. */
  readonly #sameRecords = (old: Node, now: Node): boolean =>
    mayLoop(old) && mayLoop(now)
      ? this.#sameInGraph(old, now)
      : old === now || this.#sameLevel(old, now, this.same);

  #isAncestor(old: Node, now: Node): boolean {
    return this.ancestors.has(sourceOf(old)) && isSameObject(old, now);
  }

  /** Whether two alike nodes hold the same things, whatever their `equals` and `toJSON` say. */
  sameFields(old: Node, now: Node): boolean {
    return this.#sameContent(old, now, this.same);
  }

  #sameAsTarget(old: unknown, now: unknown, same: Same): boolean {
    const opened = openLinkToTarget(this.versions, old, now);
    return opened !== undefined && same(opened.old, opened.now);
  }

  #sameLevel(old: Node, now: Node, same: Same): boolean {
    return this.#sameContent(old, now, same) && !hideADifference(old, now, this.versions.answers);
  }

  #sameContent(old: Node, now: Node, same: Same): boolean {
    if (!same(fieldsOf(old), fieldsOf(now))) return false;
    if (this.options?.undefinedIsMissing && hasNamedValues(old)) {
      return sameWhereDefined(old, now, same);
    }
    if (sizeOf(old) !== sizeOf(now)) return false;
    const orderCounts = this.options?.orderCounts;
    switch (kindOfNode(old)) {
      case Kind.Leaf:
        return sameContent(leafContentOf(old), leafContentOf(now));
      case Kind.Keyed:
        return sameCompareKey(old, now, same);
      case Kind.Array:
        return scopeOfNode(now).isUnordered && !orderCounts
          ? this.#sameInAnyOrder(old, now, same)
          : sameByPosition(old, now, same);
      case Kind.Set:
        return orderCounts && !sameValues(keysOf(old)!, keysOf(now)!)
          ? false
          : sameByKey(old, now, same);
      case Kind.Reference:
        return true;
      default:
        return sameByKey(old, now, same);
    }
  }

  #sameInAnyOrder(old: Node, now: Node, same: Same): boolean {
    this.#fingerprints ??= new Fingerprints();
    const pairing = new Pairing(valuesOf(old), valuesOf(now));
    pairing.pairInAnyOrder(this.#fingerprints, this.mayBeSame);
    return pairing.origins.every(
      (origin, index) => origin >= 0 && same(valueAt(old, origin), valueAt(now, index)),
    );
  }

  /** The answer of `same` where that is quick, and otherwise only whether the two are alike. */
  readonly mayBeSame: Same = (old, now) =>
    isNode(old) && isNode(now) && mayLoop(old) && mayLoop(now)
      ? alike(old, now, this.versions.answers)
      : this.same(old, now);

  /** Compares every pair below once, without recursion, and passes each difference up. */
  #sameInGraph(old: Node, now: Node): boolean {
    const pairs = (this.#pairs ??= new PairMap());
    const question: Pair = { old, now, differs: false, holders: [] };
    const pending: Pair[] = [];
    const differing: Pair[] = [];
    let holder = question;

    const admit = (old: Node, now: Node): boolean => {
      if (!mayLoop(old) || !mayLoop(now)) {
        return old === now || this.#sameLevel(old, now, this.same);
      }
      let pair = pairs.get(old, now);
      if (!pair) {
        pair = { old, now, differs: false, holders: [] };
        pairs.set(old, now, pair);
        pending.push(pair);
      }
      pair.holders.push(holder);
      return !pair.differs;
    };
    const sameSoFar: Same = (old, now) => {
      if (isUntouched(old, now)) return true;
      if (!alike(old, now, this.versions.answers)) return this.#sameAsTarget(old, now, sameSoFar);
      if (!isNode(old) || !isNode(now)) return true;
      if (this.#isAncestor(old, now)) return true;
      return kindOfNode(old) === Kind.Checker ? this.#sameChecker(old, admit) : admit(old, now);
    };

    if (!sameSoFar(old, now)) return false;
    while (pending.length > 0) {
      holder = pending.pop()!;
      if (!this.#sameLevel(holder.old, holder.now, sameSoFar)) differing.push(holder);
    }
    for (const pair of reachedFrom(differing, ({ holders }) => holders)) pair.differs = true;
    return !question.differs;
  }

  #sameChecker(checker: Node, sameRecords: (old: Node, now: Node) => boolean): boolean {
    const { before, after } = this.versions;
    const verdict = this.versions.verdictOf(checker);
    if (verdict !== Verdict.ByRecords) return verdict === Verdict.Unchanged;
    // A save has not captured a checker that has left the target.
    const now = after(checker);
    return now !== undefined && sameRecords(before(checker)!, now);
  }
}

function sameByPosition(old: Node, now: Node, same: Same): boolean {
  const size = sizeOf(old);
  for (let index = 0; index < size; index++) {
    if (!same(valueAt(old, index), valueAt(now, index))) return false;
  }
  return true;
}

function sameByKey(old: Node, now: Node, same: Same): boolean {
  const keys = keysOf(old)!;
  if (sameValues(keys, keysOf(now)!)) return sameByPosition(old, now, same);
  return keys.every((key, index) => {
    const value = valueUnder(now, key);
    return value !== MISSING && same(valueAt(old, index), value);
  });
}

function sameWhereDefined(old: Node, now: Node, same: Same): boolean {
  const isSame = (a: unknown, b: unknown): boolean => (isAbsent(a) && isAbsent(b)) || same(a, b);
  return (
    keysOf(old)!.every((key, index) => isSame(valueAt(old, index), valueUnder(now, key))) &&
    keysOf(now)!.every((key, index) => indexOfKey(old, key) >= 0 || isAbsent(valueAt(now, index)))
  );
}

/** Whether two nodes have the same content, with nested checkers counting by identity alone. */
export function sameRecord(old: Node, now: Node, options?: CompareOptions): boolean {
  return old === now || new Comparer(withoutCheckers(old), options).same(old, now);
}

/** The same for what a record has at one place: a primitive, a node or MISSING. */
export function sameRecordedValue(old: unknown, now: unknown): boolean {
  return isNode(old) && isNode(now) ? sameRecord(old, now) : sameValue(old, now);
}

keepOptimised(new Comparer(NO_VERSIONS));
