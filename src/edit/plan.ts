// The one way in which users' objects are edited. `revert`, `rebase`, `assign` and a rollback say
// what each container is to hold, and the plan carries that out.
import { sameRecord } from '../compare/comparer.js';
import { isNode } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { ChangeCheckError } from '../values/errors.js';
import { sameIdentity } from '../values/identity.js';
import { pathOf, type Place } from '../values/paths.js';
import { attempt } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { Editor } from './editor.js';
import { canWrite, type Level, read, readEntry, writeContent } from './write.js';

export function cannotRevert(place: Place, reason: string): ChangeCheckError {
  const message = `nothing was changed, because ${reason}. Revert other paths, or ignore this one`;
  return new ChangeCheckError('CANNOT_REVERT', pathOf(place), message);
}

export class EditPlan {
  readonly #editors: Editor[] = [];

  /** Holders are opened before what they hold. */
  open(level: Level, place: Place): Editor {
    const editor = new Editor(level, place);
    this.#editors.push(editor);
    return editor;
  }

  /**
   * The editors that have something to write. Children come first, since a setter may copy what it
   * is given. A subclass's fields follow its entries, in case its own `set` or `add` alters them.
   */
  get edited(): Editor[] {
    return this.#editors.toReversed().flatMap((editor) => {
      const { isEdited, fields } = editor;
      const withFields = fields && (isEdited || fields.isEdited) ? [fields] : [];
      return isEdited ? [editor, ...withFields] : withFields;
    });
  }

  /**
   * Writes everything, and then calls `verify`, for what no plan can foresee: a getter without a
   * setter, or a setter that refuses. If anything throws, the writes are undone.
   */
  carryOut(verify?: () => void): void {
    const writes = this.edited.map((editor) => ({ editor, before: read(editor) }));
    for (const { editor, before } of writes) {
      if (!canWrite(editor, before, editor.content)) {
        throw cannotRevert(editor.place, 'it is frozen, sealed or resized');
      }
    }
    let started = 0;
    try {
      while (started < writes.length) writes[started++].editor.write();
      for (const { editor } of writes) checkTaken(editor);
      verify?.();
    } catch (error) {
      // The setter that threw may throw again. The other objects must still be put back.
      for (const { editor, before } of writes.slice(0, started).reverse()) {
        attempt(() => writeContent(editor, before));
      }
      throw error;
    }
  }
}

function checkTaken(editor: Editor): void {
  for (const [key, wanted] of editor.entries) {
    if (!isAsWanted(readEntry(editor, key), wanted, editor.scope.at(key))) {
      throw cannotRevert({ parent: editor.place, key }, 'it does not take the stored value');
    }
  }
}

/** A reactive store may keep a copy of what it is given. */
function isAsWanted(value: unknown, wanted: unknown, scope: Scope): boolean {
  if (sameIdentity(value, wanted)) return true;
  const [a, b] = [value, wanted].map((side) => captureAlone(side, scope));
  return isNode(a) && isNode(b) && sameRecord(a, b);
}
