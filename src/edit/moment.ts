// An object with the checkers in it, recorded before a setter runs and again after it.
import { walkCheckers } from '../checker/reach.js';
import { Role, scopeOfTarget, stateOf } from '../checker/state.js';
import { entriesOf } from '../records/entries.js';
import { isNode, type Node, sourceOf } from '../records/node.js';
import { captureRecord, recordOf, type TargetRecord } from '../records/record.js';
import type { Surroundings } from '../records/slots.js';

interface NestedChecker {
  checker: Node;
  record: TargetRecord;
  /** The object's own field that leads to it. */
  field: unknown;
}

export interface Moment {
  root: Node;
  checkers: Map<object, NestedChecker>;
}

/** @param nodeAbove Gives a node for the object and for its holders, so that no link back to them is followed. */
export function momentOf(
  root: Node,
  nodeAbove: NonNullable<Surroundings['nodeAbove']>,
  previous?: Moment,
): Moment {
  const checkers = new Map<object, NestedChecker>();
  for (const { key: field, value } of entriesOf(root)) {
    if (!isNode(value)) continue;
    walkCheckers(recordOf(value).checkers, (checker) => {
      const source = sourceOf(checker);
      const state = stateOf(source);
      const isLookedInto = state.role === Role.Ours && !state.isImmutable && !nodeAbove(source);
      if (!isLookedInto || checkers.has(source)) return undefined;
      const old = previous?.checkers.get(source)?.record;
      const record = captureRecord(source, scopeOfTarget(source, state), old, nodeAbove);
      checkers.set(source, { checker, record, field });
      return record.checkers;
    });
  }
  return { root, checkers };
}
