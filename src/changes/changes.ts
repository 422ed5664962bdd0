import { spotAt } from '../baseline/locate.js';
import { open } from '../baseline/recorded.js';
import { findUntouched } from '../baseline/untouched.js';
import { sourceOf, type View } from '../baseline/view.js';
import { checkerChanged } from '../checker/check.js';
import { isChanged } from '../checker/functions.js';
import { newVisit } from '../checker/state.js';
import { asChecker, contentOf, isNew } from '../checker/views.js';
import { Kind } from '../values/kinds.js';
import type { Path } from '../values/path-types.js';
import { pathOf } from '../values/paths.js';
import { copier } from './copy.js';
import { diff, type Difference } from './diff.js';
import { enterChanged, follow } from './enter.js';

/**
 * One difference from a baseline. `oldValue` is a detached copy of the value as it was.
 *
 * @example
 * const change: Change = { type: 'replace', path: ['lines', 2, 'qty'], value: 3, oldValue: 1 };
 */
export type Change =
  | { type: 'add'; path: unknown[]; value: unknown }
  | { type: 'remove'; path: unknown[]; oldValue: unknown }
  | { type: 'replace'; path: unknown[]; value: unknown; oldValue: unknown }
  | { type: 'move'; path: unknown[]; from: unknown[] };

type Convert = (value: unknown) => unknown;

export function toChanges(
  differences: Difference[],
  oldOf = oldValues(),
  nowOf: Convert = sourceOf,
): Change[] {
  return differences.map((difference): Change => {
    const { type, parent, from, old, now } = difference;
    const path = pathOf(difference);
    if (type === 'move') return { type, path, from: pathOf({ parent, key: from }) };
    if (type === 'remove') return { type, path, oldValue: oldOf(old) };
    if (type === 'add' || (!parent && isNew(old as View))) {
      return { type: 'add', path, value: nowOf(now) };
    }
    return { type, path, value: nowOf(now), oldValue: oldOf(old) };
  });
}

/** A checker that is still as it was stands for itself. Any other is copied as it was. */
function oldValues(): Convert {
  const visit = newVisit();
  const untouched = findUntouched();
  return copier((checker) => {
    if (checker.kind === Kind.Through) {
      return checker.parent && untouched(checker) ? undefined : (open(checker).values[0] as View);
    }
    return checkerChanged(checker.source, visit) ? contentOf(checker)?.[0] : undefined;
  });
}

/**
 * What differs from the baseline: everything, or what lies at, under or above `path`.
 *
 * @example
 * const order = snapshot({ lines: [{ qty: 1 }] });
 * order.lines[0].qty = 3;
 * changes(order); // [{ type: 'replace', path: ['lines', 0, 'qty'], value: 3, oldValue: 1 }]
 */
export function changes<T extends object, Literal extends string>(
  target: T,
  path?: Path<T, Literal>,
): Change[] {
  const root = asChecker(target);
  // An override has the last word on a path, and may answer differently for each.
  if (path !== undefined && !isChanged(target, path)) return [];
  const enter = enterChanged();
  const found = diff(follow(spotAt(root), path, enter), enter);
  if (found.length || path === undefined) return toChanges(found);
  // It answered for more than the path, or for reasons of its own.
  const all = changes(target);
  return all.length
    ? all
    : toChanges([{ type: 'replace', lastKey: undefined, old: root, now: root }]);
}
