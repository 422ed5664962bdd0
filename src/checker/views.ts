// Views of a checker: from outside, and of what it holds.
import type { Pair } from '../baseline/compare.js';
import { liveOf, liveRoot } from '../baseline/live.js';
import { recordedView } from '../baseline/recorded.js';
import { View } from '../baseline/view.js';
import { Kind } from '../values/kinds.js';
import { NO_OPTIONS } from '../values/scope.js';
import { Role, scopeOfTarget, stateOf, stateOfTarget } from './state.js';

/** A target as its parent would see it. The one view stands for both sides. */
export function asChecker(target: object): View {
  stateOfTarget(target);
  return new View(Kind.Checker, target, NO_OPTIONS, { target, scope: NO_OPTIONS });
}

/** A checker's own content as it was and as it is, if it has a baseline that we can read. */
export function contentOf({ source, parent, key }: View): Pair | undefined {
  const { baseline, role } = stateOf(source);
  const old = baseline && role !== Role.Foreign && recordedView(baseline, 0, parent, key);
  return old ? [old, liveOf(old)] : undefined;
}

/** A target's content as it is now, under its own options. */
export function liveContent(target: object, place?: View): View {
  return liveRoot({ target, scope: scopeOfTarget(target, stateOf(target)) }, place);
}

/** The live content of a nested checker, unless it is foreign or immutable. */
export function readableContent(checker: View): View | undefined {
  const { role, immutable } = stateOf(checker.source);
  return role === Role.Ours && !immutable ? liveContent(checker.source, checker) : undefined;
}

/** Whether a view is of a target that was never snapshotted. */
export function isNew({ kind, source }: View): boolean {
  const { baseline, role } = stateOf(source);
  return kind === Kind.Checker && !baseline && role !== Role.Foreign;
}
