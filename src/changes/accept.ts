import { type Pair, same } from '../baseline/compare.js';
import { entryOf, spotAt } from '../baseline/locate.js';
import { View } from '../baseline/view.js';
import { asChecker, checkerChanged } from '../checker/check.js';
import { snapshotAll } from '../checker/snapshot.js';
import { newVisit } from '../checker/state.js';
import { ChangeCheckError } from '../values/errors.js';
import type { Path } from '../values/path-types.js';
import { parsePath, pathOf } from '../values/paths.js';
import { isNew } from './changes.js';
import { enterContent, follow } from './enter.js';
import { graft, isOpenable } from './graft.js';
import { noBaseline } from './revert.js';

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
  const root = spotAt(asChecker(target));
  const keys = parsePath(path);
  if (!keys.length) return snapshotAll([target]);
  let owner!: Pair;
  const spot = follow(root, keys, (old, now) => {
    const inside = enterContent(old, now);
    if (inside === true && isNew(now)) throw noBaseline(now);
    if (typeof inside === 'object') owner = inside;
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
  graft(
    owner,
    keys.slice(owner[1].depth),
    ancestors.map(([, { source }]) => source),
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
