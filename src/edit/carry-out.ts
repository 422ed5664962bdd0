// Writes what a plan has collected: all or nothing for `revert` and `rebase`, and as much as will
// go for `assign` and a rollback, where one frozen object must not cost the others their values.
import { sameRecord } from '../compare/comparer.js';
import type { Content } from '../records/content.js';
import { byKey } from '../records/entries.js';
import { kindOfNode } from '../records/node-kinds.js';
import { isNode, sourceOf } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { hasClassSetter, isGetterOnly, propertyOf } from '../values/classes.js';
import { ChangeCheckError } from '../values/errors.js';
import { sameIdentity } from '../values/identity.js';
import { hasNamedFields, Kind } from '../values/kinds.js';
import { formatPath, pathOf, type Place } from '../values/paths.js';
import { attempt, collectError, prototypeOf } from '../values/primitives.js';
import { putBack } from './alterations.js';
import type { Editor } from './editor.js';
import type { EditPlan } from './plan.js';
import { type AppliedEdit, SetterCall } from './setters.js';
import { recordStandIns } from './stand-ins.js';
import { accessorsAmong, canWrite, read, readEntry, writeContent, writeEntry } from './write.js';

export function cannotRevert(
  place: Place,
  reason: string,
  remedy = 'Revert other paths, or ignore this one',
): ChangeCheckError {
  const message = `nothing was changed, because ${reason}. ${remedy}`;
  return new ChangeCheckError('CANNOT_REVERT', pathOf(place), message);
}

/**
 * Writes everything, and then calls `verify`, for what no plan can foresee: a getter without a
 * setter, or a setter that refuses. If anything throws, the writes are undone.
 */
export function carryOutAll(plan: EditPlan, verify?: () => void): AppliedEdit[] {
  const writes = plan.finish().map((editor) => {
    const old = read(editor);
    return { ...aboutToWrite(editor, old), content: editor.content, old };
  });
  for (const { editor, old, content } of writes) {
    if (!canWrite(editor, old, content)) {
      throw cannotRevert(editor.place, 'it is frozen, sealed or resized');
    }
  }
  let started = 0;
  let forgetStandIns: (() => void) | undefined;
  try {
    for (const edit of writes) {
      const { editor, content } = edit;
      started++;
      if (editor.isWhole) writeWhole(edit, content);
      else for (const key of inOrderOfWriting(edit)) write(edit, key);
      freezeIfCopyOfFrozen(editor);
    }
    writes.forEach(checkTaken);
    forgetStandIns = recordStandIns(plan, writes);
    verify?.();
    return writes;
  } catch (error) {
    forgetStandIns?.();
    // The setter that threw may throw again. The other objects must still be put back.
    for (const { editor, old, before, setterCalls } of writes.slice(0, started).reverse()) {
      if (editor.object !== editor.original) continue;
      if (!editor.isWhole) {
        for (const [key, value] of before) attempt(() => writeEntry(editor, key, value));
      }
      attempt(() => writeContent(editor, old));
      for (const alteration of setterCalls.flatMap((call) => call.alterations).reverse()) {
        attempt(() => putBack(alteration, 'before'));
      }
    }
    throw error;
  }
}

/** Writes what it can, and adds to `errors` for the rest. */
export function carryOutEach(plan: EditPlan, errors: unknown[]): AppliedEdit[] {
  const writes = plan.finish().map((editor) => aboutToWrite(editor));
  for (const edit of writes) {
    const { editor } = edit;
    if (editor.isWhole) collectError(errors, () => writeWhole(edit, editor.content));
    else {
      for (const key of inOrderOfWriting(edit)) {
        collectError(errors, () => writeOrRefuse(edit, key));
      }
    }
    freezeIfCopyOfFrozen(editor);
  }
  return writes;
}

