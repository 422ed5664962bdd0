import { inheritsOurMethods } from '../values/entities.js';
import type { Options } from '../values/options.js';
import { badArgument } from '../values/paths.js';
import { ChangeChecker } from './change-checker.js';
import { registerPrototype } from './overrides.js';
import { adopt } from './state.js';

type AnyClass = abstract new (...args: never[]) => object;

// Unlike an interface, an alias can be spelled out in the declarations of a user's class.
type WithOptions = {
  changeOptions?: Options;
  changeEntityKey?: string | ((entity: never) => unknown);
};

/**
 * TypeScript only keeps a base class whole, with its private statics and its overloads, beside a
 * constructor of exactly this form. The arguments that a user's class takes are still the base's.
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any
type Mixin = new (...args: any[]) => ChangeChecker;

/** The static side of a built-in collection with the mixin. */
type Statics<Base> = Omit<Base, 'prototype'> & WithOptions;

/**
 * Adds the three methods of `ChangeChecker` to a class that already has a base.
 *
 * @example
 * class Playlist extends withChangeChecker(Array<string>) {}
 * const playlist = new Playlist();
 * playlist.snapshot();
 * playlist.push('So What');
 * playlist.isChanged(); // true
 */
// The first three overloads keep the built-in collections generic.
export function withChangeChecker(
  Base: ArrayConstructor,
): Statics<ArrayConstructor> & (new <T>(...items: T[]) => T[] & ChangeChecker);
export function withChangeChecker(
  Base: MapConstructor,
): Statics<MapConstructor> &
  (new <K, V>(entries?: Iterable<readonly [K, V]> | null) => Map<K, V> & ChangeChecker);
export function withChangeChecker(
  Base: SetConstructor,
): Statics<SetConstructor> & (new <T>(members?: Iterable<T> | null) => Set<T> & ChangeChecker);
export function withChangeChecker<Base extends AnyClass>(Base: Base): Base & Mixin & WithOptions;
export function withChangeChecker(Base: AnyClass): unknown {
  if (typeof Base !== 'function' || !Base.prototype) throw badArgument('Base', 'a class', Base);
  class Checked extends Base {
    constructor(...args: never[]) {
      super(...args);
      adopt(this);
    }
  }
  const prototype = Checked.prototype as ChangeChecker;
  // A base that is already a checker keeps its overrides.
  if (!inheritsOurMethods(prototype)) {
    const methods = Object.getOwnPropertyDescriptors(ChangeChecker.prototype);
    Object.defineProperties(prototype, { ...methods, constructor: { value: Checked } });
    registerPrototype(prototype);
  }
  return Checked;
}
