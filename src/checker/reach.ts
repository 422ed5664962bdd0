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

interface Frame {
  holder: Frame | undefined;
  depth: number;
  checkers: readonly Node[];
  visited: number;
}

/** Calls `visit` for each of `checkers`, and for those that it returns. It must end cycles itself. */
export function walkCheckers(
  checkers: readonly Node[],
  visit: (checker: Node) => readonly Node[] | undefined,
): void {
  const guard = new DepthGuard();
  let frame: Frame | undefined = { holder: undefined, depth: 0, checkers, visited: 0 };
  while (frame) {
    if (frame.visited === frame.checkers.length) {
      frame = frame.holder;
      continue;
    }
    const checker = frame.checkers[frame.visited++];
    guard.check(sourceOf(checker), frame.depth);
    const below = visit(checker);
    if (below?.length) {
      frame = { holder: frame, depth: frame.depth + 1, checkers: below, visited: 0 };
    }
  }
}
