// What a `matchBy` key gives for the elements of a list, as they are and as they were, and the
// pairing of two lists by what their members are and never by where they stand.
import { isUntouched } from '../compare/alike.js';
import type { Comparer } from '../compare/comparer.js';
import type { Fingerprints } from '../compare/fingerprints.js';
import type { Pairing } from '../compare/pairing.js';
import { contentIn, NOTHING_RECORDED, type Version, type Versions } from '../compare/versions.js';
import { Copier, copiesFaithfully } from '../copy/copier.js';
import { keyedValueOf, valuesOf } from '../records/content.js';
import { entryOf } from '../records/entries.js';
import { isIntact } from '../records/holds.js';
import { hasMembers, isNodeOf } from '../records/node-kinds.js';
import { has, type Node, originalOf, scopeOfNode } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { nodesUnder } from '../records/walk.js';
import { identityOf } from '../values/identity.js';
import { keyOfLive, type MemberKey, sameKey } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { attempt, isNullish, MISSING } from '../values/primitives.js';

export class MemberKeys {
  #copier: Copier | undefined;

  constructor(
    readonly versions: Versions,
    readonly key: MemberKey,
  ) {}

  old(element: unknown): unknown {
    const { before } = this.versions;
    return this.#keyOf(element, before, () => this.#askAsItWas(element, fieldsIn(before, element)));
  }

  now(element: unknown): unknown {
    return this.#keyOf(element, this.versions.after, () =>
      keyOfLive(this.key, originalOf(element)),
    );
  }

  #keyOf(element: unknown, version: Version, ask: () => unknown): unknown {
    const { key } = this;
    const content = typeof key === 'string' ? fieldsIn(version, element) : undefined;
    const field = content ? entryOf(content, key).value : MISSING;
    return identityOf(field === MISSING ? this.#askOnce(element, version, ask) : originalOf(field));
  }

  #askOnce(element: unknown, version: Version, ask: () => unknown): unknown {
    const all = (this.versions.answers.memberKeys ??= new PairMap());
    const answers = all.get(version, this.key) ?? new Map<unknown, unknown>();
    all.set(version, this.key, answers);
    if (!answers.has(element)) answers.set(element, ask());
    return answers.get(element);
  }

  /** An element that has been edited is asked through a copy, if a copy can answer for it. */
  #askAsItWas(element: unknown, content: Node | undefined): unknown {
    if (
      content &&
      !isIntact(content) &&
      (copiesFaithfully(content) || !has(content, Trait.Unusual))
    ) {
      this.#copier ??= new Copier({ contentOf: NOTHING_RECORDED, keeps: isIntact });
      const copy = this.#copier.copy(content);
      const answer = attempt(() => ({ key: keyOfLive(this.key, copy) }));
      if (answer) return answer.key;
    }
    return keyOfLive(this.key, originalOf(element));
  }
}

function fieldsIn(version: Version, element: unknown): Node | undefined {
  return contentIn(version, isNodeOf(Kind.Keyed, element) ? keyedValueOf(element) : element);
}

/** Asks for every key in both versions, so that the answers are of this moment whenever they are used. */
export function askAllKeys(versions: Versions): void {
  for (const side of ['old', 'now'] as const) {
    for (const list of listsWithKeys(
      versions.target,
      side === 'old' ? versions.before : versions.after,
    )) {
      const keys = new MemberKeys(versions, scopeOfNode(list).matchBy!);
      for (const element of valuesOf(list)) keys[side](element);
    }
  }
}

function listsWithKeys(target: Node, version: Version): Node[] {
  const mayHoldOne = (node: Node): boolean => has(node, Trait.PairsMembers | Trait.HoldsChecker);
  return nodesUnder([target], mayHoldOne, version).filter(
    (node) => scopeOfNode(node).matchBy && hasMembers(node),
  );
}

/** Whether one object is still the same member. One that is given its key stays itself. */
export function keepsItsKey(old: unknown, now: unknown, keys: MemberKeys | undefined): boolean {
  if (!keys || isUntouched(old, now)) return true;
  const oldKey = keys.old(old);
  return isNullish(oldKey) || sameKey(oldKey, keys.now(now));
}

/** By identity, then by key, and then those that have no key by equal content. */
export function pairByIdentityOrKey(
  pairing: Pairing,
  keys: MemberKeys | undefined,
  comparer: Comparer,
  fingerprints: Fingerprints,
): void {
  const { olds, nows } = pairing;
  pairing.pairIdentical((from, to) => keepsItsKey(olds[from], nows[to], keys));
  if (!keys) return pairing.pairEqualContent(fingerprints, comparer.mayBeSame);
  pairing.pairByKey(
    (old) => keys.old(old),
    (now) => keys.now(now),
  );
  pairing.pairEqualContent(
    fingerprints,
    comparer.mayBeSame,
    (from, to) => isNullish(keys.old(olds[from])) && isNullish(keys.now(nows[to])),
  );
}
