// What the merge needs to know about links: entities, and objects under `byReference`.
import { isLinkNode } from '../records/node-kinds.js';
import { isNode, type Node, sourceOf } from '../records/node.js';
import { mayLoop } from '../records/walk.js';
import { isEntity, standsFor } from '../values/entities.js';
import { sameIdentity } from '../values/identity.js';
import { isObject } from '../values/primitives.js';
import type { Counterparts } from './counterparts.js';

/** Whether a recorded value is a link to the entity that a store means by `stored`. */
export function isLinkTo(value: unknown, stored: unknown): boolean {
  return isLinkToEntity(value) && standsFor(stored, sourceOf(value));
}

/** A row's link back to its holder is seldom a column, so a reply need not have it. */
export function mayLeadBack(value: unknown): boolean {
  return isLinkNode(value) || (isNode(value) && mayLoop(value));
}

export function isLinkToEntity(value: unknown): value is Node {
  return isLinkNode(value) && isEntity(sourceOf(value));
}

/** Whether a store means the object of a link by `stored`, leaving keys aside. */
export function leadsToTheSame(
  link: Node,
  stored: unknown,
  { isReply, counterparts }: { isReply: boolean; counterparts?: Counterparts },
): boolean {
  const linked = sourceOf(link);
  if (sameIdentity(linked, stored)) return true;
  if (!isObject(stored)) return false;
  // In a reply, a link back up leads to the reply's own copy of the holder.
  return isReply ? !isEntity(linked) : sameIdentity(linked, counterparts?.find(stored)?.object);
}
