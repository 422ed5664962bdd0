import { same } from '../baseline/compare.js';
import { locate, spotAt } from '../baseline/locate.js';
import type { Checker } from '../values/kinds.js';
import { parsePath } from '../values/paths.js';
import { askOverride, checkerChanged, passOver } from './check.js';
import {
  DEEPEST_OVERRIDE,
  isMarked,
  newVisit,
  overridesIsChanged,
  Role,
  type State,
  stateOf,
} from './state.js';
import { asChecker, contentOf } from './views.js';

/** What the inherited `isChanged` method answers. */
export function inheritedIsChanged(target: object, path: unknown): boolean {
  const keys = path === undefined ? undefined : parsePath(path);
  if (keys?.length) return pathChanged(target, keys);
  return stateOf(target).pending ?? checkerChanged(target, newVisit(), true);
}

/** Targets whose path check is under way, in case a getter asks again. */
const followed = new Set<State>();

/** Whether an override or a foreign checker says changed even if nothing that we can see has. */
export function hasOwnReasons(target: object): boolean {
  const state = stateOf(target);
  const wasFollowed = followed.has(state);
  followed.add(state);
  try {
    return overridesIsChanged(target, state) && askOverride(target, false);
  } finally {
    if (!wasFollowed) followed.delete(state);
  }
}

function pathChanged(target: object, keys: unknown[]): boolean {
  const root = stateOf(target);
  if (followed.has(root)) return false;
  followed.add(root);
  try {
    const visit = newVisit();
    let answer: boolean | undefined;
    const spot = locate(spotAt(asChecker(target)), keys, (_, checker, depth) => {
      const { source } = checker;
      const state = stateOf(source);
      if (state.immutable) answer = false;
      else if (state.role === Role.Foreign && depth) return;
      else if (
        overridesIsChanged(source, state) &&
        !followed.has(state) &&
        followed.size < DEEPEST_OVERRIDE
      ) {
        answer = !!(source as Checker).isChanged(keys.slice(depth)) || isMarked(state);
      } else if (
        isMarked(state) ||
        !state.baseline ||
        (!followed.has(state) && hasOwnReasons(source))
      ) {
        answer = true;
      } else {
        passOver(state, visit);
        return contentOf(checker);
      }
    });
    const changed = (checker: object): boolean => checkerChanged(checker, visit);
    return answer ?? (!!spot && !same(spot.old, spot.now, changed, spot.ancestors));
  } finally {
    followed.delete(root);
  }
}
