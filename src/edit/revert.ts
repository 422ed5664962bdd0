import { Inquiry } from '../checker/ask.js';
import { baselineOf, stateOfNode } from '../checker/baselines.js';
import { sinceGiven } from '../checker/since-baseline.js';
import { nodeOfTarget, stateOfTarget } from '../checker/state.js';
import { byRecordsAlone, Verdict, type Versions } from '../compare/versions.js';
import { differencesOf } from '../diff/change-diff.js';
import { follow, type Located, type Stop } from '../diff/locate.js';
import { withValue } from '../records/entries.js';
import { fieldsOf, indexOfKey, type Node, originalOf, sourceOf } from '../records/node.js';
import type { Path } from '../values/path-types.js';
import { parsePath } from '../values/paths.js';
import { RestorePlan } from './restore.js';
import { byKey, cannotRevert, isIdentical, levelOf, read, type Write, writeAll } from './write.js';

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
  writeAll(planRevert(versions, found), () => {
    // Once an added element is removed, its path leads to another one.
    if (found.stops.some((stop) => stop.isAddedElement)) return;
    const afterwards = byRecordsAlone(compare());
    const again = follow(afterwards, names);
    const [left] = again ? differencesOf(afterwards, again.position) : [];
    if (left) throw cannotRevert(left, 'it does not take its old value back');
  });
}

function planRevert(versions: Versions, { stops, position }: Located): Write[] {
  const plan = new RestorePlan(versions);
  for (const { old } of stops) plan.ancestors.add(sourceOf(old));
  const last = stops.at(-1);
  plan.meet(originalOf(position.now));
  if (!last) return plan.writesFor(position.old, position);

  const holder = last.isField ? (fieldsOf(last.old) ?? last.old) : last.old;
  const level = levelOf(holder, last.live);
  const present = read(level);
  plan.meet(byKey(present).get(last.key));
  const writes = plan.writesFor(position.old, position);
  const wanted = withValue(
    present,
    last.key,
    originalOf(position.old),
    oldPositionOf(holder, last),
  );
  if (!isIdentical(level.kind, present, wanted)) {
    writes.push({ ...level, wanted, place: position.parent! });
  }
  return writes;
}

function oldPositionOf(holder: Node, { oldKey }: Stop): number {
  return Math.max(0, indexOfKey(holder, oldKey));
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
