import { type Pair, same } from '../baseline/compare.js';
import { HIDDEN, spotAt, valueAt } from '../baseline/locate.js';
import { checkerChanged } from '../checker/check.js';
import { snapshotAll } from '../checker/snapshot.js';
import { newVisit } from '../checker/state.js';
import { asChecker, isNew } from '../checker/views.js';
import { ChangeCheckError, noBaseline } from '../values/errors.js';
import type { Path } from '../values/path-types.js';
import { parsePath, pathOf } from '../values/paths.js';
import { enterContent, follow } from './enter.js';
import { graft } from './graft.js';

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
  if (valueAt(old, rest) === HIDDEN || valueAt(now, rest) === HIDDEN) {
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
