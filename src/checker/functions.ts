import type { Checker } from '../values/kinds.js';
import { compileOptions, type Options } from '../values/options.js';
import type { Path } from '../values/path-types.js';
import { parsePath } from '../values/paths.js';
import { askOverride, checkerChanged } from './check.js';
import { inheritedIsChanged } from './check-path.js';
import { snapshotAll } from './snapshot.js';
import { isMarked, newVisit, overridesIsChanged, Role, stateOfTarget } from './state.js';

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
    snapshotAll([target]);
  } catch (error) {
    state.scope = scope;
    throw error;
  }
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
  // When pending, the caller is the target's own method.
  if (state.pending !== undefined || state.immutable || !overridesIsChanged(target, state)) {
    return inheritedIsChanged(target, path);
  }
  if (path === undefined) return checkerChanged(target, newVisit());
  parsePath(path);
  return state.role === Role.Ours
    ? !!(target as Checker).isChanged(path) || isMarked(state)
    : askOverride(target, false, path);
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
  stateOfTarget(target).marks++;
}
