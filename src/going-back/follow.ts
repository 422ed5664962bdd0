import { originsIn } from '../compare/align.js';
import { locate, type Located, type PathRules } from '../compare/locate.js';
import type { Versions } from '../compare/versions.js';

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
