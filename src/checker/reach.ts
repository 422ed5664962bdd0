// Walking from checker to checker through live objects, which a getter can make endless.
import { isEndless, SUSPICIOUS_DEPTH } from '../records/endless.js';
import { type Node, sourceOf } from '../records/node.js';
import { captureRecord } from '../records/record.js';
import { checkDepth } from '../values/errors.js';
import { ROOT } from '../values/paths.js';
import { Role, scopeOfTarget, stateOf } from './state.js';

/** Refuses a chain of checkers that reaches the nesting limit, before it fills the heap. */
export class DepthGuard {
  #hasLookedAhead = false;

  check(checker: object, depth: number): void {
    checkDepth(depth, ROOT);
    if (depth !== SUSPICIOUS_DEPTH || this.#hasLookedAhead) return;
    this.#hasLookedAhead = true;
    if (isEndless({ source: checker }, checkersHeldBy)) checkDepth(Infinity, ROOT);
  }
}

function checkersHeldBy({ source }: { source: object }): { source: object }[] {
  const state = stateOf(source);
  if (state.role !== Role.Ours || state.isImmutable) return [];
  const { checkers } = captureRecord(source, scopeOfTarget(source, state), state.baseline?.record);
  return checkers.map((checker) => ({ source: sourceOf(checker) }));
}

/** Calls `visit` for each of `checkers`, and for those that it returns. It must end cycles itself. */
export function walkCheckers(
  checkers: readonly Node[],
  visit: (checker: Node) => readonly Node[] | undefined,
): void {
  const guard = new DepthGuard();
  const pending = checkers.map((checker) => ({ checker, depth: 0 }));
  for (let next = pending.pop(); next; next = pending.pop()) {
    guard.check(sourceOf(next.checker), next.depth);
    for (const checker of visit(next.checker) ?? []) {
      pending.push({ checker, depth: next.depth + 1 });
    }
  }
}
