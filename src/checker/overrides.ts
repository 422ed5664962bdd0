// Telling a user's own `isChanged` and `snapshot` from ours, and asking the first, which may ask us again.
import { ourPrototypes } from '../values/entities.js';
import type { Checker } from '../values/kinds.js';
import { Role, type State, stateOf } from './state.js';

/** Calls through overrides recurse. Past this many, a loop takes over to spare the stack. */
export const DEEPEST_OVERRIDE = 100;

let ourMethods: Checker | undefined;

export function registerPrototype(prototype: Checker): void {
  ourPrototypes.add(prototype);
  ourMethods ??= prototype;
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

/**
 * Calls a checker's own `isChanged`, with `inherited` ready as what `super.isChanged()` returns.
 * The override therefore never recurses, however long the chain of checkers below it.
 */
export function askOverride(target: object, inherited: boolean, path?: unknown): boolean {
  const state = stateOf(target);
  const { answerMeanwhile } = state;
  state.answerMeanwhile = inherited;
  try {
    return Boolean((target as Checker).isChanged(path));
  } finally {
    state.answerMeanwhile = answerMeanwhile;
  }
}

/** The targets of the path checks under way, the outermost first. */
const pathChecks: State[] = [];

/** A getter or an override may ask again, which must not go on for ever. */
export const isBeingAskedAPath = (state: State): boolean => pathChecks.includes(state);

export const hasStackForAnOverride = (): boolean => pathChecks.length < DEEPEST_OVERRIDE;

export function whileAskedAPath(state: State, ask: () => boolean): boolean {
  if (isBeingAskedAPath(state)) return ask();
  pathChecks.push(state);
  try {
    return ask();
  } finally {
    pathChecks.pop();
  }
}

/** Whether an override or a foreign checker says changed even if nothing that we can see has. */
export function hasOwnReasons(target: object, state = stateOf(target)): boolean {
  return (
    overridesIsChanged(target, state) && whileAskedAPath(state, () => askOverride(target, false))
  );
}
