// The fewest removals, insertions and moves that take an array to its new order.
//
// `origins` gives, for each new element, the index that it had, or -1.

export interface Edit {
  type: 'add' | 'remove' | 'move';
  /** Where it applies, once the edits before it have been applied. */
  at: number;
  from?: number;
  /** The element's index in the old array for a removal, otherwise in the new one. */
  element: number;
}

/**
 * Every position that an element leaves or reaches gets a slot, in one order. An element's index
 * at any moment is then the number of occupied slots before its own.
 */
interface Slots {
  old: number[];
  now: number[];
  count: number;
}

export function editScript(oldLength: number, origins: readonly number[]): Edit[] {
  const staying = longestRising(oldLength, origins);
  const slots = assignSlots(oldLength, origins, staying);
  const occupied = new OccupiedSlots(slots.count);
  const edits = removals(oldLength, origins);
  for (const origin of origins) if (origin >= 0) occupied.add(slots.old[origin], 1);
  origins.forEach((origin, element) => {
    if (staying.has(origin)) return;
    const from = origin < 0 ? undefined : occupied.add(slots.old[origin], -1);
    const at = occupied.add(slots.now[element], 1);
    edits.push({ type: origin < 0 ? 'add' : 'move', at, from, element });
  });
  return edits;
}

/** The edits of an array whose order means nothing. */
export function removalsAndInsertions(oldLength: number, origins: readonly number[]): Edit[] {
  const edits = removals(oldLength, origins);
  origins.forEach((origin, at) => {
    if (origin < 0) edits.push({ type: 'add', at, element: at });
  });
  return edits;
}

/** The last comes first, so that each has the index that its element had. */
function removals(oldLength: number, origins: readonly number[]): Edit[] {
  const kept = new IndexSet(oldLength, origins);
  const edits: Edit[] = [];
  for (let at = oldLength - 1; at >= 0; at--) {
    if (!kept.has(at)) edits.push({ type: 'remove', at, element: at });
  }
  return edits;
}

/** Whether any two of the elements that were kept have changed places. */
export function isReordered(origins: readonly number[]): boolean {
  const kept = origins.filter((origin) => origin >= 0);
  return kept.some((origin, index) => origin < kept[index - 1]);
}

/** Pairs a new element with the removed one whose place it took: one replacement, not two edits. */
export function pairReplacements(oldLength: number, origins: number[]): void {
  const staying = longestRising(oldLength, origins);
  const kept = new IndexSet(oldLength, origins);
  let from = 0;
  origins.forEach((origin, to) => {
    if (staying.has(origin)) {
      from = origin + 1;
    } else if (origin < 0) {
      while (kept.has(from) && !staying.has(from)) from++;
      if (from < oldLength && !kept.has(from)) origins[to] = from++;
    }
  });
}

function assignSlots(oldLength: number, origins: readonly number[], staying: IndexSet): Slots {
  const slots: Slots = { old: [], now: [], count: 0 };
  const leaveUpTo = (end: number): void => {
    while (slots.old.length < end) slots.old.push(slots.count++);
  };
  for (const origin of origins) {
    if (staying.has(origin)) {
      leaveUpTo(origin);
      slots.old.push(slots.count);
    } else if (origin < 0) {
      // An insertion goes after the elements that are about to leave its place.
      while (slots.old.length < oldLength && !staying.has(slots.old.length)) {
        slots.old.push(slots.count++);
      }
    }
    slots.now.push(slots.count++);
  }
  leaveUpTo(oldLength);
  return slots;
}

/** The longest rising run of old indexes: the elements that need not move. */
function longestRising(oldLength: number, origins: readonly number[]): IndexSet {
  const tails: number[] = [];
  const previous = new Int32Array(oldLength);
  for (const origin of origins) {
    if (origin < 0) continue;
    const length = firstAtLeast(tails, origin);
    tails[length] = origin;
    previous[origin] = length > 0 ? tails[length - 1] : -1;
  }
  const run = [];
  for (let origin = tails.at(-1) ?? -1; origin >= 0; origin = previous[origin]) run.push(origin);
  return new IndexSet(oldLength, run);
}

/** Some indexes of the old array. On a long one, a Set would be most of the cost of a shuffle. */
class IndexSet {
  readonly #flags: Uint8Array;

  constructor(oldLength: number, indexes: readonly number[]) {
    this.#flags = new Uint8Array(oldLength);
    for (const index of indexes) if (index >= 0) this.#flags[index] = 1;
  }

  has(index: number): boolean {
    return this.#flags[index] === 1;
  }
}

function firstAtLeast(sorted: number[], value: number): number {
  let low = 0;
  let high = sorted.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** A Fenwick tree, with which a shuffle costs n log n. */
class OccupiedSlots {
  readonly #sums: Int32Array;

  constructor(count: number) {
    this.#sums = new Int32Array(count + 1);
  }

  /** Changes the count of one slot, and returns the total of the slots before it. */
  add(slot: number, change: number): number {
    const sums = this.#sums;
    for (let node = slot + 1; node < sums.length; node += node & -node) sums[node] += change;
    let total = 0;
    for (let node = slot; node > 0; node -= node & -node) total += sums[node];
    return total;
  }
}
