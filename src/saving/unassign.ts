// Each function here assigns, and returns the way to take back what has not been edited since.
import { Inquiry } from '../checker/ask.js';
import { stateOfNode } from '../checker/baselines.js';
import { sameRecord } from '../compare/comparer.js';
import { assign, byKey, isIdentical, read, writeLevel } from '../edit/write.js';
import { applyWrites } from '../merging/apply.js';
import { withValues } from '../merging/revisions.js';
import type { MergeWrite } from '../merging/types.js';
import { type Content, isNode, type Node, outsideNode, sourceOf } from '../records/node.js';
import { captureValue, recordOf } from '../records/record.js';
import { sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { type Dictionary, isObject, MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

export function assignUndoably(
  object: object,
  key: string,
  value: unknown,
  scope: Scope,
): () => void {
  const old = fieldOf(object, key);
  assign(object, key, value);
  const isAsAssigned = watchValue(fieldOf(object, key), object, scope);
  return () => {
    if (!isAsAssigned(fieldOf(object, key))) return;
    if (old === MISSING) delete (object as Dictionary)[key];
    else assign(object, key, old);
  };
}

export function applyUndoably(writes: MergeWrite[]): (() => void)[] {
  const olds = writes.map(read);
  applyWrites(writes);
  return writes.map((write, index) =>
    write.keys.length > 0 ? undoOfEntries(write, olds[index]) : undoOfList(write, olds[index]),
  );
}

/** It reads through accessors, since `assign` writes through them. */
function fieldOf(object: object, key: string): unknown {
  const isThere = Object.hasOwn(object, key) || (key in object && !(key in Object.prototype));
  return isThere ? (object as Dictionary)[key] : MISSING;
}

/** Returns a test of whether a place still has this very value, with nothing edited inside it. */
function watchValue(value: unknown, holder: object, scope: Scope): (now: unknown) => boolean {
  // A link back to the holder is not part of the value.
  const link = outsideNode(Kind.Reference, holder, scope);
  const around = {
    target: {},
    scope,
    nodeAbove: (object: object) => (object === holder ? link : undefined),
  };
  const capture = (): unknown =>
    isObject(value) ? captureValue(value, scope, undefined, around) : value;
  const then = capture();
  return (now) => {
    if (!sameIdentity(now, value)) return false;
    const present = capture();
    if (!isNode(then) || !isNode(present)) return true;
    const inquiry = new Inquiry();
    inquiry.ancestors.add(holder);
    const isEdited = (checker: Node): boolean =>
      inquiry.isChanged(sourceOf(checker), stateOfNode(checker).baseline);
    return sameRecord(then, present) && !recordOf(present).checkers.some(isEdited);
  };
}

function undoOfEntries(write: MergeWrite, old: Content): () => void {
  const entryIn = (entries: Map<unknown, unknown>, key: unknown): unknown =>
    entries.has(key) ? entries.get(key) : MISSING;
  const [before, after] = [byKey(old), byKey(read(write))];
  const tests = write.keys.map((key) =>
    watchValue(entryIn(after, key), write.object, write.scope.at(key)),
  );
  return () => {
    const present = read(write);
    const entries = byKey(present);
    const unedited = write.keys.filter((key, index) => tests[index](entryIn(entries, key)));
    writeLevel({
      ...write,
      wanted: withValues(
        present,
        unedited.map((key) => [key, entryIn(before, key)]),
      ),
    });
  };
}

function undoOfList(write: MergeWrite, old: Content): () => void {
  const after = read(write);
  const kept = new Set(old.values);
  const taken = after.values.filter((value) => !kept.has(value));
  const tests = taken.map((value) => watchValue(value, write.object, write.scope.at(0)));
  return () => {
    const isUnedited =
      isIdentical(write.kind, read(write), after) &&
      taken.every((value, index) => tests[index](value));
    if (isUnedited) writeLevel({ ...write, wanted: old });
  };
}
