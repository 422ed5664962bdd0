// Settles one conflict the store's way: a `revert` of its place to the baseline that `rebase` made.
import { contentIn, type Versions } from '../compare/versions.js';
import { MemberKeys } from '../diff/member-keys.js';
import type { Editor } from '../edit/editor.js';
import { EditPlan } from '../edit/plan.js';
import { Restorer } from '../edit/restore.js';
import { levelOf, read } from '../edit/write.js';
import { entryOf, liveEntryOf } from '../records/entries.js';
import {
  type Content,
  kindOfNode,
  type Node,
  originalOf,
  sourceOf,
  valueAt,
} from '../records/node.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { keyOfLive } from '../values/keys.js';
import { typeOf } from '../values/kinds.js';
import { isNullish, isObject, MISSING, sameValue } from '../values/primitives.js';
import { type Route, stepsOfRoute } from './route.js';
import { matchByOf } from './stored.js';

/** A container on the way, in the baseline and in the target. */
interface Holder {
  node: Node;
  live: object;
}

export function takeStored(rebased: Versions, route: Route): void {
  const plan = new EditPlan();
  const restorer = new Restorer(rebased, plan);
  const steps = stepsOfRoute(route);
  const last = steps.pop();
  let holder: Holder = { node: rebased.before(rebased.target)!, live: sourceOf(rebased.target) };
  restorer.meet(holder.live);
  for (const step of steps) {
    restorer.ancestors.add(sourceOf(holder.node));
    const node = contentIn(rebased.before, storedAt(holder.node, step));
    const live = liveAt(rebased, holder, step);
    // What held the conflict has been removed since, and the conflict with it.
    if (!node || !isObject(live) || typeOf(live).kind !== kindOfNode(node)) return;
    holder = { node, live };
  }
  if (last) {
    restorer.ancestors.add(sourceOf(holder.node));
    restorer.meet(liveAt(rebased, holder, last));
    putBack(rebased, holder, last, plan.open(levelOf(holder.node, holder.live), last.parent!));
  }
  restorer.restore(last ? storedAt(holder.node, last) : holder.node, route);
  plan.carryOut();
}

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

function putBack(rebased: Versions, { node, live }: Holder, step: Route, editor: Editor): void {
  const value = originalOf(storedAt(node, step));
  if (step.member) return editor.setContent(withMember(rebased, node, editor.content, step, value));
  const present = liveEntryOf(live, node, step.key);
  const isField = present.isField || entryOf(node, step.key).isField;
  if (!sameIdentity(present.value, value)) {
    (isField ? editor.editorOfFields() : editor).set(step.key, value);
  }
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
