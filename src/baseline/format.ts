// A baseline is a flat list of nodes, one for each object that was reached, parents first:
//
//   source, header, end, [scope], ...slots
//
// `source` is the user's object itself: nothing is cloned. `header` packs the number of slots and
// the node's kind. `end` is the address after the node's last descendant. The slots are what the
// object held:
//
//   Object, Map, Set, Fields   key, value, key, value, ...  (a member is its own key)
//   Array                      value, value, ...
//   Leaf, Keyed, Through       content, value, ...
//   Repeat                     the address of the node that it stands for
//
// Each value that is an object has one child node, in order, after the Fields node if there is one.
import type { Origin } from './view.js';

export const enum Header {
  /** The bits that hold the node's `Kind`, or `Repeat`. */
  Kind = 15,
  /** A later visit to a shared object. */
  Repeat = 10,
  ScopedShift = 4,
  Scoped = 1 << ScopedShift,
  /** The scan has a tuned loop for it: an object that is a struct, an array of numbers, a date. */
  Tuned = 32,
  SizeShift = 6,
}

export const enum Layout {
  Header = 1,
  End = 2,
  /** Where the scope is, if the header says `Scoped`; otherwise the first slot. */
  Body = 3,
  /** Nodes are stored in chunks, since one array that keeps growing is many times slower. */
  ChunkShift = 13,
  ChunkSize = 1 << ChunkShift,
  OffsetMask = ChunkSize - 1,
}

/** Where the slots of the node at `at` begin. */
export function firstSlot(at: number, header: number): number {
  return at + Layout.Body + ((header >> Header.ScopedShift) & 1);
}

/** A node starts within `ChunkSize` of its chunk's start, and the last one may run past that. */
export function addressOf(chunk: number, at: number): number {
  return at < Layout.ChunkSize
    ? (chunk << Layout.ChunkShift) + at
    : (chunk + 1) << Layout.ChunkShift;
}

/** Never edited once written, so it can be kept as an undo entry or a save's capture. */
export interface Baseline extends Origin {
  /** The first chunk. Most baselines have no other, and are spared a list of one. */
  slots: unknown[];
  chunks: unknown[][] | undefined;
  /** The address after the last node. */
  end: number;
  /** The checkers that were reached. */
  checkers: readonly object[] | undefined;
  /**
   * Each shared object has one node, which Repeat nodes point to. Otherwise the nodes are a tree,
   * in which a shared object may stand more than once.
   */
  shared: boolean;
}

export function chunkOf(baseline: Baseline, address: number): unknown[] {
  return address < Layout.ChunkSize
    ? baseline.slots
    : baseline.chunks![address >> Layout.ChunkShift];
}
