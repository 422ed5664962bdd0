import type { Checker } from '../values/kinds.js';
import { compileOptions, type Options } from '../values/options.js';
import type { Path } from '../values/path-types.js';
import { parsePath } from '../values/paths.js';
import { asOneCall } from './announce.js';
import { inheritedAnswerAt } from './ask-path.js';
import { inheritedAnswer, Inquiry } from './ask.js';
import { baselineOf, isMarked, mark } from './baselines.js';
import { askOverride, overridesIsChanged } from './overrides.js';
import { snapshotTarget } from './snapshot.js';
import { Role, stateOfTarget } from './state.js';

/**
 * Makes the present state of any object its baseline. `options` are remembered for later calls.
 *
 * @example
 * const settings = snapshot({ theme: 'light', cache: {} }, { ignore: ['cache'] });
 */
export function snapshot<T extends object>(target: T, options?: Options): T {
  const state = stateOfTarget(target);
  const { scope } = state;
  if (options !== undefined) state.scope = compileOptions(options);
  try {
    snapshotTarget(target);
  } catch (error) {
    state.scope = scope;
    throw error;
  }
  return target;
}

/**
 * Remembers options as `snapshot` does, but takes no baseline, so that a new row is still `isNew`.
 *
 * @example
 * const user = withOptions({ name: 'Ada', cache: {} }, { ignore: ['cache'] });
 */
export function withOptions<T>(target: T, options: Options): T {
  const state = stateOfTarget(target as object);
  const scope = compileOptions(options);
  if (baselineOf(state)) {
    throw new TypeError('target already has a baseline. Give the options to snapshot instead');
  }
  state.scope = scope;
  return target;
}

/**
 * Whether an object, or anything at or under `path`, differs from its baseline.
 *
 * @example
 * const settings = snapshot({ theme: 'light', size: 12 });
 * settings.size = 14;
 * isChanged(settings); // true
 * isChanged(settings, 'theme'); // false
 */
export function isChanged<T extends object, Literal extends string>(
  target: T,
  path?: Path<T, Literal>,
): boolean {
  const state = stateOfTarget(target);
  const isCalledByItsOverride = state.answerMeanwhile !== undefined;
  if (isCalledByItsOverride || state.isImmutable || !overridesIsChanged(target, state)) {
    return path === undefined
      ? inheritedAnswer(target, state)
      : inheritedAnswerAt(target, state, path);
  }
  if (path === undefined) return new Inquiry().isChanged(target, baselineOf(state));
  // A bad path is refused here, since an override may not look at it.
  parsePath(path);
  const answer =
    state.role === Role.Ours
      ? (target as Checker).isChanged(path)
      : askOverride(target, false, path);
  return Boolean(answer) || isMarked(state);
}

/**
 * Makes an object read changed until its next snapshot or save, after an edit that no comparison
 * can see.
 *
 * @example
 * class Counter extends ChangeChecker {
 *   #count = 0;
 *   increment() {
 *     this.#count++;
 *     markChanged(this);
 *   }
 * }
 */
export function markChanged(target: object): void {
  const state = stateOfTarget(target);
  asOneCall(() => mark(state));
}
