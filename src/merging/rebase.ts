import { asOneCall } from '../checker/announce.js';
import { baselinesUnder, commitAmended } from '../checker/baseline-sets.js';
import { baselineOf, stateOfNode } from '../checker/baselines.js';
import { SinceBaseline } from '../checker/since-baseline.js';
import { type State, stateOfTarget } from '../checker/state.js';
import type { Versions } from '../compare/versions.js';
import { oldValueCopier } from '../copy/copier.js';
import { carryOutAll } from '../edit/carry-out.js';
import { EditPlan } from '../edit/plan.js';
import { withoutRecord } from '../edit/restore.js';
import { levelOf } from '../edit/write.js';
import { isContainerNode, kindOfNode } from '../records/node-kinds.js';
import { originalOf, scopeOfNode, sourceOf } from '../records/node.js';
import { ChangeCheckError } from '../values/errors.js';
import { typeOf } from '../values/kinds.js';
import { badArgument, pathOf, refusePromise, ROOT } from '../values/paths.js';
import { MISSING } from '../values/primitives.js';
import { Merge, type MergeRules } from './merge.js';
import { NextBaselines } from './next-baselines.js';
import { compareRoutes } from './route.js';
import { takeStored } from './take-stored.js';

/**
 * A place that the target and the store have changed differently. The target keeps its own value.
 * A side that does not have the place gives `undefined`.
 *
 * @example
 * const conflicts: Conflict[] = rebase(order, await loadOrder(order.id));
 * for (const conflict of conflicts) conflict.takeStored();
 */
export interface Conflict {
  path: unknown[];
  oldValue: unknown;
  value: unknown;
  storedValue: unknown;
  /** Gives the place the store's value. Conflicts can be settled in any order. */
  takeStored(): void;
}

/**
 * Makes `stored`, the record as the store holds it now, the baseline, and keeps the local edits on
 * top of it. It edits the target in place, and is all or nothing.
 *
 * @example
 * const user = snapshot({ name: 'Ada', city: 'Leeds' });
 * user.name = 'Ada L.';
 * rebase(user, { name: 'Ada', city: 'York' }); // [], since there is no conflict
 * user; // { name: 'Ada L.', city: 'York' }, with only `name` changed
 */
export function rebase<T extends object>(target: T, stored: object): Conflict[] {
  const state = stateOfTarget(target);
  if (typeof stored !== 'object' || stored === null) {
    throw badArgument('stored', 'an object', stored);
  }
  refusePromise('stored', stored);
  refuseDuringWrite([state]);
  if (state.isImmutable) return [];

  const versions = new SinceBaseline(target);
  const root = versions.before(versions.target);
  if (!root) throw withoutRecord(versions.target, ROOT);
  if (!isContainerNode(root) || typeOf(stored).kind !== kindOfNode(root)) {
    const kinds = `${typeOf(stored).name} for ${typeOf(target).name}`;
    throw new TypeError(`stored must be the same kind of container as the target, not ${kinds}`);
  }

  let merge = mergeInto(versions, stored, {});
  if (merge.counterparts.wasAskedTooEarly) {
    merge = mergeInto(versions, stored, { firstRun: merge.counterparts });
  }
  const { next, plan } = merge;
  next.revise();
  refuseDuringWrite(next.amended);

  const conflicts = conflictsOf(merge);
  asOneCall(() => {
    carryOutAll(plan, () => {
      // Setters may have altered more than they were given.
      next.revise();
      refuseDuringWrite(next.amended);
      next.snapshotNewCheckers();
    });
    commitAmended(next.baselines, next.amended, (other) => other === state);
  });
  return conflicts;
}

function mergeInto(versions: Versions, stored: object, rules: MergeRules): Merge {
  const { target } = versions;
  const root = versions.before(target)!;
  const scope = scopeOfNode(root);
  const next = new NextBaselines(baselinesUnder(baselineOf(stateOfNode(target))!));
  const plan = new EditPlan(levelOf(root, sourceOf(target)), () => next.baselines.values());
  const merge = new Merge(versions, next, plan, rules);
  const around = { target: sourceOf(target), scope };
  const top = { route: { rank: 0 }, scope, around, holder: undefined, isAgreed: false };
  merge.resolve({ base: target, ours: target, stored }, { ...top, isAmongFrozen: () => false });
  merge.finish();
  return merge;
}

/** The end of that write would move the baseline again, to a state that knows nothing of this one. */
function refuseDuringWrite(states: Iterable<State>): void {
  if (![...states].some((state) => state.inStore)) return;
  const message = 'it is being written. Call rebase after the save has ended';
  throw new ChangeCheckError('SAVE_IN_PROGRESS', [], message);
}

function conflictsOf({ versions, next, clashes }: Merge): Conflict[] {
  const { copy } = oldValueCopier(versions);
  const orUndefined = (value: unknown): unknown => (value === MISSING ? undefined : value);
  const { target, after } = versions;
  return clashes
    .toSorted((a, b) => compareRoutes(a.route, b.route))
    .map((clash) => ({
      path: pathOf(clash.route),
      oldValue: orUndefined(copy(clash.base)),
      value: orUndefined(originalOf(clash.ours)),
      storedValue: orUndefined(clash.stored),
      takeStored: () => takeStored({ target, ours: after, next }, clash),
    }));
}
