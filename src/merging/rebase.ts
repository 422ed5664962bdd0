import { asOneCall } from '../checker/announce.js';
import { baselineOf, baselinesUnder, commitAmended } from '../checker/baselines.js';
import { SinceBaseline } from '../checker/since-baseline.js';
import { type State, stateOfTarget } from '../checker/state.js';
import { withoutCheckers } from '../compare/versions.js';
import { oldValueCopier } from '../copy/copier.js';
import { withoutRecord } from '../edit/restore.js';
import { isContainerNode, kindOfNode, originalOf, scopeOfNode } from '../records/node.js';
import { ChangeCheckError } from '../values/errors.js';
import { typeOf } from '../values/kinds.js';
import { badArgument, pathOf, ROOT } from '../values/paths.js';
import { MISSING } from '../values/primitives.js';
import { Merge } from './merge.js';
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
  refuseDuringWrite([state]);
  if (state.isImmutable) return [];

  const versions = new SinceBaseline(target);
  const root = versions.before(versions.target);
  if (!root) throw withoutRecord(versions.target, ROOT);
  if (!isContainerNode(root) || typeOf(stored).kind !== kindOfNode(root)) {
    const kinds = `${typeOf(stored).name} for ${typeOf(target).name}`;
    throw new TypeError(`stored must be the same kind of container as the target, not ${kinds}`);
  }

  const next = new NextBaselines(baselinesUnder(baselineOf(state)!));
  const merge = new Merge(versions, next, { isReply: false });
  const scope = scopeOfNode(root);
  merge.resolve(
    { base: versions.target, ours: versions.target, stored },
    { route: { rank: 0 }, scope, around: { target, scope }, isAgreed: false },
  );
  merge.finish();
  next.revise();
  refuseDuringWrite(next.amended);

  const conflicts = conflictsOf(merge);
  asOneCall(() => {
    merge.plan.carryOut(() => next.snapshotNewCheckers());
    commitAmended(next.baselines, next.amended, (other) => other === state);
  });
  return conflicts;
}

/** The end of that write would move the baseline again, to a state that knows nothing of this one. */
function refuseDuringWrite(states: Iterable<State>): void {
  if (![...states].some((state) => state.openWrites)) return;
  const message = 'it is being written. Call rebase after the save has ended';
  throw new ChangeCheckError('SAVE_IN_PROGRESS', [], message);
}

function conflictsOf({ versions, next, clashes }: Merge): Conflict[] {
  const rebased = { ...withoutCheckers(versions.target), before: next.version };
  const { copy } = oldValueCopier(versions);
  const orUndefined = (value: unknown): unknown => (value === MISSING ? undefined : value);
  return clashes
    .toSorted((a, b) => compareRoutes(a.route, b.route))
    .map(({ route, base, ours, stored }) => ({
      path: pathOf(route),
      oldValue: orUndefined(copy(base)),
      value: orUndefined(originalOf(ours)),
      storedValue: orUndefined(stored),
      takeStored: () => takeStored(rebased, route),
    }));
}
