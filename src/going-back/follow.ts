import { align } from '../compare/align.js';
import { Comparer } from '../compare/comparer.js';
import { Fingerprints } from '../compare/fingerprints.js';
import { locate, type Located, type PathRules } from '../compare/locate.js';
import type { Versions } from '../compare/versions.js';
import type { Node } from '../records/node.js';

/** For each element of `now`, its index in `old` or -1, as `changes` pairs them. */
export function originsIn(versions: Versions, old: Node, now: Node): readonly number[] | undefined {
  const fingerprints = new Fingerprints();
  fingerprints.leaveOut(old);
  fingerprints.leaveOut(now);
  return align(old, now, new Comparer(versions), () => fingerprints).origins;
}

/**
 * Follows a path as `revert` and `accept` do. Past an index it follows the element that is there
 * now, so that the path of a listed change leads to that change.
 */
export function follow(
  versions: Versions,
  names: unknown[],
  enter: PathRules['enter'] = versions.before,
): Located | undefined {
  return locate(versions, names, { enter, originsOf: (old, now) => originsIn(versions, old, now) });
}
