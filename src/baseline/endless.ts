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

/** The views above those from which a walk has looked ahead. */
const lookedFrom = new WeakSet<View>();

/** Call it with each live view of a walk. It acts on the first one at the suspicious depth. */
export function lookAhead(view: View, enter?: EnterChecker): void {
  if (view.depth !== SUSPICIOUS_DEPTH) return;
  for (let above = view.parent; above; above = above.parent) {
    if (lookedFrom.has(above)) return;
    lookedFrom.add(above);
  }
  refuseEndless(view, enter);
}

/** It gives up on what is too large to follow cheaply, and then the walk itself decides. */
export function refuseEndless(start: View, enter?: EnterChecker): void {
  const seen = new WeakSet<object>();
  const pending: [View | undefined, number][] = [[start, SUSPICIOUS_DEPTH]];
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
      const children = [fields, ...values].filter((value) => value instanceof View);
      for (const child of children) pending.push([child, depth + child.depth]);
      if (children.length && kind !== Kind.Through) {
        seen.add(source);
        count++;
      }
      if (pending.length > MOST_PENDING) pending.splice(0, pending.length - MOST_PENDING / 2);
    }
  }
}