/** @param old Its present content, if that has been read already. */
function aboutToWrite(editor: Editor, old?: Content): AppliedEdit {
  if (editor.isWhole) {
    return {
      editor,
      wanted: byKey(editor.content),
      before: byKey(old ?? read(editor)),
      setterCalls: [],
    };
  }
  const before = new Map<unknown, unknown>();
  // A getter may throw until its field has been set.
  for (const key of editor.entries.keys()) {
    before.set(
      key,
      attempt(() => readEntry(editor, key)),
    );
  }
  return { editor, wanted: editor.entries, before, setterCalls: [] };
}

function freezeIfCopyOfFrozen({ object, original }: Editor): void {
  if (object !== original && Object.isFrozen(original)) Object.freeze(object);
}

/** A setter may read the fields, and a getter without a setter follows from all the rest. */
function inOrderOfWriting({ editor, wanted }: AppliedEdit): Iterable<unknown> {
  if (wanted.size === 1 || !hasNamedFields(editor.kind)) return wanted.keys();
  const { object } = editor;
  const rankOf = (key: unknown): number =>
    isGetterOnly(object, key) ? 2 : Number(hasClassSetter(object, key));
  return [...wanted.keys()].sort((a, b) => rankOf(a) - rankOf(b));
}

function write(edit: AppliedEdit, key: unknown): void {
  const { editor, wanted } = edit;
  if (accessorsAmong(editor, [key]).length > 0) callSetter(edit, key, wanted.get(key));
  else writeEntry(editor, key, wanted.get(key));
}

function writeWhole(edit: AppliedEdit, content: Content): void {
  writeContent(edit.editor, content, (_, key, value) => callSetter(edit, key, value));
}

function callSetter({ editor, setterCalls }: AppliedEdit, key: unknown, value: unknown): void {
  const call = new SetterCall(editor, key, value, setterCalls);
  setterCalls.push(call);
  call.run();
}

const GIVE_IT_A_SETTER = 'Give it a setter, or leave it out';

/** A setter may keep a value as it sees fit. Without one, an unmoved value means that the write was ignored. */
function writeOrRefuse(edit: AppliedEdit, key: unknown): void {
  const { editor, before } = edit;
  write(edit, key);
  if (editor.kind === Kind.Map) return;
  // An included getter may give a copy, which is another object although nothing has moved.
  const hasMoved =
    !editor.scope.include.includes(key as string) &&
    !sameIdentity(
      attempt(() => readEntry(editor, key)),
      before.get(key),
    );
  if (hasMoved || propertyOf(editor.object, key)?.set || isTaken(edit, key)) return;
  const path = formatPath(pathOf({ parent: editor.place, key }));
  const remedy = isGetterOnly(editor.object, key) ? `. ${GIVE_IT_A_SETTER}` : '';
  throw new TypeError(
    `${path}: assign could not set it, because it is frozen or read-only${remedy}`,
  );
}

function checkTaken(edit: AppliedEdit): void {
  const { editor, wanted, setterCalls } = edit;
  const isExcused = (key: unknown): boolean =>
    setterCalls.some(
      (call) => call.key === key && (call.isOverruled || !propertyOf(editor.object, key)!.get),
    );
  for (const key of editor.isWhole ? [] : wanted.keys()) {
    if (isTaken(edit, key) || isExcused(key)) continue;
    const remedy = isGetterOnly(editor.object, key) ? GIVE_IT_A_SETTER : undefined;
    throw cannotRevert({ parent: editor.place, key }, 'it does not take the stored value', remedy);
  }
}

/** A reactive store may keep a copy of what it is given, or a proxy for it. */
function isTaken({ editor, wanted, before }: AppliedEdit, key: unknown): boolean {
  const value = readEntry(editor, key);
  if (sameIdentity(value, wanted.get(key))) return true;
  const [kept, given] = [value, wanted.get(key)].map((side) =>
    captureAlone(side, editor.scope.at(key)),
  );
  if (!isNode(kept) || !isNode(given)) return false;
  const isOpaque = kindOfNode(given) === Kind.Reference || kindOfNode(given) === Kind.Checker;
  const isWrapped =
    isOpaque &&
    value !== before.get(key) &&
    prototypeOf(sourceOf(kept)) === prototypeOf(sourceOf(given));
  return isWrapped || sameRecord(kept, given);
}
