import { Inquiry } from '../checker/ask.js';
import { baselinesReached } from '../checker/baseline-sets.js';
import { baselineOf, stateOfNode } from '../checker/baselines.js';
import { sinceGiven } from '../checker/since-baseline.js';
import { nodeOfTarget, stateOfTarget } from '../checker/state.js';
import { byRecordsAlone, Verdict, type Versions } from '../compare/versions.js';
import { differencesOf } from '../diff/change-diff.js';
import { follow } from '../diff/follow.js';
import type { Located, Stop } from '../diff/locate.js';
import { fieldsOf, indexOfKey } from '../records/content.js';
import { withValues } from '../records/entries.js';
import { type Node, originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import type { Path } from '../values/path-types.js';
import { parsePath, ROOT } from '../values/paths.js';
import { cannotRevert, carryOutAll } from './carry-out.js';
import { EditPlan } from './plan.js';
import { Restorer, withoutRecord } from './restore.js';
import { accessorsAmong, levelOf } from './write.js';

const ownBaselineOf = (checker: Node) => baselineOf(stateOfNode(checker));

/**
 * Each checker against its own newest baseline. A holder that is left behind does not take a shared
 * child back to an older state, since that would undo what another holder has saved.
 */
function sinceOwnBaselines(target: object): Versions {
  return sinceGiven(nodeOfTarget(target), ownBaselineOf, (checker) =>
    new Inquiry().isChanged(sourceOf(checker), ownBaselineOf(checker))
      ? Verdict.ChangedWhole
      : Verdict.Unchanged,
  );
}

/**
 * @param compare Makes the versions to go by. It is called again once the objects have been edited.
 * @param keepers Gives what keeps the records of their old side.
 */
export function revertTo(
  compare: () => Versions,
  keepers: EditPlan['keepers'],
  path: unknown,
): void {
  const names = path === undefined ? [] : parsePath(path);
  const versions = byRecordsAlone(compare());
  const found = follow(versions, names);
  const root = found && rootToRevert(versions);
  if (!root) return;
  const plan = new EditPlan(levelOf(root, sourceOf(versions.target)), keepers);
  // Unlike those of a record, a checkpoint's own patterns go on through checkers.
  plan.borrowed.note(scopeOfNode(versions.target), () => versions.target, versions.before);
  planRevert(new Restorer(versions, plan), root, found);
  carryOutAll(plan, () => {
    // Once an added element is removed, its path leads to another one.
    if (found.stops.some((stop) => stop.isAddedElement)) return;
    const afterwards = byRecordsAlone(compare());
    const again = follow(afterwards, names);
    const [left] = again ? differencesOf(afterwards, again.position) : [];
    if (left) throw cannotRevert(left, 'it does not take its old value back');
  });
}

/** Gives nothing for a target that has no record, and needs none. */
function rootToRevert({ target, before, verdictOf }: Versions): Node | undefined {
  const root = stateOfNode(target).isImmutable ? undefined : before(target);
  if (!root && verdictOf(target) !== Verdict.Unchanged) throw withoutRecord(target, ROOT);
  return root;
}

function planRevert(restorer: Restorer, root: Node, { stops, position }: Located): void {
  const { plan } = restorer;
  const last = stops.at(-1);
  if (!last) return restorer.restoreRoot(root);
  let holder = plan.root;
  stops.forEach(({ old, live, isField }, depth) => {
    restorer.ancestors.add(sourceOf(old));
    if (depth > 0) {
      const { key } = stops[depth - 1];
      holder = plan.enter(holder, key, levelOf(old, live), restorer.accessTo(old, live));
    }
    if (isField) holder = holder.editorOfFields();
  });
  restorer.meet(originalOf(position.now));
  restorer.meet(holder.get(last.key));
  const edit: [unknown, unknown] = [last.key, originalOf(position.old)];
  if (accessorsAmong(holder, [last.key]).length > 0) holder.set(...edit);
  else holder.setContent(withValues(holder.content, [edit], oldPositionOf(last)));
  restorer.restore(position.old, holder, last.key);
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
  revertTo(
    () => sinceOwnBaselines(target),
    () => baselinesReached(target, ownBaselineOf),
    path,
  );
}
