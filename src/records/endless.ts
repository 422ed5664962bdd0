// A getter that makes objects without end would fill the heap with them before a capture reached
// the nesting limit. So a capture that gets this deep looks ahead once, keeping next to nothing.
import { MAX_DEPTH } from '../values/errors.js';

export const SUSPICIOUS_DEPTH = 20_000;

/** V8's WeakSet slows to a crawl somewhat above this size. */
const MOST_SEEN = 2_000_000;
const MOST_PENDING = 2000;

/**
 * Whether an item at the suspicious depth leads down to the nesting limit. It gives up on what is
 * too large to follow cheaply, and then the capture itself decides.
 */
export function isEndless<Item extends { source: object }>(
  start: Item,
  childrenOf: (item: Item) => Item[],
): boolean {
  const seen = new WeakSet<object>();
  const pending = [{ item: start, depth: SUSPICIOUS_DEPTH }];
  for (let count = 0; pending.length > 0 && count < MOST_SEEN;) {
    const { item, depth } = pending.pop()!;
    if (depth >= MAX_DEPTH) return true;
    if (seen.has(item.source)) continue;
    const children = childrenOf(item);
    if (children.length === 0) continue;
    seen.add(item.source);
    count++;
    for (const child of children) pending.push({ item: child, depth: depth + 1 });
    if (pending.length > MOST_PENDING) pending.splice(0, MOST_PENDING / 2);
  }
  return false;
}
