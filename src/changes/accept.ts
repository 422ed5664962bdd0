import { alike, type Pair, same } from '../baseline/compare.js';
import { entryOf } from '../baseline/locate.js';
import { record } from '../baseline/record.js';
import { MISSING, View } from '../baseline/view.js';
import { asChecker, checkerChanged } from '../checker/check.js';
import { newRun, snapshotAll } from '../checker/snapshot.js';
import { newVisit, stateOf, stateOfTarget } from '../checker/state.js';
import { ChangeCheckError } from '../values/errors.js';
import { isContainer, Kind } from '../values/kinds.js';
import type { Path } from '../values/path-types.js';
import { parsePath, pathOf } from '../values/paths.js';
import { isNew } from './changes.js';
import { enterContent, follow } from './enter.js';
import { editable, setEntry } from './entries.js';
import { noBaseline } from './revert.js';

function isOpenable(value: unknown): value is View {
  return value instanceof View && isContainer(value.kind);
}

/**
 * Gives a target a new baseline: its old one, with what `now` has at `keys`. Only the containers on
 * the path are redone, so an object that is shared stays changed at its other places.
 *
 * @param above The checkers on the path, which a link back to them must not snapshot.
 */
export function graft([old, now]: Pair, keys: unknown[], above: object[]): void {
  const root = editable(old);
  // By old address and by live object: the redone containers, for the cycles that lead back to them.
  const redone = new Map<unknown, View>([
    [old.address, root],
    [now.source, root],
  ]);
  let holder = root;
  let live: unknown = now;
  keys.forEach((key, depth) => {
    const before = entryOf(holder, key);
    const after = isOpenable(live) ? entryOf(live, key) : { ...before, value: MISSING };
    let value = (live = after.value);
    if (depth < keys.length - 1) {
      const next =
        isOpenable(before.value) && (!isOpenable(live) || alike(before.value, live))
          ? editable(before.value)
          : emptied(live as View);
      redone.set(next.address, next);
      if (isOpenable(live)) redone.set(live.source, next);
      value = next;
    }
    setEntry(holder, after.index < 0 ? before : after, value);
    holder = value as View;
  });

  const checkers: object[] = [];
  const baseline = record(root, (view) => {
    if (view.body) return view;
    if (view.address < 0) {
      if (view.kind === Kind.Checker) checkers.push(view.source);
      return redone.get(view.source) ?? view.source;
    }
    const again = redone.get(view.address);
    let ancestor = again && view.parent;
    while (ancestor && !(ancestor.body && ancestor.source === view.source))
      ancestor = ancestor.parent;
    return ancestor ? again : view.address;
  });
  const run = newRun();
  for (const checker of above) stateOf(checker).snapshotVisit = run.visit;
  snapshotAll(checkers, false, run);
  stateOf(old.source).baseline = baseline;
}

/** A container that is new since the snapshot enters the baseline with the accepted entry alone. */
function emptied(live: View): View {
  const view = editable(live);
  for (const body of [view.body, view.body!.fields?.body]) {
    if (body) Object.assign(body, { keys: body.keys && [], values: [] });
  }
  return view;
}

/**
 * Moves the baseline for one path, and leaves every other change a change.
 *
 * @example
 * const user = snapshot({ name: 'Ada', age: 36 });
 * Object.assign(user, { name: 'Ada L.', age: 37 });
 * accept(user, 'name');
 * changedFields(user); // { age: 37 }
 */
export function accept<T extends object, Literal extends string>(
  target: T,
  path: Path<T, Literal>,
): void {
  stateOfTarget(target);
  const keys = parsePath(path);
  if (!keys.length) return snapshotAll([target]);
  const owners: Pair[] = [];
  const spot = follow(asChecker(target), keys, (old, now) => {
    const inside = enterContent(old, now);
    if (inside === true && isNew(now)) throw noBaseline(now);
    if (typeof inside === 'object') owners.push(inside);
    return inside;
  });
  if (!spot) return;
  const { old, now, ancestors, key } = spot;
  const rest = keys.slice(ancestors.length);
  if (rest.length && !(canFollow(old, rest) && canFollow(now, rest))) {
    if (same(old, now, (checker) => checkerChanged(checker, newVisit()))) return;
    const message = 'it can only be accepted as a whole. Accept this path instead';
    throw new ChangeCheckError(
      'CANNOT_ACCEPT',
      pathOf({ parent: ancestors.at(-1)?.[1], key }),
      message,
    );
  }
  const owner = owners.at(-1)!;
  graft(
    owner,
    keys.slice(owner[1].depth),
    owners.map(([{ source }]) => source),
  );
}

/** False if the path goes into something that has no entries to accept one by one. */
function canFollow(value: unknown, keys: unknown[]): boolean {
  for (const key of keys) {
    if (!isOpenable(value)) return !(value instanceof View);
    value = entryOf(value, key).value;
  }
  return true;
}
