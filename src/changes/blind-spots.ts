import { record } from '../baseline/record.js';
import { open, recordedView } from '../baseline/recorded.js';
import { View } from '../baseline/view.js';
import { Kind, typeOf } from '../values/kinds.js';
import { pathOf, type Place } from '../values/paths.js';
import { isIndex, isNewPair, prototypeOf } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { throughView } from './checkpoint.js';

/**
 * A place where an edit would go unseen, and what mends it.
 *
 * @example
 * const spots: BlindSpot[] = blindSpots(order);
 */
export interface BlindSpot {
  path: unknown[];
  reason: string;
}

/** The getters that a target's classes define. Those of a built-in base are not the user's. */
function gettersOf({ source }: View): string[] {
  const { name } = typeOf(source);
  const names = [];
  for (
    let holder = prototypeOf(source);
    holder && prototypeOf(holder);
    holder = prototypeOf(holder)
  ) {
    if (name && !prototypeOf(prototypeOf(holder)!)) break;
    for (const [key, { get }] of Object.entries(Object.getOwnPropertyDescriptors(holder))) {
      if (get) names.push(key);
    }
  }
  return names;
}

/**
 * Lists the places where an edit in place would go unseen, each with the option that mends it.
 * Places that the options exclude are left out.
 *
 * @example
 * blindSpots({ price: new Money(5) });
 * // [{ path: ['price'], reason: 'an instance held by reference: use deep or compareBy' }]
 */
export function blindSpots(target: object): BlindSpot[] {
  const spots: BlindSpot[] = [];
  const seen = new Map<Scope, Map<object, true>>();
  const report = (place: Place, reason: string): unknown =>
    spots.push({ path: pathOf(place), reason });

  const pending: [view: View, isTarget: boolean][] = [
    [recordedView(record(throughView(target))), true],
  ];
  for (let next; (next = pending.pop());) {
    const [view, isTarget] = next;
    const { kind, source, scope } = view;
    if (kind === Kind.Reference && !scope.byReference && typeof source === 'object') {
      report(view, 'an instance held by reference: use deep or compareBy');
    }
    if (kind !== Kind.Through && (kind >= Kind.Leaf || !isNewPair(seen, scope, source))) continue;
    const { keys, values, fields } = open(view);
    const own = fields && open(fields);
    for (const value of [...values, ...(own?.values ?? [])].reverse()) {
      if (value instanceof View) pending.push([value, kind === Kind.Through]);
    }
    if (kind === Kind.Through) continue;
    const tracked = new Set(kind === Kind.Object ? keys : own?.keys);
    for (const key of new Set([...Reflect.ownKeys(source), ...(isTarget ? gettersOf(view) : [])])) {
      const isElement = kind === Kind.Array && (key === 'length' || isIndex(key));
      if (isElement || tracked.has(key) || scope.at(key).ignored) continue;
      const place = { parent: view, key };
      if (typeof key === 'symbol') {
        report(place, 'a symbol key: expose it through an accessor and use include');
      } else if (isTarget) {
        report(place, 'an accessor or hidden field that is not read: use include');
      } else if (kind !== Kind.Object) {
        report(place, 'a field on a built-in collection: use compareBy, or a subclass');
      }
    }
  }
  return spots;
}
