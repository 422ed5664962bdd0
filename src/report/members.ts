// The members of a collection in two versions, as the rows of a child table.
import { Comparer } from '../compare/comparer.js';
import { Fingerprints } from '../compare/fingerprints.js';
import { identityToken, pairByEntityKey, Pairing } from '../compare/pairing.js';
import type { Versions } from '../compare/versions.js';
import { originsIn } from '../diff/align.js';
import { MemberKeys, pairByIdentityOrKey } from '../diff/member-keys.js';
import { keyAt, sizeOf, valueAt } from '../records/content.js';
import { entryOf } from '../records/entries.js';
import { hasMembers, isContainerNode, isLinkNode, isNodeOf } from '../records/node-kinds.js';
import { type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { isEntity } from '../values/entities.js';
import { Kind } from '../values/kinds.js';
import { describe, formatPath, pathOf, type Place, placesDownTo } from '../values/paths.js';
import { isNullish, isObject, MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { type Row, rowOf } from './rows.js';

export interface MemberRows {
  added: Row[];
  updated: Row[];
  /** What the baseline has for them. */
  removed: unknown[];
}

export function findMembers(versions: Versions, holder: Row, names: unknown[]): MemberRows {
  const refuse = (place: Place, reason: string): never => {
    const path = formatPath([...pathOf(holder), ...names]);
    throw new TypeError(`${path} has no members to list: ${formatPath(pathOf(place))} ${reason}`);
  };
  if (isLinkNode(holder.held)) refuse(holder, IS_A_LINK);
  let list = holder;
  for (const name of names) list = stepDown(versions, list, name, refuse);
  checkCollection(list, refuse);
  return pairMembers(versions, list);
}

type Refuse = (place: Place, reason: string) => never;

const NOT_LOOKED_INTO =
  'is not looked into. Take it out of ignore, byReference or compareBy, or name its class in deep';

const IS_A_LINK = 'is a link. Save it as a target of its own';

function canEnter(value: unknown): value is Node {
  return isContainerNode(value) || isNodeOf(Kind.Checker, value);
}

function isExcluded(scope: Scope): boolean {
  return scope.isIgnored || scope.byReference;
}

function whyNot(value: unknown): string {
  const original = originalOf(value);
  if (isEntity(original)) return IS_A_LINK;
  const isOpaque = isObject(original) ? isNodeOf(Kind.Leaf, value) : value === original;
  return isOpaque
    ? `is ${isObject(original) ? 'a single value' : describe(original)}`
    : NOT_LOOKED_INTO;
}

/** Each side is followed by itself, so that the members of a holder that has gone are removed. */
function stepDown(versions: Versions, parent: Row, name: unknown, refuse: Refuse): Row {
  const { old, now } = parent;
  const { key, value } = now ? entryOf(now, name) : { key: name, value: MISSING };
  const isEmpty = value === MISSING || isNullish(value);
  if (now && isExcluded(scopeOfNode(now).at(key))) refuse({ parent, key }, NOT_LOOKED_INTO);
  if (!isEmpty && !canEnter(value)) refuse({ parent, key }, whyNot(value));

  let oldValue = old ? entryOf(old, name).value : MISSING;
  if (isNodeOf(Kind.Array, old) && isNodeOf(Kind.Array, now) && typeof key === 'number') {
    // An index names the element that is there now, wherever that was.
    const origins = originsIn(versions, old, now);
    if (origins) oldValue = origins[key] >= 0 ? valueAt(old, origins[key]) : MISSING;
  }
  const [heldBefore, held] = [oldValue, value].map((side) => (canEnter(side) ? side : undefined));
  return rowOf(versions, { parent, key, heldBefore, held });
}

function checkCollection(list: Row, refuse: Refuse): void {
  const { now } = list;
  if (!now) return;
  if (!hasMembers(now)) refuse(list, 'is not an array, a Set or a Map');
  if (scopeOfNode(now).at('*').isIgnored) refuse({ parent: list, key: '*' }, NOT_LOOKED_INTO);
  for (let index = 0; index < sizeOf(now); index++) {
    const member = valueAt(now, index);
    if (!canEnter(member) && !isLinkNode(member)) {
      refuse({ parent: list, key: keyAt(now, index) }, whyNot(member));
    }
  }
}

/** Each member once, with the key of its first place. */
function membersOf(collection: Node | undefined): { values: unknown[]; keys: unknown[] } {
  const members = { values: [] as unknown[], keys: [] as unknown[] };
  if (!collection || !hasMembers(collection)) return members;
  const seen = new Set<unknown>();
  for (let index = 0; index < sizeOf(collection); index++) {
    const member = valueAt(collection, index);
    if (isNullish(member) || seen.has(identityToken(member))) continue;
    seen.add(identityToken(member));
    members.values.push(member);
    members.keys.push(keyAt(collection, index));
  }
  return members;
}

function pairMembers(versions: Versions, list: Row): MemberRows {
  const before = membersOf(list.old);
  const after = membersOf(list.now);
  // A member's link back to one of its holders is no change to the member.
  const comparer = new Comparer(versions);
  for (const { now } of placesDownTo(list)) {
    if (now) comparer.ancestors.add(sourceOf(now));
  }

  const pairing = new Pairing(before.values, after.values);
  const matchBy = list.now && scopeOfNode(list.now).matchBy;
  const hasLinks = before.values.some(isLinkNode) || after.values.some(isLinkNode);
  if (hasLinks) pairing.pairIdentical((_, to) => isLinkNode(after.values[to]));
  if (!matchBy && isNodeOf(Kind.Map, list.old) && isNodeOf(Kind.Map, list.now)) {
    pairing.pairIdentical();
    pairing.pairBy(
      (old, index) => (canEnter(old) ? before.keys[index] : MISSING),
      (now, index) => (canEnter(now) ? after.keys[index] : MISSING),
    );
  }
  const keys = matchBy ? new MemberKeys(versions, matchBy) : undefined;
  pairByIdentityOrKey(pairing, keys, comparer, new Fingerprints(comparer.ancestors));
  if (hasLinks) pairByEntityKey(pairing, originalOf);

  // Among links, a primitive is the key of an entity that was never loaded.
  const removed = before.values.filter(
    (old, index) => pairing.destinations[index] < 0 && (hasLinks || canEnter(old)),
  );
  const members: MemberRows = { added: [], updated: [], removed };
  (after.values as Node[]).forEach((now, index) => {
    const old = before.values[pairing.origins[index]];
    const isPaired = old !== undefined;
    if (isPaired && (isLinkNode(old) || isLinkNode(now))) return;
    if (isPaired && !list.isMarked && comparer.same(old, now)) return;
    const heldBefore = canEnter(old) ? old : undefined;
    const row = rowOf(versions, {
      parent: list,
      key: after.keys[index],
      heldBefore,
      held: now,
      comparer,
    });
    (canEnter(old) ? members.updated : members.added).push(row);
  });
  return members;
}
