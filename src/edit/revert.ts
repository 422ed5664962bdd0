import { Inquiry } from '../checker/ask.js';
import { baselineOf, stateOfNode } from '../checker/baselines.js';
import { sinceGiven } from '../checker/since-baseline.js';
import { nodeOfTarget, stateOfTarget } from '../checker/state.js';
import { byRecordsAlone, Verdict, type Versions } from '../compare/versions.js';
import { differencesOf } from '../diff/change-diff.js';
import { follow, type Located, type Stop } from '../diff/locate.js';
import { withValues } from '../records/entries.js';
import { fieldsOf, indexOfKey, type Node, originalOf, sourceOf } from '../records/node.js';
import type { Path } from '../values/path-types.js';
import { parsePath } from '../values/paths.js';
import { cannotRevert, EditPlan } from './plan.js';
import { Restorer } from './restore.js';
import { levelOf, readEntry } from './write.js';

/**
 * Each checker against its own newest baseline. A holder that is left behind does not take a shared
 * child back to an older state, since that would undo what another holder has saved.
 */
function sinceOwnBaselines(target: object): Versions {
  const ownBaselineOf = (checker: Node) => baselineOf(stateOfNode(checker));
  return sinceGiven(nodeOfTarget(target), ownBaselineOf, (checker) =>
    new Inquiry().isChanged(sourceOf(checker), ownBaselineOf(checker))
      ? Verdict.ChangedWhole
      : Verdict.Unchanged,
  );
}

/** @param compare Makes the versions to go by. It is called again once the objects have been edited. */
export function revertTo(compare: () => Versions, path: unknown): void {
  const names = path === undefined ? [] : parsePath(path);
  const versions = byRecordsAlone(compare());
  const found = follow(versions, names);
  if (!found) return;
  planRevert(versions, found).carryOut(() => {
    // Once an added element is removed, its path leads to another one.
    if (found.stops.some((stop) => stop.isAddedElement)) return;
    const afterwards = byRecordsAlone(compare());
    const again = follow(afterwards, names);
    const [left] = again ? differencesOf(afterwards, again.position) : [];
    if (left) throw cannotRevert(left, 'it does not take its old value back');
  });
}

function planRevert(versions: Versions, { stops, position }: Located): EditPlan {
  const plan = new EditPlan();
  const restorer = new Restorer(versions, plan);
  for (const { old } of stops) restorer.ancestors.add(sourceOf(old));
  restorer.meet(originalOf(position.now));
  const last = stops.at(-1);
  if (last) {
    const container = plan.open(levelOf(last.old, last.live), position.parent!);
    const holder = last.isField ? container.editorOfFields() : container;
    restorer.meet(readEntry(holder, last.key));
    const edit: [unknown, unknown] = [last.key, originalOf(position.old)];
    holder.setContent(withValues(holder.content, [edit], oldPositionOf(last)));
  }
  restorer.restore(position.old, position);
  return plan;
}

function oldPositionOf({ old, oldKey, isField }: Stop): number {
  return Math.max(0, indexOfKey(isField ? fieldsOf(old)! : old, oldKey));
}

/**
 * Puts the original objects back where they were, with their old content: everywhere, or at `path`.
 * It is all or nothing.
 *
 * @example
 * const order = snapshot({ tags: ['new'] });
 * order.tags.push('paid');
 * revert(order);
 * order.tags; // ['new'], the same array as before
 */
export function revert<T extends object, Literal extends string>(
  target: T,
  path?: Path<T, Literal>,
): void {
  stateOfTarget(target);
  revertTo(() => sinceOwnBaselines(target), path);
}
