// The built-in types that are compared by content. To support another, give it a row under its global
// class name in READERS, which returns a primitive or bytes, and one in WRITERS, which makes and
// restores a value. The tables are apart so that a program that only checks can drop the second.
import { sameValue } from './primitives.js';

/** The name of a value's built-in type, whatever realm it comes from. */
export function tagOf(value: object): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

export function classNamed(name: string): (new (...args: unknown[]) => object) | undefined {
  return (globalThis as unknown as Record<string, never>)[name];
}

/** Listing the keys of a typed array makes a string for each element. */
export const MOST_ELEMENTS_TO_LIST = 100_000;

function bytesOf(value: ArrayBuffer | ArrayBufferView): Uint8Array {
  const { buffer = value as ArrayBuffer } = value as ArrayBufferView;
  try {
    return new Uint8Array(buffer, (value as ArrayBufferView).byteOffset, value.byteLength);
  } catch {
    // Its buffer was detached, or has shrunk away from under it.
    return new Uint8Array();
  }
}

/** By global class name: a value's content, as a primitive or as bytes that share its memory. */
export const READERS = {
  Date: (date: Date) => date.getTime(),
  RegExp: (pattern: RegExp) => `${pattern.lastIndex}/${pattern.source}/${pattern.flags}`,
  URL: (url: URL) => url.href,
  URLSearchParams: String,
  ArrayBuffer: bytesOf,
  SharedArrayBuffer: bytesOf,
  /** Also the typed arrays and Buffer. */
  DataView: bytesOf,
};

export type LeafName = keyof typeof READERS;

export function readLeaf(name: LeafName, value: object): unknown {
  return READERS[name](value as never);
}

interface LeafWriter<Value, Content> {
  /** A new value, which `write` then fills. */
  create(content: Content, like: Value): object;
  write(value: Value, content: Content): void;
}

const BYTES: LeafWriter<ArrayBuffer | ArrayBufferView, Uint8Array> = {
  create: ({ length }, like) =>
    new (classNamed(tagOf(like))!)(ArrayBuffer.isView(like) ? new ArrayBuffer(length) : length),
  write: (value, content) => bytesOf(value).set(content),
};

const WRITERS: Record<LeafName, LeafWriter<object, unknown>> = {
  Date: {
    create: () => new Date(),
    write: (date: Date, time: number) => date.setTime(time),
  },
  RegExp: {
    create(text: string) {
      const [, source, flags] = /\/(.*)\/(.*)/.exec(text)!;
      return new RegExp(source, flags);
    },
    write: (pattern: RegExp, text: string) => (pattern.lastIndex = parseInt(text)),
  },
  URL: {
    create: (href: string) => new URL(href),
    write: (url: URL, href: string) => (url.href = href),
  },
  URLSearchParams: {
    create: () => new URLSearchParams(),
    write(parameters: URLSearchParams, text: string) {
      for (const key of [...parameters.keys()]) parameters.delete(key);
      for (const entry of new URLSearchParams(text)) parameters.append(...entry);
    },
  },
  ArrayBuffer: BYTES,
  SharedArrayBuffer: BYTES,
  DataView: BYTES,
};

export function writeLeaf(name: LeafName, value: object, content: unknown): void {
  WRITERS[name].write(value, content);
}

/** A new value of the same built-in type as `like`, with this content. */
export function createLeaf(name: LeafName, content: unknown, like: object): object {
  const value = WRITERS[name].create(content, like);
  writeLeaf(name, value, content);
  return value;
}

export function sameContent(a: unknown, b: unknown): boolean {
  if (!(a instanceof Uint8Array && b instanceof Uint8Array)) return sameValue(a, b);
  if (a.length !== b.length) return false;
  // Bytes are compared four at a time, so the odd ones at the end need a loop of their own.
  const end = a.length - (a.length % 4);
  for (let at = end; at < a.length; at++) if (a[at] !== b[at]) return false;
  const wordsA = new DataView(a.buffer, a.byteOffset);
  const wordsB = new DataView(b.buffer, b.byteOffset);
  for (let at = 0; at < end; at += 4) {
    if (wordsA.getInt32(at, true) !== wordsB.getInt32(at, true)) return false;
  }
  return true;
}
