// Which member of a list that a write returned is which of those that were written.
import { Pairing } from '../compare/pairing.js';
import { contentIn, type Version, type Versions } from '../compare/versions.js';
import { listsWithKeys, MemberKeys } from '../diff/member-keys.js';
import {
  isAbsent,
  isLinkNode,
  kindOfNode,
  matchByOf,
  type Node,
  scopeOfNode,
  sizeOf,
  valuesOf,
} from '../records/node.js';
import { keyOfLive } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { getOrCreate } from '../values/maps.js';
import { isNullish, MISSING, once } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { Matcher } from './matcher.js';

export interface WrittenList {
  list: Node;
  /** Where its checkers have their content. */
  version: Version;
  /** The `matchBy` key that each member was written with. */
  keys: readonly unknown[];
  /** Whether the store did not have this key before, so that it may be a temporary one. */
  isNewKey(list: Node, key: unknown): boolean;
}

/** @param pairing Has the members of `list` first among its olds, and the reply's as its nows. */
export function pairWithReply(pairing: Pairing, written: WrittenList): void {
  const { list, version, keys } = written;
  const matchBy = matchByOf(list);
  const wasWritten = (from: number): boolean => from < sizeOf(list);
  if (!matchBy) {
    new Matcher(version).pairMatching(pairing, list, wasWritten);
    pairByContent(pairing, written, wasWritten, () => true);
    if (kindOfNode(list) === Kind.Array) pairRestInOrder(pairing, wasWritten, () => true);
    return;
  }

  const replyKeys = pairing.nows.map((value) => keyOfLive(matchBy, value));
  pairing.pairBy(
    (_, from) => keys[from] ?? MISSING,
    (_, to) => replyKeys[to] ?? MISSING,
  );
  if (pairing.olds.some(isLinkNode)) pairing.pairByEntityKey((value) => value, wasWritten);
  const writtenKeys = new Set<unknown>(keys.filter((key) => !isNullish(key)));
  const isUnknown = (to: number): boolean => !writtenKeys.has(replyKeys[to]);
  const hadNoKey = (from: number): boolean => wasWritten(from) && isNullish(keys[from]);
  const wasAdded = (from: number): boolean =>
    hadNoKey(from) || (wasWritten(from) && written.isNewKey(list, keys[from]));
  pairByContent(pairing, written, wasAdded, isUnknown);
  pairRestInOrder(pairing, hadNoKey, isUnknown);
}

type IndexTest = (index: number) => boolean;

function unpaired(links: number[], takesPart: IndexTest): number[] {
  return [...links.keys()].filter((index) => links[index] < 0 && takesPart(index));
}

function pairByContent(
  pairing: Pairing,
  { list, version }: WrittenList,
  isOurs: IndexTest,
  isTheirs: IndexTest,
): void {
  const tos = unpaired(pairing.origins, isTheirs);
  if (tos.length === 0) return;
  // A reply may add fields, so `{ text }` also matches the reply to `{ text, note }`. The rows with
  // the most fields therefore choose first.
  const fieldCount = (from: number): number => {
    const content = contentIn(version, pairing.olds[from]);
    return content ? valuesOf(content).filter((value) => !isAbsent(value)).length : 0;
  };
  const froms = unpaired(pairing.destinations, isOurs)
    .map((from) => ({ from, count: fieldCount(from) }))
    .sort((a, b) => b.count - a.count)
    .map(({ from }) => from);
  const rest = new Pairing(
    froms.map((from) => pairing.olds[from]),
    tos.map((to) => pairing.nows[to]),
  );
  new Matcher(version, { isBeforeReply: true }).pairMatching(rest, list);
  rest.origins.forEach((origin, index) => {
    if (origin >= 0) pairing.link(froms[origin], tos[index]);
  });
}

/** If the counts differ, there is no telling which is which, and a wrong pair would overwrite a row. */
function pairRestInOrder(pairing: Pairing, isOurs: IndexTest, isTheirs: IndexTest): void {
  const froms = unpaired(pairing.destinations, isOurs);
  const tos = unpaired(pairing.origins, isTheirs);
  if (froms.length === tos.length) froms.forEach((from, index) => pairing.link(from, tos[index]));
}

/** Returns the `isNewKey` of a save with these versions. */
export function newKeyTest(versions: Versions): WrittenList['isNewKey'] {
  const oldKeys = once(() => {
    const byScope = new Map<Scope, Set<unknown>>();
    for (const list of listsWithKeys(versions.target, versions.before)) {
      const keys = new MemberKeys(versions, scopeOfNode(list).matchBy!);
      const known = getOrCreate(byScope, scopeOfNode(list), () => new Set());
      for (const member of valuesOf(list)) known.add(keys.old(member));
    }
    return byScope;
  });
  return (list, key) => !oldKeys().get(scopeOfNode(list))?.has(key);
}
