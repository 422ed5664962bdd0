// Whether a stored value is what one version has. The Comparer cannot tell, because it never finds
// a plain object equal to a checker.
import { recordedOrLive } from '../checker/since-baseline.js';
import { sameRecord } from '../compare/comparer.js';
import { pairByEntityKey, Pairing } from '../compare/pairing.js';
import type { Version } from '../compare/versions.js';
import { accessorsAmong, levelOf } from '../edit/write.js';
import {
  contentOf,
  fieldsOf,
  keyedValueOf,
  keysOf,
  sizeOf,
  valueAt,
  valueUnder,
} from '../records/content.js';
import { byKey } from '../records/entries.js';
import {
  hasNamedValues,
  isAbsent,
  isContainerNode,
  isLinkNode,
  isNodeOf,
  kindOfNode,
} from '../records/node-kinds.js';
import { isNode, type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { sameIdentity } from '../values/identity.js';
import { isInstance, Kind } from '../values/kinds.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import { type Dictionary, isObject, MISSING, sameValue } from '../values/primitives.js';
import { Accessors } from './accessors.js';
import type { Counterparts } from './counterparts.js';
import { isLinkTo, leadsToTheSame, mayLeadBack } from './links.js';
import type { KeyFieldTest } from './row-keys.js';
import { givesContentOf, readStored } from './stored.js';
import { Summaries } from './summaries.js';

/** Among so few, every candidate is tried, in case the summaries kept a match apart. */
const FEW_CANDIDATES = 50;
const TRIES_PER_ELEMENT = 10;

/** A recorded value and a stored one, with the list that they are members of. */
type Question = [value: unknown, stored: unknown, list?: Node];

export interface MatchRules {
  /** The store may have `null` where the version has no value. */
  nullIsAbsent?: boolean;
  /** Ignored fields count too, and so does data that a `compareBy` key does not show. */
  seesEverything?: boolean;
  /** Present if the version has rows as they were written, to which a reply may add keys and other fields. */
  isKeyField?: KeyFieldTest;
}

export class Matcher {
  /** Pairs that count as equal unless the question under way fails, which is how cycles end. */
  readonly #assumed = new PairMap<Node, object, boolean>();
  readonly #assumptions: [Node, object][] = [];
  /** Sets inside Sets ask the same questions again and again. */
  readonly #mismatches = new PairMap<unknown, unknown, true>();
  /** A checker that is read live is read once, or a cycle through it would give new nodes for ever. */
  readonly #checkers = new Map<object, Node>();
  #accessors: Accessors | undefined;

  constructor(
    readonly version: Version,
    readonly rules: MatchRules = {},
    readonly counterparts?: Counterparts,
  ) {}

  matches(value: unknown, stored: unknown, list?: Node): boolean {
    if (this.#mismatches.get(value, stored)) return false;
    const start = this.#assumptions.length;
    const pending: Question[] = [[value, stored, list]];
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (this.#matchesLevel(next, pending)) continue;
      for (const pair of this.#assumptions.splice(start)) this.#assumed.set(...pair, false);
      if (isNode(value)) this.#mismatches.set(value, stored, true);
      return false;
    }
    return true;
  }

  /** One round that pairs recorded elements with the stored ones that match them. */
  pairMatching(
    pairing: Pairing,
    list: Node,
    accepts?: (from: number, to: number) => boolean,
  ): void {
    const { olds, nows: stored } = pairing;
    if (olds.some(isLinkNode)) pairByEntityKey(pairing, (value) => value, accepts);
    if (pairing.isComplete) return;
    // Elements that their summaries cannot tell apart may stay unpaired, but must not cost their square.
    let triesLeft = TRIES_PER_ELEMENT * (olds.length + stored.length) + FEW_CANDIDATES ** 2;
    const isMatch = (from: number, to: number): boolean =>
      (accepts?.(from, to) ?? true) &&
      triesLeft-- > 0 &&
      this.matches(olds[from], stored[to], list);
    const sample = stored.find(isObject);
    const summaries = new Summaries(
      (value) => this.#contentOf(value),
      olds.find(isNode),
      sample,
      (name, own) => this.#isLeftOut(list, sample!, name, own),
    );
    pairing.pairBy(
      (value) => summaries.ofRecorded(value),
      (value) => summaries.ofStored(value),
      isMatch,
    );
    if (pairing.unpairedOlds().length <= FEW_CANDIDATES) pairing.pairInOrder(isMatch);
  }

  #contentOf(value: unknown): Node | undefined {
    const content = isNodeOf(Kind.Checker, value)
      ? getOrCreate(this.#checkers, sourceOf(value), () => recordedOrLive(this.version, value))
      : value;
    return isContainerNode(content) ? content : undefined;
  }

  #matchesLevel([value, stored, list]: Question, pending: Question[]): boolean {
    if (stored === null && this.rules.nullIsAbsent && isAbsent(value)) return true;
    if (!isNode(value) || stored === MISSING) return sameValue(value, stored);
    if (isLinkTo(value, stored)) return true;
    if (isLinkNode(value)) {
      return leadsToTheSame(value, stored, {
        isReply: this.rules.isKeyField !== undefined,
        counterparts: this.counterparts,
      });
    }
    if (this.counterparts?.areMerged(stored, sourceOf(value))) return true;
    if (this.rules.seesEverything && hasAnotherKeyedValue(value, stored)) return false;
    const content = this.#contentOf(value);
    if (!content || !givesContentOf(content, stored)) return sameAsOneValue(value, stored);
    if (this.#assumed.get(value, stored)) return true;
    this.#assumed.set(value, stored, true);
    this.#assumptions.push([value, stored]);

    const fields = fieldsOf(content);
    if (fields && !this.#queueNamed(fields, stored, { isPartial: true }, pending)) return false;
    if (hasNamedValues(content)) {
      const isPartial = content !== value && kindOfNode(content) === Kind.Object;
      return this.#queueNamed(content, stored, { isPartial, list }, pending);
    }
    if (kindOfNode(content) === Kind.Set || scopeOfNode(content).isUnordered) {
      return this.#matchesInAnyOrder(content, stored);
    }
    const { values } = readStored(stored, content);
    values.forEach((item, index) => pending.push([valueAt(content, index), item, content]));
    return values.length === sizeOf(content);
  }

  /** With `isPartial`, a field that `stored` does not name is no difference. */
  #queueNamed(
    content: Node,
    stored: object,
    { isPartial, list }: { isPartial: boolean; list?: Node },
    pending: Question[],
  ): boolean {
    const { isKeyField, seesEverything } = this.rules;
    const isBeforeReply = isKeyField !== undefined;
    const entries = byKey(readStored(stored, content));
    const accessors = accessorsAmong(levelOf(content), entries.keys());
    let compared = 0;
    for (const [name, value] of entries) {
      const own = accessors.includes(name)
        ? this.#accessorOf(content, name)
        : valueUnder(content, name);
      if (isAbsent(own) && (value === undefined || isBeforeReply)) continue;
      if (this.#isLeftOut(list, stored, name, own)) continue;
      pending.push([own, value]);
      compared++;
    }
    if (seesEverything && hasAnotherIgnoredValue(content, stored)) return false;
    // A reply that names nothing of a checker but its key could be any row at all.
    if ((isPartial || accessors.length > 0) && (compared > 0 || !isBeforeReply)) return true;
    return keysOf(content)!.every((name, index) => {
      const own = valueAt(content, index);
      return entries.has(name) || isAbsent(own) || (isBeforeReply && mayLeadBack(own));
    });
  }

  #accessorOf(content: Node, name: unknown): unknown {
    this.#accessors ??= new Accessors(this.version);
    return this.#accessors.valueOf(content, name);
  }

  /** A reply may give a row its key, so that is no difference. */
  #isLeftOut(list: Node | undefined, stored: object, name: unknown, own: unknown): boolean {
    const value = own === MISSING ? undefined : originalOf(own);
    return list !== undefined && this.rules.isKeyField?.(list, stored, name, value) === true;
  }

  #matchesInAnyOrder(list: Node, stored: object): boolean {
    const pairing = new Pairing(contentOf(list).values, readStored(stored, list).values);
    if (pairing.olds.length !== pairing.nows.length) return false;
    this.pairMatching(pairing, list);
    return !pairing.origins.includes(-1);
  }
}

function hasAnotherIgnoredValue(content: Node, stored: object): boolean {
  const ours = sourceOf(content) as Dictionary;
  return Object.keys(stored).some(
    (name) =>
      scopeOfNode(content).at(name).isIgnored &&
      !sameIdentity(ours[name], (stored as Dictionary)[name]),
  );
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
