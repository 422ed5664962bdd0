import type { Pair } from '../baseline/compare.js';
import { locate, type Spot } from '../baseline/locate.js';
import { open } from '../baseline/recorded.js';
import type { View } from '../baseline/view.js';
import { checkerChanged, passOver } from '../checker/check.js';
import { hasOwnReasons } from '../checker/check-path.js';
import { isMarked, newVisit, overridesIsChanged, stateOf } from '../checker/state.js';
import { contentOf } from '../checker/views.js';
import { Kind } from '../values/kinds.js';
import { parsePath } from '../values/paths.js';

/**
 * What a walk finds at a checker that is still in its place: the two sides of its content, or
 * `true` if it changed as a whole, or `false` if there is nothing to see.
 */
export type Enter = (old: View, now: View) => Pair | boolean;

/** Enters what can be entered, whatever marks and overrides say. */
export function enterContent(old: View, now: View): Pair | boolean {
  if (old.kind === Kind.Checker) return contentOf(now) ?? checkerChanged(now.source, newVisit());
  const [inside] = open(now).values as View[];
  return !!inside && [open(old).values[0] as View, inside];
}

/**
 * Enters as `isChanged` sees things. The answers are remembered, so make one for each call.
 *
 * @param evenUnchanged For JSON, which can differ by the order of a Set alone.
 */
export function enterChanged(evenUnchanged?: boolean): Enter {
  const visit = newVisit();
  return (old, now) => {
    const { source } = now;
    const state = stateOf(source);
    if (state.immutable) return false;
    if (old.kind === Kind.Through) {
      return open(old).content !== state.marks || enterContent(old, now);
    }
    // Asking the root first would scan it twice.
    if (overridesIsChanged(source, state) || (now.parent && !evenUnchanged)) {
      if (!checkerChanged(source, visit)) return false;
    } else if (!evenUnchanged) passOver(state, visit);
    return isMarked(state) || hasOwnReasons(source) || (contentOf(now) ?? true);
  };
}

/** Follows a user's path, or stays at the root if there is none. */
export function follow(root: Spot, path: unknown, enter: Enter): Spot | undefined {
  return locate(root, path === undefined ? [] : parsePath(path), (old, now) => {
    const inside = enter(old, now);
    return typeof inside === 'object' ? inside : undefined;
  });
}
