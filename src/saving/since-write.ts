import { hasOwnReasons } from '../checker/ask-path.js';
import { type Baselines, rootOf, stateOfNode } from '../checker/baselines.js';
import { sinceGiven } from '../checker/since-baseline.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { type Node, sourceOf } from '../records/node.js';

/** What was written, and what the objects hold now. */
export function sinceWrite(target: Node, written: Baselines): Versions {
  const writtenOf = (checker: Node) => written.get(stateOfNode(checker));
  return sinceGiven(target, writtenOf, (checker) => {
    const baseline = writtenOf(checker);
    if (!baseline || baseline.state.isImmutable) return Verdict.Unchanged;
    if (baseline.state.marks !== baseline.marks || hasOwnReasons(sourceOf(checker))) {
      return Verdict.ChangedWhole;
    }
    return rootOf(baseline) ? Verdict.ByRecords : Verdict.Unchanged;
  });
}
