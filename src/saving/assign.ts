import { liveRoot } from '../baseline/live.js';
import { graft } from '../changes/graft.js';
import { changedEntries } from '../changes/fields.js';
import { asChecker, contentOf } from '../checker/views.js';
import { put } from '../values/primitives.js';

/** Sets what the store returned on a target that was just saved, and counts it as saved. */
export function assignSaved(target: object, values: object): void {
  const content = () => contentOf(asChecker(target));
  const edited = content() && changedEntries(target, false);
  for (const [key, value] of Object.entries(values)) {
    if (!edited?.has(key)) put(target, key, value);
    else {
      // The user's edit during the write wins, and is a change from what the store holds.
      const [old] = content()!;
      graft([old, liveRoot({ target: values, scope: old.scope })], [key]);
    }
  }
  if (!edited) return;
  // Whatever the assignments changed: a setter may keep its value under another name.
  for (const key of changedEntries(target, false).keys()) {
    if (!edited.has(key)) graft(content()!, [key]);
  }
}
