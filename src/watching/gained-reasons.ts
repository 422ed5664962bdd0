// An overriding `isChanged` may know of edits that no record shows. It compares with its own last
// snapshot, so it can only tell a checkpoint of the first one: a flag that was already set tells nothing.
import { stateOfNode } from '../checker/baselines.js';
import { hasOwnReasons } from '../checker/overrides.js';
import type { PrivateVersion } from '../checker/private-version.js';
import { stateOf } from '../checker/state.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { attempt } from '../values/primitives.js';

/** The checkers of a version whose overrides have no reason of their own yet. */
export function quietOverridesIn({ reader, overriding }: PrivateVersion): object[] {
  // An override knows nothing of what the reader's options leave out.
  if (reader.hasOptions) return [];
  // One may not be ready to answer, as when its own `snapshot` is making this checkpoint.
  return overriding.filter((checker) => !attempt(() => hasReason(checker)));
}

/** The same versions, with each that has gained a reason changed as a whole. Nothing if none has. */
export function withGainedReasons(quiet: object[], compare: () => Versions): Versions | undefined {
  const gained = quiet.filter(hasReason).map(stateOf);
  if (gained.length === 0) return undefined;
  const [versions, states] = [compare(), new Set(gained)];
  return {
    ...versions,
    verdictOf: (checker) =>
      states.has(stateOfNode(checker)) ? Verdict.ChangedWhole : versions.verdictOf(checker),
  };
}

/** An override that answers by a checkpoint is being asked, and must not be asked again. */
function hasReason(checker: object): boolean {
  const state = stateOf(checker);
  return !state.isImmutable && state.answerMeanwhile === undefined && hasOwnReasons(checker, state);
}
