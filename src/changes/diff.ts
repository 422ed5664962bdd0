// Describes where two sides differ. Whether they do is decided by `alike` and `same` alone, the
// comparison behind `isChanged`.
import { alike, same, valuesByKey } from '../baseline/compare.js';
import { type Spot, spotAt } from '../baseline/locate.js';
import { open } from '../baseline/recorded.js';
import { findUntouched, type Untouched } from '../baseline/untouched.js';
import { type Body, MISSING, View } from '../baseline/view.js';
import { Kind } from '../values/kinds.js';
import { sameContent } from '../values/leaves.js';
import type { Place } from '../values/paths.js';
import { rowOf, sameValue, sameValues } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import { complete, type Walk } from '../values/walk.js';
import { align } from './align.js';
import type { Enter } from './enter.js';
import { newFingerprints } from './fingerprint.js';

export interface Difference extends Place {
  type: 'add' | 'remove' | 'replace' | 'move';
  /** The container on the new side. */
  parent?: View;
  from?: number;
  old: unknown;
  now: unknown;
  /** The key under which `now` ends up, which later array edits can make differ from `key`. */
  lastKey: unknown;
}

export interface DiffOptions {
  untouched?: Untouched;
  /** Only differences at, under or above the places that this scope ignores. */
  within?: Scope;
  /** A Set in another order differs, as its JSON does. */
  ordersSets?: boolean;
  /**
   * Describes the JSON form, which must be known to be finite: a shared object is described at
   * each of its places, and one for which this returns true is replaced whole.
   */
  isJsonAtom?: (now: View) => boolean;
}

interface Visit {
  old: View;
  within?: Scope;
  /** Still being walked, so that coming back to it is a cycle. */
  isOpen: boolean;
}

export function diff(
  spot: Spot | undefined,
  enter: Enter,
  options: DiffOptions = {},
): Difference[] {
  const { untouched = findUntouched(), ordersSets, isJsonAtom } = options;
  const found: Difference[] = [];
  const visits = new Map<unknown, Map<unknown, Visit[]>>();
  const fingerprints = newFingerprints();

  /** Returns nothing if this pair has been described already. */
  function visit(old: View, now: View, within?: Scope): Visit | undefined {
    const partners = rowOf(visits, old.source);
    // JSON has a shared object at each of its places, so there only a cycle is passed over.
    const earlier = partners.get(now.source)?.filter(({ isOpen }) => isOpen || !isJsonAtom) ?? [];
    const covers = (other: Visit): boolean =>
      (other.isOpen || other.within === within) && sameRecord(other.old, old);
    if (earlier.some(covers)) return;
    const entry = { old, within, isOpen: true };
    partners.set(now.source, [...earlier, entry]);
    return entry;
  }

  function report(difference: Difference, within?: Scope): void {
    const { old, now } = difference;
    // Above the pattern, only an object can have held what the pattern names.
    const isHeard =
      !within ||
      within.ignored ||
      (within !== NO_OPTIONS && (old instanceof View || now instanceof View));
    if (isHeard) found.push(difference);
  }

  function* walk(
    old: unknown,
    now: unknown,
    parent: View | undefined,
    key: unknown,
    within?: Scope,
  ): Walk {
    let differs = !alike(old, now);
    if (!differs && old instanceof View && now instanceof View) {
      const { kind } = old;
      // Two assignments of one new date are two changes, not one edit to a shared object.
      const isShareable = kind < Kind.Leaf || old.source === now.source;
      const entry = isShareable ? visit(old, now, within) : { isOpen: true };
      if (!entry) return;
      if (kind >= Kind.Checker) {
        const inside = enter(old, now);
        if (typeof inside === 'object') yield walk(...inside, parent, key, within);
        else differs = inside;
      } else if (kind > Kind.Leaf) differs = !same(old, now);
      else if (isJsonAtom?.(now)) {
        differs = diff(spotAt(old, now), enter, { untouched, ordersSets }).length > 0;
      } else {
        const before = open(old);
        const after = open(now);
        differs =
          ordersSets && kind === Kind.Set
            ? !sameValues(before.keys!, after.keys!)
            : !sameContent(before.content, after.content);
        fingerprints.leaveOut(old, now);
        if (!differs) yield walkEntries(old, now, before, after, within);
        if (!differs && before.fields && !isJsonAtom) {
          yield walk(before.fields, after.fields, parent, key, within);
        }
      }
      entry.isOpen = false;
    }
    const type = old === MISSING ? 'add' : now === MISSING ? 'remove' : 'replace';
    if (differs) report({ type, parent, key, lastKey: key, old, now }, within);
  }

  function* walkEntries(old: View, now: View, before: Body, after: Body, within?: Scope): Walk {
    const inside = (key: unknown): Scope | undefined =>
      within?.ignored ? within : within?.at(key);
    let olds: unknown[];
    if (before.keys) {
      // Removals come first: the Map keys 1 and '1' are one key in JSON.
      for (const [index, value] of valuesByKey(before, after).entries()) {
        const key = before.keys[index];
        if (value === MISSING) yield walk(before.values[index], value, now, key, inside(key));
      }
      olds = valuesByKey(after, before);
    } else {
      const [origins, edits] = align(old, now, before.values, after.values, fingerprints);
      for (const { type, at, from, element } of edits) {
        const value = (type === 'remove' ? before : after).values[element];
        const heard = found.length;
        const difference = {
          type,
          parent: now,
          key: at,
          lastKey: element,
          from,
          old: value,
          now: value,
        };
        report(difference, inside(at));
        if (from !== undefined && found.length === heard) report(difference, inside(from));
      }
      // An added element stands against itself, since an edit has described it already.
      olds = origins.map((origin, index) =>
        origin < 0 ? after.values[index] : before.values[origin],
      );
    }
    for (let index = 0; index < olds.length; index++) {
      const was = olds[index];
      const value = after.values[index];
      if (
        sameValue(was, value) ||
        (was instanceof View && value instanceof View && untouched(was, value))
      ) {
        continue;
      }
      const key = after.keys ? after.keys[index] : index;
      const scope = inside(key);
      if (scope !== NO_OPTIONS) yield walk(was, value, now, key, scope);
    }
  }

  if (spot) {
    for (const [old, now] of spot.ancestors) {
      visit(old, now);
      fingerprints.leaveOut(old, now);
    }
    complete(walk(spot.old, spot.now, spot.ancestors.at(-1)?.[1], spot.key, options.within));
  }
  return found;
}

/** Two baselines, or two places in one after `accept`, can remember one object differently. */
function sameRecord(a: View, b: View): boolean {
  if (a.kind !== b.kind || (a.kind !== Kind.Checker && a.scope !== b.scope)) return false;
  return a.kind >= Kind.Checker || (a.origin === b.origin && a.address === b.address) || same(a, b);
}
