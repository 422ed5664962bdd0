// Each function here assigns, and returns the way to take back what has not been edited since.
import { Inquiry } from '../checker/ask.js';
import { stateOfNode } from '../checker/baselines.js';
import { sameRecord } from '../compare/comparer.js';
import type { Editor } from '../edit/editor.js';
import type { EditPlan } from '../edit/plan.js';
import { assign, isIdentical, read, readEntry, writeContent } from '../edit/write.js';
import { byKey, withValues } from '../records/entries.js';
import { type Content, isNode, type Node, outsideNode, sourceOf } from '../records/node.js';
import { captureValue, recordOf } from '../records/record.js';
import { sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { type Dictionary, isObject, MISSING } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';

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

export function carryOutUndoably(plan: EditPlan): (() => void)[] {
  const { edited } = plan;
  const olds = edited.map(read);
  plan.carryOut();
  return edited.map((editor, index) =>
    editor.entries.size > 0 ? undoOfEntries(editor, olds[index]) : undoOfList(editor, olds[index]),
  );
}

function fieldOf(object: object, key: string): unknown {
  return readEntry({ object, kind: Kind.Object, scope: NO_OPTIONS }, key);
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

function undoOfEntries(editor: Editor, old: Content): () => void {
  const entryIn = (entries: Map<unknown, unknown>, key: unknown): unknown =>
    entries.has(key) ? entries.get(key) : MISSING;
  const [before, after] = [byKey(old), byKey(read(editor))];
  const tests = [...editor.entries.keys()].map((key) =>
    watchValue(entryIn(after, key), editor.object, editor.scope.at(key)),
  );
  return () => {
    const present = read(editor);
    const entries = byKey(present);
    const unedited = [...editor.entries.keys()].filter((key, index) =>
      tests[index](entryIn(entries, key)),
    );
    writeContent(
      editor,
      withValues(
        present,
        unedited.map((key) => [key, entryIn(before, key)]),
      ),
    );
  };
}

function undoOfList(editor: Editor, old: Content): () => void {
  const after = read(editor);
  const kept = new Set(old.values);
  const taken = after.values.filter((value) => !kept.has(value));
  const tests = taken.map((value) => watchValue(value, editor.object, editor.scope.at(0)));
  return () => {
    const isUnedited =
      isIdentical(editor.kind, read(editor), after) &&
      taken.every((value, index) => tests[index](value));
    if (isUnedited) writeContent(editor, old);
  };
}
