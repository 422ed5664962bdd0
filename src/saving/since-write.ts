import { hasOwnReasons } from '../checker/ask-path.js';
import { type Baselines, rootOf, stateOfNode } from '../checker/baselines.js';
import { presentRootOf } from '../checker/since-baseline.js';
import { Answers, Verdict, type Versions } from '../compare/versions.js';
import { type Node, sourceOf } from '../records/node.js';
import { getOrCreate } from '../values/maps.js';

/** What was written, and what the objects hold now. */
export function sinceWrite(target: Node, written: Baselines): Versions {
  const present = new Map<object, Node | undefined>();
  const writtenOf = (checker: Node) => written.get(stateOfNode(checker));
  return {
    target,
    answers: new Answers(),
    before: (checker) => rootOf(writtenOf(checker)),
    after: (checker) =>
      getOrCreate(present, sourceOf(checker), (source) =>
        presentRootOf(source, writtenOf(checker)),
      ),
    verdictOf(checker) {
      const baseline = writtenOf(checker);
      if (!baseline || baseline.state.isImmutable) return Verdict.Unchanged;
      if (baseline.state.marks !== baseline.marks || hasOwnReasons(sourceOf(checker))) {
        return Verdict.ChangedWhole;
      }
      return rootOf(baseline) ? Verdict.ByRecords : Verdict.Unchanged;
    },
  };
}
