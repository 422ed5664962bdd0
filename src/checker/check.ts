import { holds, type Pair, same } from '../baseline/compare.js';
import { locate } from '../baseline/locate.js';
import { liveOf } from '../baseline/live.js';
import { recordedView } from '../baseline/recorded.js';
import { View } from '../baseline/view.js';
import { type Checker, Kind } from '../values/kinds.js';
import { parsePath } from '../values/paths.js';
import { NO_OPTIONS } from '../values/scope.js';
import {
  DEEPEST_OVERRIDE,
  isMarked,
  newVisit,
  overridesIsChanged,
  Role,
  type State,
  stateOf,
} from './state.js';

/** What the inherited `isChanged` method answers. */
export function inheritedIsChanged(target: object, path: unknown): boolean {
  if (path !== undefined) return pathChanged(target, parsePath(path));
  return stateOf(target).pending ?? checkerChanged(target, newVisit(), true);
}

/**
 * Calls a checker's own `isChanged`, with `inherited` ready as what `super.isChanged()` returns.
 * The override therefore never recurses, however long the chain of checkers below it.
 */
export function askOverride(target: object, inherited: boolean, ...path: [] | [unknown]): boolean {
  const state = stateOf(target);
  const { pending } = state;
  state.pending = inherited;
  try {
    return (
      !!(target as Checker).isChanged(...path) || (state.role === Role.Foreign && isMarked(state))
    );
  } finally {
    state.pending = pending;
  }
}

function ownContentChanged(state: State): boolean {
  return isMarked(state) || (state.baseline ? !holds(state.baseline) : state.role !== Role.Foreign);
}

interface Frame {
  target: object;
  state: State;
  children: readonly object[];
  asked: number;
  parent: Frame | undefined;
}

/**
 * Whether a checker, or any that it reaches, has changed. Within one `visit` each is looked at
 * once. One that is still being looked at counts as unchanged, which is how cycles end.
 */
export function checkerChanged(root: object, visit: number, skipRootOverride = false): boolean {
  // The checkers that wait for their children's answers. One without children needs no frame.
  let frame: Frame | undefined;
  let target = root;
  let state: State | undefined;
  try {
    for (;;) {
      let changed = false;
      const next = stateOf(target);
      if (next.visit === visit) changed = next.verdict;
      else if (!next.immutable && next.pending === undefined) {
        state = next;
        state.pending = false;
        changed = ownContentChanged(state);
        const children = state.baseline?.checkers;
        if (children && !changed) {
          frame = { target, state, children, asked: 0, parent: frame };
          state = undefined;
        }
      }
      for (;;) {
        if (state) {
          if ((frame || !skipRootOverride) && overridesIsChanged(target, state))
            changed = askOverride(target, changed);
          state.visit = visit;
          state.verdict = changed;
          state = state.pending = undefined;
        }
        if (!frame) return changed;
        if (!changed && frame.asked < frame.children.length) {
          target = frame.children[frame.asked++];
          break;
        }
        ({ target, state, parent: frame } = frame);
      }
    }
  } finally {
    if (state) state.pending = undefined;
    for (; frame; frame = frame.parent) frame.state.pending = undefined;
  }
}

/** A target as its parent would see it, on both sides. */
export function asChecker(target: object): Pair {
  const view = new View(Kind.Checker, target, NO_OPTIONS, { target, scope: NO_OPTIONS });
  return [view, view];
}

/** A checker's own content as it was and as it is, if it has a baseline that we can read. */
export function contentOf({ source, parent, key }: View): Pair | undefined {
  const { baseline, role } = stateOf(source);
  const old = baseline && role !== Role.Foreign && recordedView(baseline, 0, parent, key);
  return old ? [old, liveOf(old)] : undefined;
}

/** Makes `visit` pass over a checker that is above the place being asked about. */
export function passOver(state: State, visit: number): void {
  state.visit = visit;
  state.verdict = false;
}

/** Targets whose path check is under way, in case a getter asks again. */
const followed = new Set<State>();

/** Whether an override or a foreign checker says changed even if nothing that we can see has. */
export function hasOwnReasons(target: object): boolean {
  const state = stateOf(target);
  followed.add(state);
  try {
    return overridesIsChanged(target, state) && askOverride(target, false);
  } finally {
    followed.delete(state);
  }
}

function pathChanged(target: object, keys: unknown[]): boolean {
  const root = stateOf(target);
  if (!keys.length) return inheritedIsChanged(target, undefined);
  if (followed.has(root)) return false;
  followed.add(root);
  try {
    const visit = newVisit();
    let answer: boolean | undefined;
    const spot = locate(asChecker(target), keys, (_, checker, depth) => {
      const { source } = checker;
      const state = stateOf(source);
      if (state.immutable) answer = false;
      else if (state.role === Role.Foreign && depth) return;
      else if (
        overridesIsChanged(source, state) &&
        !followed.has(state) &&
        followed.size < DEEPEST_OVERRIDE
      ) {
        answer = !!(source as Checker).isChanged(keys.slice(depth));
      } else if (
        isMarked(state) ||
        !state.baseline ||
        (!followed.has(state) && hasOwnReasons(source))
      )
        answer = true;
      else {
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
