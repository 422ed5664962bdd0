// The fewest removals, insertions and moves that take an array to its new order.
import { firstAtLeast } from '../values/primitives.js';

export interface Edit {
  type: 'add' | 'remove' | 'move';
  /** Where it applies, once the edits before it have been applied. */
  at: number;
  from?: number;
  /** The element's index in the old array for a removal, otherwise in the new one. */
  element: number;
}

/**
 * @param origins For each new element, its old index or -1. An element that took the place of an
 * unmatched old one is given that index: it is a replacement, not a removal and an insertion.
 */
export function editScript(oldLength: number, origins: number[]): Edit[] {
  const staying = longestRising(origins);
  const kept = new Set(origins);

  // Every position that an element leaves or reaches gets a slot in one order. An element's index
  // at any moment is then the number of occupied slots before its own.
  const oldSlots: number[] = [];
  const newSlots: number[] = [];
  let slots = 0;
  while (oldSlots.length < oldLength || newSlots.length < origins.length) {
    const from = oldSlots.length;
    const origin = origins[newSlots.length];
    const hasOld = from < oldLength;
    if (hasOld && origin < 0 && !kept.has(from)) {
      staying.add((origins[newSlots.length] = from));
      kept.add(from);
      continue;
    }
    const movesIn = origin >= 0 && !staying.has(origin);
    const stays = origin === from && staying.has(from);
    const leaves = hasOld && !staying.has(from) && !movesIn;
    if (stays || leaves) oldSlots.push(slots);
    if (!leaves) newSlots.push(slots);
    slots++;
  }

  const occupied = new Int32Array(slots + 1);
  const edits: Edit[] = [];
  for (let from = oldLength; from--;) {
    if (kept.has(from)) recount(occupied, oldSlots[from], 1);
    else edits.push({ type: 'remove', at: from, element: from });
  }
  origins.forEach((origin, element) => {
    if (staying.has(origin)) return;
    const from = origin < 0 ? undefined : recount(occupied, oldSlots[origin], -1);
    edits.push({
      type: origin < 0 ? 'add' : 'move',
      at: recount(occupied, newSlots[element], 1),
      from,
      element,
    });
  });
  return edits;
}

/** The longest rising run of old indexes: the elements that need not move. */
function longestRising(origins: number[]): Set<number> {
  const tails: number[] = [];
  const previous = new Map<number, number | undefined>();
  for (const origin of origins) {
    if (origin < 0) continue;
    const length = firstAtLeast(tails, origin);
    tails[length] = origin;
    previous.set(origin, length ? tails[length - 1] : undefined);
  }
  const run = new Set<number>();
  for (let origin = tails.at(-1); origin !== undefined; origin = previous.get(origin)) {
    run.add(origin);
  }
  return run;
}

/**
 * Changes the count of one slot, and returns the total of the slots before it. `sums` is a Fenwick
 * tree, which makes a shuffle cost n log n.
 */
function recount(sums: Int32Array, slot: number, change: number): number {
  let total = 0;
  for (let node = slot + 1; node < sums.length; node += node & -node) sums[node] += change;
  for (let node = slot; node; node -= node & -node) total += sums[node];
  return total;
}
