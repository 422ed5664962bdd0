import { type Node, outsideNode } from '../records/node.js';
import type { TargetRecord } from '../records/record.js';
import { classOf, entityKeyRuleOf, inheritsOurMethods } from '../values/entities.js';
import { identityOf } from '../values/identity.js';
import { isChecker, Kind } from '../values/kinds.js';
import { compileOptions, type Options } from '../values/options.js';
import { badArgument } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';

export const enum Role {
  /** Any object that was given to one of the functions. */
  Plain,
  Ours,
  /** Has the two methods, but no baseline that we can see. */
  Foreign,
}

/** What one target is compared with. */
export class Baseline {
  /** A reading of the clock on commits, or 0 before its commit. */
  committedAt = 0;
  /** The nested checkers that were saved as parts of this one, as they were then. */
  stored: Map<State, Baseline> | undefined = undefined;
  /**
   * The number of the last inquiry that compared with it, negated if that found a change. Stamping
   * baselines is much faster than keeping a Map of the answers.
   */
  lastAnswer = 0;

  constructor(
    readonly target: object,
    readonly state: State,
    /**
     * Absent for a foreign checker, and for an override that has never called `super.snapshot()`. It
     * is only ever replaced by one with the same content, as edit/stand-ins.ts explains.
     */
    public record: TargetRecord | undefined,
    /** How many marks it accounts for. */
    readonly marks: number,
  ) {}
}

/**
 * All that is known about one target. It is kept beside the target, never in a property. Checks are
 * bound by memory and every checker has one of these, so a field here must earn its place.
 */
export class State {
  /** The newest baseline, which the target's own `isChanged` goes by. */
  baseline: Baseline | undefined = undefined;
  /** The newest baseline that counts for every holder: from a snapshot, or a save as a target. */
  forAllHolders: Baseline | undefined = undefined;
  /** Marks are counted, so that each baseline and checkpoint can tell the new ones. */
  marks = 0;
  isImmutable = false;

  /** During a check of this target: the answer for a call that comes back to it. */
  answerMeanwhile: boolean | undefined = undefined;

  /** The number of the last snapshot or checkpoint that came here. */
  lastSnapshot = 0;
  /** The options given to `snapshot`. */
  scope: Scope | undefined = undefined;

  /** While it is being written: the baselines that the store is known to hold. */
  inStore: CurrentBaselines | undefined = undefined;
  /** When the last save of this target that is queued will have ended. */
  endOfQueue: Promise<void> | undefined = undefined;

  constructor(readonly role: Role) {}
}

/** Where a checker's baselines stand, to be put back later. */
export type CurrentBaselines = Pick<State, 'baseline' | 'forAllHolders'>;

const states = new WeakMap<object, State>();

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

export function stateOf(target: object): State {
  return StateField.of(target) ?? createState(target);
}

/** A Vue proxy shares the state of the object behind it. */
function createState(target: object): State {
  const raw = identityOf(target);
  const state = raw === target ? new State(roleOf(target)) : stateOf(raw);
  states.set(target, state);
  return state;
}

function roleOf(target: object): Role {
  if (inheritsOurMethods(target)) return Role.Ours;
  return isChecker(target) ? Role.Foreign : Role.Plain;
}

/** `stateOf` for an argument that a user gave. */
export function stateOfTarget(target: object): State {
  if (!isObject(target)) throw badArgument('target', 'an object', target);
  return stateOf(target);
}

/** A user's target as a holder would see it, which is where every comparison starts. */
export function nodeOfTarget(target: object): Node {
  return outsideNode(Kind.Checker, target, NO_OPTIONS);
}

export function scopeOfTarget(target: object, state = stateOf(target)): Scope {
  if (state.role !== Role.Ours) return state.scope ?? NO_OPTIONS;
  // A bad key is refused here too, so that it shows before anything links to the class.
  if (!state.baseline) entityKeyRuleOf(target);
  if (state.scope) return state.scope;
  const changeOptions = classOf(target)!.changeOptions as Options | undefined;
  return changeOptions === undefined ? NO_OPTIONS : compileOptions(changeOptions);
}
