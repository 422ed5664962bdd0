// Whether a stored value is what one version has. The Comparer cannot tell, because it never finds
// a plain object equal to a checker.
import { recordedOrLive } from '../checker/since-baseline.js';
import { sameRecord } from '../compare/comparer.js';
import { Pairing } from '../compare/pairing.js';
import type { Version } from '../compare/versions.js';
import { byKey } from '../records/entries.js';
import {
  contentOf,
  fieldsOf,
  isContainerNode,
  isNode,
  isNodeOf,
  keyedValueOf,
  kindOfNode,
  type Node,
  scopeOfNode,
  sizeOf,
  sourceOf,
  valueUnder,
} from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { sameIdentity } from '../values/identity.js';
import { isInstance, Kind } from '../values/kinds.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import { isObject, MISSING, sameValue } from '../values/primitives.js';
import { givesContentOf, readStored } from './stored.js';
import { Summaries } from './summaries.js';

/** Among so few, every candidate is tried, in case the summaries kept a match apart. */
const FEW_CANDIDATES = 50;
const TRIES_PER_ELEMENT = 10;

type Question = [value: unknown, stored: unknown];

export class Matcher {
  /** Pairs that count as equal unless the question under way fails, which is how cycles end. */
  readonly #assumed = new PairMap<Node, object, boolean>();
  readonly #assumptions: [Node, object][] = [];
  /** Sets inside Sets ask the same questions again and again. */
  readonly #mismatches = new PairMap<unknown, unknown, true>();
  /** A checker that is read live is read once, or a cycle through it would give new nodes for ever. */
  readonly #checkers = new Map<object, Node>();

  constructor(
    readonly version: Version,
    /** The object that each stored one is being merged into. A link to it is no difference. */
    readonly counterparts: ReadonlyMap<unknown, object>,
  ) {}

  matches(value: unknown, stored: unknown): boolean {
    if (this.#mismatches.get(value, stored)) return false;
    const start = this.#assumptions.length;
    const pending: Question[] = [[value, stored]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (this.#matchesLevel(next, pending)) continue;
      for (const pair of this.#assumptions.splice(start)) this.#assumed.set(...pair, false);
      if (isNode(value)) this.#mismatches.set(value, stored, true);
      return false;
    }
    return true;
  }

  /** One round that pairs recorded elements with the stored ones that match them. */
  pairMatching(pairing: Pairing, accepts?: (from: number, to: number) => boolean): void {
    const { olds, nows: stored } = pairing;
    if (!pairing.origins.includes(-1)) return;
    // Elements that their summaries cannot tell apart may stay unpaired, but must not cost their square.
    let triesLeft = TRIES_PER_ELEMENT * (olds.length + stored.length) + FEW_CANDIDATES ** 2;
    const isMatch = (from: number, to: number): boolean =>
      (accepts?.(from, to) ?? true) && triesLeft-- > 0 && this.matches(olds[from], stored[to]);
    const summaries = new Summaries(
      (value) => this.#contentOf(value),
      olds.find(isNode),
      stored.find(isObject),
    );
    pairing.pairBy(
      (value) => summaries.ofRecorded(value),
      (value) => summaries.ofStored(value),
      isMatch,
    );
    const unpaired = pairing.destinations.filter((index) => index < 0);
    if (unpaired.length <= FEW_CANDIDATES) pairing.pairInOrder(isMatch);
  }

  #contentOf(value: unknown): Node | undefined {
    const content = isNodeOf(Kind.Checker, value)
      ? getOrCreate(this.#checkers, sourceOf(value), () => recordedOrLive(this.version, value))
      : value;
    return isContainerNode(content) ? content : undefined;
  }

  #matchesLevel([value, stored]: Question, pending: Question[]): boolean {
    if (!isNode(value) || stored === MISSING) return sameValue(value, stored);
    const counterpart = this.counterparts.get(stored);
    if (counterpart && sameIdentity(counterpart, sourceOf(value))) return true;
    const content = this.#contentOf(value);
    if (!content || !givesContentOf(content, stored)) return sameAsOneValue(value, stored);
    if (this.#assumed.get(value, stored)) return true;
    this.#assumed.set(value, stored, true);
    this.#assumptions.push([value, stored]);

    const fields = fieldsOf(content);
    if (fields && !queueEntries(fields, stored, true, pending)) return false;
    const kind = kindOfNode(content);
    if (kind === Kind.Set || (kind === Kind.Array && scopeOfNode(content).isUnordered)) {
      return this.#matchesInAnyOrder(content, stored);
    }
    return queueEntries(content, stored, content !== value && kind === Kind.Object, pending);
  }

  #matchesInAnyOrder(list: Node, stored: object): boolean {
    const pairing = new Pairing(contentOf(list).values, readStored(stored, list).values);
    if (pairing.olds.length !== pairing.nows.length) return false;
    this.pairMatching(pairing);
    return !pairing.origins.includes(-1);
  }
}

/** @param isPartial A field that `stored` does not name is no difference. */
function queueEntries(
  content: Node,
  stored: object,
  isPartial: boolean,
  pending: Question[],
): boolean {
  const entries = byKey(readStored(stored, content));
  for (const [key, value] of entries) pending.push([valueUnder(content, key), value]);
  return isPartial || entries.size === sizeOf(content);
}

/** A stored value as a record would have it at the place of `like`. */
export function captureLike(like: Node, stored: unknown): unknown {
  const scope = scopeOfNode(like);
  return captureAlone(stored, scope);
}

function sameAsOneValue(node: Node, stored: unknown): boolean {
  const captured = captureLike(node, stored);
  return isNode(captured) && sameRecord(node, captured);
}

/** Whether the store has other data for a place under `compareBy`, which its key may not show. */
export function hasAnotherKeyedValue(base: unknown, stored: unknown): boolean {
  if (!isNodeOf(Kind.Keyed, base) || (isObject(stored) && isInstance(stored))) return false;
  const old = keyedValueOf(base);
  return isNode(old) ? !sameAsOneValue(old, stored) : !sameValue(old, stored);
}
