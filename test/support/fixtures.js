import { ChangeChecker } from 'changecheck';

export class Box extends ChangeChecker {
  constructor(fields) {
    super();
    Object.assign(this, fields);
  }
}

/** An entity: it has a row of its own, so whatever holds it only links to it. */
export class Linked extends Box {
  static changeEntityKey = 'id';
}

/** A checker from another library: it has the two methods, and keeps its state to itself. */
export class Foreign {
  #saved;
  snapshots = 0;

  constructor(value = 0) {
    this.value = value;
  }

  snapshot() {
    this.snapshots++;
    this.#saved = this.value;
  }

  isChanged() {
    return this.value !== this.#saved;
  }
}

/** A checker of ours that also keeps a flag of its own. */
export class Flagged extends Box {
  #flag = false;

  raise() {
    this.#flag = true;
  }

  isChanged(path) {
    return this.#flag || super.isChanged(path);
  }

  snapshot() {
    super.snapshot();
    this.#flag = false;
  }
}

export class Account extends ChangeChecker {
  static changeOptions = { include: ['balance'] };
  #balance = 0;

  get balance() {
    return this.#balance;
  }

  set balance(amount) {
    this.#balance = amount;
  }
}

export class Point {
  constructor(x) {
    this.x = x;
  }
}

export class Money {
  #cents;

  constructor(cents) {
    this.#cents = cents;
  }

  equals(other) {
    return this.#cents === other.#cents;
  }

  toJSON() {
    return this.#cents;
  }
}

export const range = (length, make = (index) => index) =>
  Array.from({ length }, (_, index) => make(index));

/** Wraps `innermost` that many times, and returns the outermost. */
export function nest(levels, innermost, wrap = (next) => ({ next })) {
  let outer = innermost;
  for (let level = 0; level < levels; level++) outer = wrap(outer);
  return outer;
}

export const pathsOf = (changes) => changes.map(({ path }) => path.join('.'));

export const refusal = (code, path) => ({ name: 'ChangeCheckError', code, ...(path && { path }) });

export function thrownBy(work) {
  try {
    work();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

/** Whether what a WeakRef points to can be collected. */
export async function isCollected(reference) {
  for (let attempt = 0; attempt < 10; attempt++) {
    await new Promise((resolve) => setTimeout(resolve));
    globalThis.gc();
    if (!reference.deref()) return true;
  }
  return false;
}
