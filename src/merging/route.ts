import { type Place, placesDownTo } from '../values/paths.js';

/** A place that can be found again after the lists on the way have been edited. */
export interface Route extends Place {
  parent?: Route;
  /** Its key in the new baseline. That of `Place` is its key in the merged target. */
  storedKey?: unknown;
  /** Where it comes among its holder's entries, to list conflicts in the order of the data. */
  rank: number;
  /** What the target had there: a primitive, a node or MISSING. */
  ours?: unknown;
  /** At an accessor that the baseline does not have under its name: what the store has there. */
  stored?: { value: unknown };
  /** It is a member of an array or a Set. */
  isMember?: boolean;
}

/** From below the target down to the route's own end. */
export function stepsOfRoute(route: Route): Route[] {
  return placesDownTo(route).slice(1);
}

export function compareRoutes(a: Route, b: Route): number {
  const others = stepsOfRoute(b);
  const gaps = stepsOfRoute(a).map((step, depth) => step.rank - (others[depth]?.rank ?? -1));
  return gaps.find((gap) => gap !== 0) ?? 0;
}
