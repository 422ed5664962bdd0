// A getter that makes objects without end would fill the heap with them before a walk reached the
// nesting limit. So a walk that gets suspiciously deep looks ahead once, keeping next to nothing.
import { checkDepth } from '../values/errors.js';
import { isContainer, Kind } from '../values/kinds.js';
import { openLive } from './live.js';
import { View } from './view.js';

/** Data this deep may be endless. */
export const SUSPICIOUS_DEPTH = 20_000;

/** V8's WeakSet slows to a crawl somewhat above this size. */
const MOST_SEEN = 2_000_000;
const MOST_PENDING = 2000;

/** A checker's content, if the walk would go into it. */
type EnterChecker = (checker: View) => View | undefined;

/** The walks that have looked ahead and found an end. */
const cleared = new WeakSet<object>();

/**
 * Call it with each live view of a walk. It gives up on what is too large to follow cheaply, and
 * then the walk itself decides.
 */
export function lookAhead(
  start: View,
  enter?: EnterChecker,
  depth = start.depth,
  walk: object = start.origin,
): void {
  if (depth !== SUSPICIOUS_DEPTH || cleared.has(walk)) return;
  const seen = new WeakSet<object>();
  const pending: [View | undefined, number][] = [[start, depth]];
  for (let count = 0; pending.length && count < MOST_SEEN;) {
    const [view, depth] = pending.pop()!;
    if (!view) continue;
    const { kind, source, scope, origin } = view;
    checkDepth(depth, start);
    if (kind === Kind.Checker) pending.push([enter?.(view), depth]);
    else if (isContainer(kind) || kind === Kind.Through) {
      if (kind !== Kind.Fields && seen.has(source)) continue;
      // Without its parent, which would keep the whole chain alive.
      const { values, fields } = openLive(new View(kind, source, scope, origin));
      const { length } = pending;
      for (const child of [fields, ...values]) {
        if (child instanceof View) pending.push([child, depth + child.depth]);
      }
      if (pending.length > length && kind !== Kind.Through) {
        seen.add(source);
        count++;
      }
      if (pending.length > MOST_PENDING) pending.splice(0, MOST_PENDING / 2);
    }
  }
  cleared.add(walk);
}
