import { addressOf, type Baseline, Header, Layout } from './format.js';
import type { Origin } from './view.js';

const BUFFER_SIZE = Layout.ChunkSize * 2;

function newBuffer(): unknown[] {
  return new Array<unknown>(BUFFER_SIZE).fill(undefined);
}

/** Lays nodes out in chunks. Its buffer is reused, and only exact slices are kept. */
export class NodeWriter {
  /** The buffer for the chunk being written, and its next free slot. */
  slots = newBuffer();
  at = 0;
  /** The number of that chunk, and the chunks before it. */
  chunk = 0;
  #full: unknown[][] | undefined;

  nextAddress(): number {
    return addressOf(this.chunk, this.at);
  }

  slotsOf(chunk: number): unknown[] {
    return chunk === this.chunk ? this.slots : this.#full![chunk];
  }

  /** Starts a new chunk if this one is full, and returns where the next node starts in it. */
  startNode(): number {
    if (this.at < Layout.ChunkSize) return this.at;
    this.chunk = (this.#full ??= []).push(this.slots.slice(0, this.at));
    return (this.at = 0);
  }

  /** Returns the new node's own address. */
  writeRepeat(address: number): number {
    const start = this.startNode();
    const own = this.nextAddress();
    this.at += Layout.Body + 1;
    this.slots[start] = 0;
    this.slots[start + Layout.Header] = (1 << Header.SizeShift) | Header.Repeat;
    this.slots[start + Layout.End] = this.nextAddress();
    this.slots[start + Layout.Body] = address;
    return own;
  }

  pointRepeat(repeat: number, address: number): void {
    this.slotsOf(repeat >> Layout.ChunkShift)[(repeat & Layout.OffsetMask) + Layout.Body] = address;
  }

  finish(
    { target, scope, through }: Origin,
    checkers: object[] | undefined,
    shared: boolean,
  ): Baseline {
    const { slots } = this;
    const chunks = this.#full;
    const last = slots.slice(0, this.at);
    chunks?.push(last);
    const end = this.nextAddress();
    if (slots.length > BUFFER_SIZE) this.slots = newBuffer();
    // It must not keep the user's objects alive. For a few slots, a loop is faster than `fill`.
    else for (let at = chunks ? BUFFER_SIZE : this.at; at--;) slots[at] = 0;
    this.at = this.chunk = 0;
    this.#full = undefined;
    return {
      end,
      slots: chunks ? chunks[0] : last,
      checkers,
      chunks,
      target,
      scope,
      through,
      shared,
    };
  }
}
