// Settles one conflict the store's way: a `revert` of its place to the baseline that `rebase` made.
import { contentIn, type Versions } from '../compare/versions.js';
import { keyOfLive, MemberKeys } from '../diff/member-keys.js';
import { RestorePlan } from '../edit/restore.js';
import { isIdentical, levelOf, read } from '../edit/write.js';
import { entryOf, liveEntryOf, withValue } from '../records/entries.js';
import {
  type Content,
  fieldsOf,
  kindOfNode,
  type Node,
  originalOf,
  sourceOf,
  valueAt,
} from '../records/node.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { typeOf } from '../values/kinds.js';
import { isNullish, isObject, MISSING, sameValue } from '../values/primitives.js';
import { applyWrites } from './apply.js';
import { type Route, stepsOfRoute } from './route.js';
import { matchByOf } from './stored.js';
import type { MergeWrite } from './types.js';

/** A container on the way, in the baseline and in the target. */
interface Holder {
  node: Node;
  live: object;
}

export function takeStored(rebased: Versions, route: Route): void {
  const plan = new RestorePlan(rebased);
  const steps = stepsOfRoute(route);
  const last = steps.pop();
  let holder: Holder = { node: rebased.before(rebased.target)!, live: sourceOf(rebased.target) };
  plan.meet(holder.live);
  for (const step of steps) {
    plan.ancestors.add(sourceOf(holder.node));
    const node = contentIn(rebased.before, storedAt(holder.node, step));
    const live = liveAt(rebased, holder, step);
    // What held the conflict has been removed since, and the conflict with it.
    if (!node || !isObject(live) || typeOf(live).kind !== kindOfNode(node)) return;
    holder = { node, live };
  }
  if (!last) return applyWrites(plan.writesFor(holder.node, route).map(withoutKeys));

  plan.ancestors.add(sourceOf(holder.node));
  plan.meet(liveAt(rebased, holder, last));
  const writes = plan.writesFor(storedAt(holder.node, last), route).map(withoutKeys);
  applyWrites([...writes, ...writeOfEntry(rebased, holder, last)]);
}

const withoutKeys = (write: Omit<MergeWrite, 'keys'>): MergeWrite => ({ ...write, keys: [] });

function storedAt(node: Node, { member, storedKey }: Route): unknown {
  if (!member) return entryOf(node, storedKey).value;
  return storedKey === undefined ? MISSING : valueAt(node, storedKey as number);
}

function liveAt(rebased: Versions, { node, live }: Holder, step: Route): unknown {
  if (!step.member) return liveEntryOf(live, node, step.key).value;
  const { values } = read(levelOf(node, live));
  return values[indexOfMember(rebased, node, values, step)];
}

/** Finds a member among the present ones: the very object, or else the one with its key. */
function indexOfMember(
  rebased: Versions,
  list: Node,
  present: readonly unknown[],
  step: Pick<Route, 'member' | 'storedKey'>,
): number {
  const stored = step.storedKey === undefined ? MISSING : valueAt(list, step.storedKey as number);
  const own = step.member?.live ?? MISSING;
  const object = own === MISSING ? originalOf(stored) : own;
  const index = present.findIndex((value) => sameIdentity(value, object));
  const matchBy = matchByOf(list);
  if (index >= 0 || !matchBy) return index;
  const key =
    stored === MISSING ? keyOfLive(matchBy, object) : new MemberKeys(rebased, matchBy).old(stored);
  return isNullish(key)
    ? -1
    : present.findIndex((value) => sameValue(keyOfLive(matchBy, value), key));
}

function writeOfEntry(rebased: Versions, { node, live }: Holder, step: Route): MergeWrite[] {
  const isField =
    !step.member && (entryOf(node, step.key).isField || liveEntryOf(live, node, step.key).isField);
  const level = levelOf(isField ? fieldsOf(node)! : node, live);
  const present = read(level);
  const value = originalOf(storedAt(node, step));
  const wanted = step.member
    ? withMember(rebased, node, present, step, value)
    : withValue(present, step.key, value);
  if (isIdentical(level.kind, present, wanted)) return [];
  return [{ ...level, wanted, place: step.parent!, keys: step.member ? [] : [step.key] }];
}

/** A member that the target lacks goes back after the one that it follows in the store. */
function withMember(
  rebased: Versions,
  list: Node,
  present: Content,
  step: Route,
  value: unknown,
): Content {
  const values = [...present.values];
  const index = indexOfMember(rebased, list, values, step);
  if (value === MISSING) {
    if (index >= 0) values.splice(index, 1);
  } else if (index >= 0) {
    values[index] = value;
  } else {
    let previous = -1;
    for (
      let storedKey = (step.storedKey as number) - 1;
      storedKey >= 0 && previous < 0;
      storedKey--
    ) {
      previous = indexOfMember(rebased, list, values, { storedKey });
    }
    values.splice(previous + 1, 0, value);
  }
  return { keys: present.keys && values.map(identityOf), values };
}
