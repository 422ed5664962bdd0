import { same } from '../baseline/compare.js';
import { liveOf } from '../baseline/live.js';
import { entryOf, type Spot, spotAt } from '../baseline/locate.js';
import { open } from '../baseline/recorded.js';
import { findUntouched } from '../baseline/untouched.js';
import { type Body, type Origin, View } from '../baseline/view.js';
import { asChecker, isNew } from '../checker/views.js';
import { ChangeCheckError, noBaseline } from '../values/errors.js';
import { Kind } from '../values/kinds.js';
import type { Path } from '../values/path-types.js';
import { pathOf, type Place } from '../values/paths.js';
import { isNewPair } from '../values/primitives.js';
import { complete, type Walk } from '../values/walk.js';
import { diff } from './diff.js';
import { enterContent, follow } from './enter.js';
import { editable, setEntry } from './entries.js';
import { canRestore, isIdentical, restore } from './restore.js';

interface Write {
  view: View;
  wanted: Body;
  undo: Body;
}

function cannotRevert(place: Place, reason: string): ChangeCheckError {
  return new ChangeCheckError(
    'CANNOT_REVERT',
    pathOf(place),
    `nothing was reverted, because ${reason}. Revert other paths, or ignore this one`,
  );
}

/** The writes that bring a spot back, children first, since a setter may copy what it is given. */
function plan({ old, ancestors, key }: Spot): Write[] {
  const writes: Write[] = [];
  const untouched = findUntouched();
  // A link back to an ancestor must not revert the rest of that ancestor.
  const above = new Set(ancestors.map(([{ source }]) => source));
  const planned = new Map<Origin, Map<number, true>>();

  function want(view: View, wanted: Body, force?: boolean): boolean {
    const undo = open(liveOf(view));
    if (!force && isIdentical(undo, wanted)) return false;
    if (!canRestore(view, undo, wanted)) {
      throw cannotRevert(view, 'it is frozen, sealed or resized');
    }
    if (undo.content instanceof Uint8Array) undo.content = undo.content.slice();
    writes.push({ view, wanted, undo });
    return true;
  }

  function* visit(view: View, force?: boolean): Walk {
    if (view.kind >= Kind.Checker) {
      const inside = enterContent(view, liveOf(view));
      if (inside === true) {
        throw isNew(view) ? noBaseline(view) : cannotRevert(view, 'a foreign checker has changed');
      }
      if (inside) yield visit(inside[0]);
    } else if (view.kind === Kind.Keyed) {
      const [kept] = open(view).values;
      if (kept instanceof View && !same(view, liveOf(view))) yield visit(kept);
    } else if (
      view.kind !== Kind.Reference &&
      !above.has(view.source) &&
      (force || !untouched(view)) &&
      isNewPair(planned, view.origin, view.address)
    ) {
      const body = open(view);
      for (const child of body.values) if (child instanceof View) yield visit(child);
      // Fields come after entries, in case a subclass's `set` or `add` alters them.
      const wrote = want(view, body, force);
      if (body.fields) yield visit(body.fields, wrote);
    }
  }

  if (old instanceof View) complete(visit(old));
  const last = ancestors.at(-1);
  if (last) {
    const parent = editable(last[1]);
    setEntry(parent, entryOf(last[0], key), old);
    for (const view of [parent, parent.body!.fields]) if (view) want(view, view.body!);
  }
  return writes;
}

export function revertFrom(root: Spot, path: unknown): void {
  const spot = follow(root, path, enterContent);
  if (!spot) return;
  const done: Write[] = [];
  try {
    for (const write of plan(spot)) {
      done.push(write);
      restore(write.view, write.wanted);
    }
    // What no plan can foresee: a getter without a setter, a setter that refuses, an object that
    // two baselines remember differently.
    const [left] = diff(follow(root, path, enterContent), enterContent);
    if (left) throw cannotRevert(left, 'it does not take its old value back');
  } catch (error) {
    for (const { view, undo } of done.reverse()) {
      try {
        restore(view, undo);
      } catch {
        // The setter that threw may throw again. The other objects must still be put back.
      }
    }
    throw error;
  }
}

/**
 * Puts the original objects back where they were, with their old content: everywhere, or at `path`.
 * It is all or nothing.
 *
 * @example
 * const order = snapshot({ tags: ['new'] });
 * order.tags.push('paid');
 * revert(order);
 * order.tags; // ['new'], the same array as before
 */
export function revert<T extends object, Literal extends string>(
  target: T,
  path?: Path<T, Literal>,
): void {
  revertFrom(spotAt(asChecker(target)), path);
}
