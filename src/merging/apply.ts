import { sameRecord } from '../compare/comparer.js';
import { byKey, cannotRevert, read, writeAll } from '../edit/write.js';
import { isNode } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { sameIdentity } from '../values/identity.js';
import type { Scope } from '../values/scope.js';
import type { MergeWrite } from './types.js';

/** Carries out the writes of a merge, all or nothing. `then` runs while they can still be undone. */
export function applyWrites(writes: MergeWrite[], then?: () => void): void {
  writeAll(writes, () => {
    writes.forEach(checkTaken);
    then?.();
  });
}

function checkTaken(write: MergeWrite): void {
  const present = byKey(read(write));
  const wanted = byKey(write.wanted);
  for (const key of write.keys) {
    const isTaken =
      present.has(key) === wanted.has(key) &&
      isAsWanted(present.get(key), wanted.get(key), write.scope.at(key));
    if (!isTaken) {
      throw cannotRevert({ parent: write.place, key }, 'it does not take the stored value');
    }
  }
}

/** A reactive store may keep a copy of what it is given. */
function isAsWanted(value: unknown, wanted: unknown, scope: Scope): boolean {
  if (sameIdentity(value, wanted)) return true;
  const [a, b] = [value, wanted].map((side) => captureAlone(side, scope));
  return isNode(a) && isNode(b) && sameRecord(a, b);
}
