import { isChanged } from '../checker/functions.js';
import { type FromBaseline, SinceBaseline } from '../checker/since-baseline.js';
import { Verdict, type Versions } from '../compare/versions.js';
import { type Copier, oldValueCopier } from '../copy/copier.js';
import { differencesOf } from '../diff/change-diff.js';
import { type Difference, positionOfTarget } from '../diff/diff.js';
import { locate } from '../diff/locate.js';
import { isNode, type Node, originalOf } from '../records/node.js';
import type { Path } from '../values/path-types.js';
import { parsePath, pathOf } from '../values/paths.js';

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

/** How the nodes of a difference become the values of a change. */
export interface ChangeValues {
  old(value: unknown): unknown;
  now(value: unknown): unknown;
}

function toChange(difference: Difference, values: ChangeValues): Change {
  const { type, parent, edit, old, now } = difference;
  const path = pathOf(difference);
  switch (type) {
    case 'add':
      return { type, path, value: values.now(now) };
    case 'remove':
      return { type, path, oldValue: values.old(old) };
    case 'replace':
      return { type, path, value: values.now(now), oldValue: values.old(old) };
    case 'move':
      return { type, path, from: pathOf({ parent, key: edit!.from }) };
  }
}

/** New values are the live ones. Old ones are copies, unless they are still as they were. */
function liveValues(versions: Versions): ChangeValues {
  let copier: Copier | undefined;
  return {
    now: originalOf,
    old(value) {
      if (!isNode(value)) return value;
      copier ??= oldValueCopier(versions);
      return copier.copy(value);
    },
  };
}

export function toLiveChanges(versions: Versions, differences: Difference[]): Change[] {
  const values = liveValues(versions);
  return differences.map((difference) => toChange(difference, values));
}

/** Every difference, or those at, under or above `path`. */
export function differencesAt(versions: Versions, path: unknown): Difference[] {
  if (path === undefined) return differencesOf(versions);
  const enter = (checker: Node): Node | undefined =>
    versions.verdictOf(checker) === Verdict.ByRecords ? versions.before(checker) : undefined;
  const found = locate(versions, parsePath(path), { enter });
  return found ? differencesOf(versions, found.position) : [];
}

/** A target without a baseline is one `add`, where any other that changed whole is one `replace`. */
export function changesSinceBaseline(
  versions: FromBaseline,
  differences: Difference[],
  values: ChangeValues,
): Change[] {
  return differences.map((difference) =>
    toChange(versions.isNew ? { ...difference, type: 'add' } : difference, values),
  );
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
  const versions = new SinceBaseline(target);
  // An override has the last word on a path, and may answer differently for each.
  if (path !== undefined && !isChanged(target, path)) return [];
  let differences = differencesAt(versions, path);
  if (path !== undefined && differences.length === 0) differences = explainOverride(versions);
  return changesSinceBaseline(versions, differences, liveValues(versions));
}

/** An override that finds an unchanged path changed has answered for more, or for its own reasons. */
function explainOverride(versions: Versions): Difference[] {
  const all = differencesOf(versions);
  return all.length > 0
    ? all
    : [{ ...positionOfTarget(versions), type: 'replace', edit: undefined }];
}
