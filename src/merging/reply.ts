// Which row is which around a write: in its reply, and in the list as the user has since edited it.
// One set of rules serves every list, with `matchBy` or without.
import { isSameObject } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { pairByEntityKey, Pairing } from '../compare/pairing.js';
import { contentIn, type Version, type Versions } from '../compare/versions.js';
import { originsOfMembers } from '../diff/align.js';
import { pairReplacements } from '../diff/edit-script.js';
import { valuesOf } from '../records/content.js';
import { isAbsent, isLinkNode, kindOfNode, matchByOf } from '../records/node-kinds.js';
import { type Node, originalOf } from '../records/node.js';
import { sameIdentity } from '../values/identity.js';
import { KeyIndex } from '../values/keys.js';
import { Kind } from '../values/kinds.js';
import { liveField, MISSING } from '../values/primitives.js';
import { Accessors } from './accessors.js';
import type { Additions } from './additions.js';
import { Matcher } from './matcher.js';
import { isTypedOn, pairByText, type Texts, textsOfLive, textsOfRecorded } from './pair-by-text.js';
import { keyFieldTest, keysAsRecorded, keysOfLive } from './row-keys.js';

export interface WrittenList {
  list: Node;
  /** Where its checkers have their content. */
  version: Version;
  /** The key that each row was written with. */
  keys: readonly unknown[];
  additions: Additions;
}

type IndexTest = (index: number) => boolean;

/**
 * Pairs by key, then by equal content, then by a text, and last in order. Each round is less sure
 * than the one before, and takes fewer rows.
 *
 * @param pairing Has the written rows as its olds, and the reply's as its nows.
 */
export function pairWithReply(pairing: Pairing, written: WrittenList): void {
  const { list, version, keys, additions } = written;
  const replyKeys = keysOfLive(list, pairing.nows);
  pairing.pairByKey(
    (_, from) => keys[from],
    (_, to) => replyKeys[to],
  );
  if (pairing.olds.some(isLinkNode)) pairByEntityKey(pairing, (value) => value);
  if (pairing.isComplete) return;

  const writtenKeys = new KeyIndex(keys);
  const isKeyField = keyFieldTest(writtenKeys);
  const isUnknown = (to: number): boolean => !writtenKeys.has(replyKeys[to]);
  const isNew = (from: number): boolean => additions.isNewKey(list, keys[from]);
  // Without `matchBy` nobody has promised that an id lasts. A store may insert every row anew.
  const mayGetAKey = matchByOf(list) ? isNew : () => true;

  const hasNoKey = (to: number): boolean => replyKeys[to] === MISSING;
  pairByContent(pairing, list, new Matcher(version), mayGetAKey, hasNoKey);
  pairByContent(pairing, list, new Matcher(version, { isKeyField }), mayGetAKey, isUnknown);

  const accessors = new Accessors(version);
  const textsOf = (from: number): Texts => textsOfRecorded(pairing.olds[from], accessors);
  pairByText(
    pairing,
    textsOf,
    (to) => textsOfLive(pairing.nows[to]),
    (from, to) => mayGetAKey(from) && isUnknown(to),
  );

  // A key that the client made may be for good, and the unknown row a colleague's.
  const mayBeOneRow = (from: number, to: number): boolean =>
    !matchByOf(list) ||
    keys[from] === MISSING ||
    textsOf(from).every(([name, text]) => {
      const reply = pairing.nows[to] as object;
      const theirs = liveField(reply, name);
      return theirs === undefined || theirs === text || isKeyField(list, reply, name, text);
    });
  if (kindOfNode(list) === Kind.Array) pairInOrder(pairing, isNew, isUnknown, mayBeOneRow);
}

function pairByContent(
  pairing: Pairing,
  list: Node,
  matcher: Matcher,
  isOurs: IndexTest,
  isTheirs: IndexTest,
): void {
  const tos = pairing.unpairedNows().filter(isTheirs);
  if (tos.length === 0) return;
  // A reply may add fields, so `{ text }` also matches the reply to `{ text, note }`. The rows with
  // the most fields therefore choose first.
  const fieldCount = (from: number): number => {
    const content = contentIn(matcher.version, pairing.olds[from]);
    return content ? valuesOf(content).filter((value) => !isAbsent(value)).length : 0;
  };
  const froms = pairing
    .unpairedOlds()
    .filter(isOurs)
    .map((from) => ({ from, count: fieldCount(from) }))
    .sort((a, b) => b.count - a.count)
    .map(({ from }) => from);
  const rest = new Pairing(
    froms.map((from) => pairing.olds[from]),
    tos.map((to) => pairing.nows[to]),
  );
  matcher.pairMatching(rest, list);
  rest.origins.forEach((origin, index) => {
    if (origin >= 0) pairing.link(froms[origin], tos[index]);
  });
}

/** If the counts differ, there is no telling which is which, and a wrong pair would overwrite a row. */
function pairInOrder(
  pairing: Pairing,
  isOurs: IndexTest,
  isTheirs: IndexTest,
  accepts: (from: number, to: number) => boolean,
): void {
  const tos = pairing.unpairedNows().filter(isTheirs);
  const froms = tos.length > 0 ? pairing.unpairedOlds().filter(isOurs) : [];
  if (froms.length !== tos.length) return;
  froms.forEach((from, index) => {
    if (accepts(from, tos[index])) pairing.link(from, tos[index]);
  });
}

/**
 * For each row that a list has now, the index of the written one that it is, or is an edited copy
 * of, or else -1. `changes` also pairs a row with a stranger in its place, and this must not.
 */
export function originsSinceWrite(versions: Versions, written: Node, now: Node): number[] {
  const pairing = new Pairing(valuesOf(written), valuesOf(now));
  const { olds, nows, origins, destinations } = pairing;
  const linkWhere = (guesses: readonly number[], accepts: (from: number, to: number) => boolean) =>
    guesses.forEach((from, to) => {
      if (destinations[from] < 0 && origins[to] < 0 && accepts(from, to)) pairing.link(from, to);
    });
  const aligned = originsOfMembers(versions, written, now);
  linkWhere(aligned, (from, to) => sameIdentity(originalOf(olds[from]), originalOf(nows[to])));
  if (pairing.isComplete || kindOfNode(written) !== Kind.Array) return origins;

  const oldKeys = keysAsRecorded(written, versions, 'old');
  const newKeys = keysAsRecorded(now, versions, 'now');
  pairing.pairByKey(
    (_, from) => oldKeys[from],
    (_, to) => newKeys[to],
  );
  const { same } = new Comparer(versions);
  linkWhere(aligned, (from, to) => same(olds[from], nows[to]));

  const [before, after] = [new Accessors(versions.before), new Accessors(versions.after)];
  const inPlace = [...origins];
  pairReplacements(olds.length, inPlace);
  linkWhere(inPlace, (from, to) => {
    if (oldKeys[from] !== MISSING || newKeys[to] !== MISSING) return false;
    const texts = textsOfRecorded(olds[from], before);
    const newTexts = new Map(textsOfRecorded(nows[to], after));
    if (matchByOf(written)) {
      return texts.length > 0 && texts.every(([name, text]) => newTexts.get(name) === text);
    }
    // Immutable state copies the list along with the row. In the same list, most texts must live on.
    const kept = texts.filter(([name, text]) => isTypedOn(text, newTexts.get(name) ?? ''));
    return !isSameObject(written, now) || 2 * kept.length >= texts.length;
  });
  return origins;
}
