import type { Versions } from '../compare/versions.js';
import { sizeOf, valueAt, valueUnder } from '../records/content.js';
import type { Node } from '../records/node.js';
import { MISSING } from '../values/primitives.js';
import { originsIn } from './align.js';
import { locate, type Located, type PathRules, type Stop } from './locate.js';

/**
 * Follows a path as `revert` and `accept` do. Past an index it follows the element that is there
 * now, so that the path of a listed change leads to that change.
 */
export function follow(
  versions: Versions,
  names: unknown[],
  enter: PathRules['enter'] = versions.before,
): Located | undefined {
  return locate(versions, names, {
    enter,
    followElement: (stop, now) => oldElementAt(stop, now, originsIn(versions, stop.old, now)),
  });
}

function oldElementAt(stop: Stop, now: Node, origins: readonly number[] | undefined): unknown {
  const index = stop.key as number;
  if (!origins) return valueUnder(stop.old, index);
  // No element is there to follow. The old one counts, unless it lives on at another index.
  if (index >= sizeOf(now)) return origins.includes(index) ? MISSING : valueUnder(stop.old, index);
  if (origins[index] >= 0) {
    stop.oldKey = origins[index];
    return valueAt(stop.old, origins[index]);
  }
  stop.oldKey = (origins.findLast((origin, at) => at < index && origin >= 0) ?? -1) + 1;
  stop.isAddedElement = true;
  return MISSING;
}
