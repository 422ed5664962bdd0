import { checkDepth } from '../values/errors.js';
import { isContainer, type Kind } from '../values/kinds.js';
import type { Place } from '../values/paths.js';
import type { Scope } from '../values/scope.js';

export interface Through {
  /** Through, or Checker for one that can only be asked. */
  kindOf(checker: object): Kind;
  open(checker: View): Body;
}

/** What values are being read for. */
export interface Origin {
  target: object;
  scope: Scope;
  /** How a checkpoint reads through checkers. */
  through?: Through;
}

/** One level of an object. */
export interface Body {
  /** Absent for an array. */
  keys?: unknown[];
  /** Each is a primitive or a View. */
  values: unknown[];
  /** Of a leaf; or a `compareBy` key; or the number of marks of a checker that is read through. */
  content?: unknown;
  fields?: View;
}

/**
 * An object at one place, as it is now or as a baseline recorded it. Everything but the scan works
 * on views, and so serves both alike.
 */
export class View implements Place {
  readonly depth: number;
  /** Set where a view is put together by hand. */
  body: Body | undefined = undefined;

  constructor(
    readonly kind: Kind,
    /** The user's object. Only a Keyed view can have a primitive here. */
    readonly source: object,
    readonly scope: Scope,
    readonly origin: Origin,
    readonly parent?: View,
    readonly key?: unknown,
    /** In the baseline that is `origin`; -1 for a live view. */
    readonly address = -1,
  ) {
    // Every walk makes views, so this one check bounds them all.
    checkDepth((this.depth = parent ? parent.depth + 1 : 0), this);
  }
}

/** Stands for the value under a key that is not there. */
export const MISSING = Symbol();

export function sourceOf(value: unknown): unknown {
  return value instanceof View ? value.source : value;
}

export function hasEntries(value: unknown): value is View {
  return value instanceof View && isContainer(value.kind);
}

/** A body's values by key, or by index. */
export function entriesOf({ keys, values }: Body): [unknown, unknown][] {
  return values.map((value, index) => [keys ? keys[index] : index, value]);
}
