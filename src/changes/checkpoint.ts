import { holds } from '../baseline/compare.js';
import type { Baseline } from '../baseline/format.js';
import { liveOf } from '../baseline/live.js';
import { type Spot, spotAt } from '../baseline/locate.js';
import { record } from '../baseline/record.js';
import { recordedView } from '../baseline/recorded.js';
import { type Through, View } from '../baseline/view.js';
import { checkerChanged } from '../checker/check.js';
import { newVisit, Role, scopeOfTarget, stateOf, stateOfTarget } from '../checker/state.js';
import { Kind, typeOf } from '../values/kinds.js';
import { type Options, parseOptions } from '../values/options.js';
import type { Path } from '../values/path-types.js';
import { type Scope, scopeOf } from '../values/scope.js';
import { type Change, toChanges } from './changes.js';
import { diff, type Difference } from './diff.js';
import { enterChanged, follow } from './enter.js';
import { revertFrom } from './revert.js';

/**
 * A private baseline, made by `checkpoint`.
 *
 * @example
 * const step: Checkpoint<Order> = checkpoint(order);
 */
export interface Checkpoint<T = unknown> {
  isChanged<Literal extends string>(path?: Path<T, Literal>): boolean;
  changes<Literal extends string>(path?: Path<T, Literal>): Change[];
  revert<Literal extends string>(path?: Path<T, Literal>): void;
}

/** A live view of a target that reads through our checkers, under their options and `options`. */
export function throughView(target: object, options: Options = {}): View {
  stateOfTarget(target);
  const steps = parseOptions(options);
  const rules = new Set(steps.map((step) => step.rule));
  const start = scopeOf(steps);
  // Read once, so that neither a later `snapshot` nor a getter for `changeOptions` can vary them.
  const ownScopes = new WeakMap<object, Scope>();
  // The options of the checker above stop here; the checkpoint's own go on.
  const scopeInside = (checker: object, outside: Scope): Scope => {
    let own = ownScopes.get(checker);
    if (!own) ownScopes.set(checker, (own = scopeOfTarget(checker, stateOf(checker))));
    const carried = outside.steps.filter((step) => rules.has(step.rule));
    return carried.length ? scopeOf([...carried, ...own.steps], start.family) : own;
  };
  const through: Through = {
    kindOf: (checker) => (stateOf(checker).role === Role.Foreign ? Kind.Checker : Kind.Through),
    open(view) {
      const { source, scope } = view;
      const { immutable, marks } = stateOf(source);
      const values = immutable
        ? []
        : [liveOf(view, typeOf(source).kind, scopeInside(source, scope))];
      return { values, content: marks };
    },
  };
  const origin = { target, scope: scopeInside(target, start), through };
  return new View(through.kindOf(target), target, start, origin);
}

export function rootOf(baseline: Baseline): Spot {
  const old = recordedView(baseline);
  return spotAt(old, liveOf(old));
}

/** One scan, and a question to each foreign checker. */
export function hasChanged(baseline: Baseline): boolean {
  const visit = newVisit();
  return !holds(baseline) || !!baseline.checkers?.some((checker) => checkerChanged(checker, visit));
}

/**
 * A private baseline for one processing step. It neither moves nor depends on the baselines that
 * `isChanged` and saves use.
 *
 * @example
 * const before = checkpoint(order);
 * try {
 *   applyDiscounts(order);
 * } catch {
 *   before.revert();
 * }
 */
export function checkpoint<T extends object>(target: T, options?: Options): Checkpoint<T> {
  const baseline = record(throughView(target, options));
  const differences = (path: unknown): Difference[] => {
    const enter = enterChanged();
    return diff(follow(rootOf(baseline), path, enter), enter);
  };
  return {
    isChanged: (path) => (path === undefined ? hasChanged(baseline) : differences(path).length > 0),
    changes: (path) => toChanges(differences(path)),
    revert: (path) => revertFrom(rootOf(baseline), path),
  };
}
