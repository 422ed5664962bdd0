import type { Baseline } from '../baseline/format.js';
import { type Checker, isChecker } from '../values/kinds.js';
import { compileOptions, type Options } from '../values/options.js';
import { badArgument } from '../values/paths.js';
import { type Dictionary, isObject, prototypeOf } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';

export const enum Role {
  /** Any object that was given to one of the functions. */
  Plain,
  Ours,
  /** Has the two methods, but no baseline that we can see. */
  Foreign,
}

export const enum Phase {
  Idle,
  InOverride,
  Recording,
}

/** All that is known about one target. It is kept beside the target, never in a property. */
export class State {
  baseline: Baseline | undefined = undefined;
  /** The options given to `snapshot`. */
  scope: Scope | undefined = undefined;
  immutable = false;
  /** Marks are counted, so that each baseline, capture and checkpoint can tell the new ones. */
  marks = 0;
  savedMarks = 0;
  /** The last snapshot and the last check that came here, and what that check found. */
  snapshotVisit = 0;
  visit = 0;
  verdict = false;
  /** While its verdict may still follow another's: that one's place among the undecided, from 1. */
  follows = 0;
  /** While a check of this target is under way: the answer for a call that comes back to it. */
  pending: boolean | undefined = undefined;

  /** So that a `snapshot` of this target from within its own can be told from a new one. */
  phase = Phase.Idle;

  constructor(readonly role: Role) {}
}

/** Calls through overrides recurse. Past this many, a loop takes over to spare the stack. */
export const DEEPEST_OVERRIDE = 100;

let lastVisit = 0;

/** Stamping states is much faster than keeping a Set of the visited ones. */
export function newVisit(): number {
  return ++lastVisit;
}

const states = new WeakMap<object, State>();
const ourPrototypes = new WeakSet<object>();
let ourMethods: Checker | undefined;

/** Its constructor returns another object, which then receives a subclass's private field. */
class Adopter {
  constructor(target: object) {
    return target;
  }
}

/** A private field is faster than the WeakMap and, unlike a symbol, cannot be observed. */
class StateField extends Adopter {
  readonly #state = new State(Role.Ours);

  static of(target: object): State | undefined {
    return #state in target ? target.#state : states.get(target);
  }
}

export function adopt(checker: object): void {
  if (Object.isExtensible(checker) && !StateField.of(checker)) new StateField(checker);
}

export function registerPrototype(prototype: Checker): void {
  ourPrototypes.add(prototype);
  ourMethods ??= prototype;
}

export function inheritsOurMethods(target: object | null): boolean {
  while (target && !ourPrototypes.has(target)) target = prototypeOf(target);
  return !!target;
}

export function stateOf(target: object): State {
  return StateField.of(target) ?? createState(target);
}

function createState(target: object): State {
  const ours = inheritsOurMethods(target);
  // A private field cannot be read through a Proxy. Vue's names the object behind it, so that a
  // checker has one baseline whether it is reached raw or reactive.
  const raw = ours && (target as Dictionary).__v_raw;
  const state =
    (isObject(raw) && StateField.of(raw)) ||
    new State(ours ? Role.Ours : isChecker(target) ? Role.Foreign : Role.Plain);
  states.set(target, state);
  return state;
}

/** `stateOf` for an argument that a user gave. */
export function stateOfTarget(target: object): State {
  if (!isObject(target)) throw badArgument('target', 'an object', target);
  return stateOf(target);
}

export function scopeOfTarget(target: object, state: State): Scope {
  if (state.scope || state.role !== Role.Ours) return state.scope ?? NO_OPTIONS;
  // Through the prototype, since `constructor` may also be a data key.
  const { changeOptions } = prototypeOf(target)!.constructor as { changeOptions?: Options };
  return changeOptions === undefined ? NO_OPTIONS : compileOptions(changeOptions);
}

export function isMarked(state: State): boolean {
  return state.marks !== state.savedMarks;
}

/** A data field that hides the method is no override. */
function overrides(method: unknown, inherited: unknown): boolean {
  return method !== inherited && typeof method === 'function';
}

export function overridesIsChanged(target: object, { role }: State): boolean {
  return role !== Role.Plain && overrides((target as Checker).isChanged, ourMethods?.isChanged);
}

export function overridesSnapshot(target: object, { role }: State): boolean {
  return role !== Role.Plain && overrides((target as Checker).snapshot, ourMethods?.snapshot);
}
