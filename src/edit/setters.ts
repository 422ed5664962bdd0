// A class's setter may alter more than its own value: a backing field, a slug, a log. These are the
// rules for that, which `rebase`, `assign`, `takeStored`, `revert` and a rollback all write through.
import { sameRecordedValue } from '../compare/comparer.js';
import { contentOf, withContent } from '../records/content.js';
import { isUnrecordedAccessor, withValues } from '../records/entries.js';
import { type Node, sourceOf } from '../records/node.js';
import { hasClassSetter, isComputedField } from '../values/classes.js';
import { sameIdentity } from '../values/identity.js';
import { getOrCreate } from '../values/maps.js';
import { attempt, sameValues } from '../values/primitives.js';
import { type Alteration, alterationsBetween, isOfAccessor, putBack } from './alterations.js';
import { givesCopies } from './borrowed.js';
import { captureEntry, captureLevel, captureMoment } from './capture-below-holders.js';
import type { Editor, Incoming } from './editor.js';
import type { Moment } from './moment.js';
import { readEntry, writeEntry } from './write.js';

/** One container that was written, and what it held before. */
export interface AppliedEdit {
  editor: Editor;
  wanted: Map<unknown, unknown>;
  /** The old values under the keys of `wanted`, or all of them if it was written whole. */
  before: Map<unknown, unknown>;
  setterCalls: SetterCall[];
}

/** One value that goes through a setter. */
export class SetterCall {
  /** The user's edit was put back over the setter's work, so the accessor need not give the value. */
  isOverruled = false;
  /** What the call has left altered, apart from the accessor itself. */
  alterations: Alteration[] = [];
  /** The object before the call. A getter may throw until its field has been set, and then there is none. */
  readonly #before: Moment | undefined;

  constructor(
    readonly editor: Editor,
    readonly key: unknown,
    readonly value: unknown,
    /** The calls for the same object that have been made already. */
    readonly earlier: readonly SetterCall[],
  ) {
    this.#before = attempt(() => this.#capture());
  }

  run(): void {
    const { incoming } = this.editor;
    if (!this.#before) this.#set(this.value);
    else if (incoming) incoming.countAsStored(this.#before, () => this.#takeIn(incoming));
    else this.#goBack();
  }

  /** The setter's work stands, except where the user or the store has said otherwise. */
  #takeIn({ named, merged, wasEdited }: Incoming): Alteration[] {
    this.#set(this.value);
    this.#protect(
      (place) => !this.#isYetToBeSet(place.field) && (named.has(place.field) || wasEdited(place)),
    );
    if (merged.has(this.key)) return this.alterations;
    for (const alteration of this.alterations) {
      if (isOfAccessor(alteration) || !wasEdited(alteration)) continue;
      putBack(alteration, 'before');
      this.isOverruled = true;
    }
    return this.alterations;
  }

  #isYetToBeSet(name: unknown): boolean {
    const { object, entries } = this.editor;
    return (
      entries.has(name) &&
      hasClassSetter(object, name) &&
      !this.earlier.some(({ key }) => key === name)
    );
  }

  /** Only what follows from the accessor's value goes back with it. All else stays as it is. */
  #goBack(): void {
    const present = attempt(() => readEntry(this.editor, this.key));
    if (givesAlready(this.editor, this.key, this.value)) return;
    this.#set(this.value);
    const follows = this.editor.isWhole ? () => false : this.#followTest(present);
    this.#protect((alteration) => !follows(alteration));
  }

  /**
   * A slug that the setter made looks just like one that the user typed. Setting the last value once
   * more tells them apart, since that brings only the first kind back.
   */
  #followTest(lastValue: unknown): (alteration: Alteration) => boolean {
    const isInDoubt = this.#alterations().some((alteration) => !this.#holdsTheValue(alteration));
    if (!isInDoubt || !attempt(() => (this.#set(lastValue), true))) return () => false;
    const stillAltered = new Map<object, unknown[][]>();
    for (const { ways } of this.#alterations()) {
      getOrCreate(stillAltered, sourceOf(ways[0].from), () => []).push(ways[0].keys);
    }
    this.#set(this.value);
    return ({ ways: [{ from, keys }] }) =>
      !stillAltered.get(sourceOf(from))?.some((others) => sameValues(others, keys));
  }

  /** Puts back the places that are to stay, unless the value itself is kept there. */
  #protect(isToStay: (alteration: Alteration) => boolean): void {
    this.alterations = this.#alterations();
    // Accessors come first, since their setters alter fields in turn.
    for (const accessors of [true, false]) {
      const toStay = this.alterations.filter(
        (each) => isOfAccessor(each) === accessors && isToStay(each),
      );
      for (const alteration of toStay) {
        if (this.#isChangedBy(() => putBack(alteration, 'before'))) {
          if (accessors) this.#set(this.value);
          else putBack(alteration, 'after');
        }
      }
      if (toStay.length > 0) this.alterations = this.#alterations();
    }
  }

  #holdsTheValue(alteration: Alteration): boolean {
    if (isOfAccessor(alteration)) return false;
    const isBacking = this.#isChangedBy(() => putBack(alteration, 'before'));
    putBack(alteration, 'after');
    return isBacking;
  }

  /** Whether the accessor gives something else after `edit`. */
  #isChangedBy(edit: () => void): boolean {
    const before = this.#captureEntry(this.key);
    edit();
    return !sameRecordedValue(before, this.#captureEntry(this.key));
  }

  #set(value: unknown): void {
    writeEntry(this.editor, this.key, value);
  }

  #alterations(): Alteration[] {
    return alterationsBetween(this.#before!, this.#capture(this.#before)).filter(
      ({ field }) => field !== this.key && !isComputedField(this.editor.object, field),
    );
  }

  #capture(previous?: Moment): Moment {
    return captureMoment(this.editor, this.#captureFields(previous?.root), previous);
  }

  /** The other accessors that the store named count as fields here, whether or not they are included. */
  #captureFields(previous?: Node): Node {
    const { editor } = this;
    const node = captureLevel(editor, previous);
    const names = [...(editor.incoming?.named ?? [])].filter(
      (name) => name !== this.key && isUnrecordedAccessor(node, name),
    );
    if (names.length === 0) return node;
    return withContent(
      node,
      withValues(
        contentOf(node),
        names.map((name) => [name, this.#captureEntry(name)]),
      ),
    );
  }

  #captureEntry(key: unknown): unknown {
    return attempt(() => captureEntry(this.editor, key, readEntry(this.editor, key)));
  }
}

/** A getter that copies never gives the very value, so there an equal one counts. */
function givesAlready(editor: Editor, key: unknown, value: unknown): boolean {
  const present = attempt(() => readEntry(editor, key));
  if (sameIdentity(present, value)) return true;
  return (
    givesCopies(editor.object, key) &&
    sameRecordedValue(captureEntry(editor, key, present), captureEntry(editor, key, value))
  );
}
