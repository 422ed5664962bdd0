import { alike, type Pair } from '../baseline/compare.js';
import { lookAhead } from '../baseline/endless.js';
import { entryOf } from '../baseline/locate.js';
import { record } from '../baseline/record.js';
import { open } from '../baseline/recorded.js';
import { hasEntries, MISSING, View } from '../baseline/view.js';
import { newRun, snapshotAll } from '../checker/snapshot.js';
import { stateOf } from '../checker/state.js';
import { readableContent } from '../checker/views.js';
import { Kind } from '../values/kinds.js';
import { isNewPair } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { editable, setEntry } from './entries.js';

/**
 * Gives a target a new baseline: its old one, with what `now` has at `keys`. Only the containers on
 * the path are redone, so an object that is shared stays changed at its other places.
 *
 * @param outside The objects on the way to this target, if it is a nested checker.
 */
export function graft([old, now]: Pair, keys: unknown[], outside: object[] = []): void {
  const root = editable(old);
  // By old address and by live object: the redone containers, for the cycles that lead back to them.
  const redone = new Map<unknown, View>([
    [old.address, root],
    [now.source, root],
  ]);
  let holder = root;
  let live: unknown = now;
  keys.forEach((key, depth) => {
    const before = entryOf(holder, key);
    const after = hasEntries(live) ? entryOf(live, key) : { ...before, value: MISSING };
    let value = (live = after.value);
    if (depth < keys.length - 1) {
      const next =
        hasEntries(before.value) && (!hasEntries(live) || alike(before.value, live))
          ? editable(before.value)
          : emptied(live as View);
      redone.set(next.address, next);
      if (hasEntries(live)) redone.set(live.source, next);
      value = next;
    }
    setEntry(holder, after.index < 0 ? before : after, value);
    holder = value as View;
  });

  const baseline = record(root, (view) => {
    if (view.body) return view;
    if (view.address < 0) return redone.get(view.source) ?? view.source;
    const again = redone.get(view.address);
    let ancestor = again && view.parent;
    while (ancestor && !(ancestor.body && ancestor.source === view.source)) {
      ancestor = ancestor.parent;
    }
    return ancestor ? again : view.address;
  });
  const only = checkersUnder(live, [...outside, ...redone.keys()]);
  snapshotAll([...only], false, { ...newRun(), only });
  stateOf(old.source).baseline = baseline;
}

/** A container that is new since the snapshot enters the baseline with the accepted entry alone. */
function emptied(live: View): View {
  const view = editable(live);
  for (const body of [view.body, view.body!.fields?.body]) {
    if (body) Object.assign(body, { keys: body.keys && [], values: [] });
  }
  return view;
}

/** The checkers that a live value reaches without going back up through one of `ancestors`. */
function checkersUnder(value: unknown, ancestors: unknown[]): Set<object> {
  const checkers = new Set<object>();
  const above = new Set(ancestors);
  const seen = new Map<Scope, Map<object, true>>();
  for (const pending = [value]; pending.length;) {
    const view = pending.pop();
    if (!(view instanceof View) || above.has(view.source)) continue;
    lookAhead(view, readableContent);
    const { kind, source, scope } = view;
    if (kind === Kind.Checker) {
      if (!checkers.has(source)) pending.push(readableContent(view));
      checkers.add(source);
    } else if (kind === Kind.Fields || (kind <= Kind.Leaf && isNewPair(seen, scope, source))) {
      const { values, fields } = open(view);
      for (const child of [fields, ...values]) pending.push(child);
    }
  }
  return checkers;
}
