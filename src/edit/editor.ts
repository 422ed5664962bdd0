import type { Content } from '../records/content.js';
import { byKey, listContent, withValues } from '../records/entries.js';
import { sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import type { Place } from '../values/paths.js';
import { MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import type { Alteration } from './alterations.js';
import { shallowCopyOf } from './borrowed.js';
import { MemberIndex } from './member-index.js';
import type { Moment } from './moment.js';
import { isIdentical, type Level, read, readEntry } from './write.js';

export const enum Access {
  InPlace,
  /** If there is anything to write, a copy gets it, and takes the original's place in its holders. */
  CopyIfEdited,
  /** The same, for a part of a reply. No record has it, so none need hear of the copy. */
  CopyOfReply,
  /** A copy takes its place whatever there is to write. */
  Copy,
}

/** Where a container is held. */
export interface Holding {
  holder: Editor;
  key: unknown;
}

/** What a merge knows of an object that is being given a store's values. */
export interface Incoming {
  /** The names that the store gave a value for. */
  readonly named: Set<unknown>;
  /** The accessors whose new values have the user's edits merged in. */
  readonly merged: Set<unknown>;
  wasEdited(place: Alteration): boolean;
  /** Runs a write, and counts the places that it returns as stored, with any mark that it sets. */
  countAsStored(before: Moment, write: () => Alteration[]): void;
}

/**
 * Collects what one live container is to hold. Nothing is written until its plan is carried out.
 * As in a path, a member of a Set is its own key.
 */
export class Editor implements Level {
  /** What is written to: the original, until the plan has made a copy of it. */
  object: object;
  readonly original: object;
  readonly kind: Kind;
  readonly scope: Scope;
  readonly holdings: Holding[] = [];
  /** New values by key, with MISSING for a removal. */
  readonly entries = new Map<unknown, unknown>();
  /** The editor of a subclass's own fields, once `editorOfFields` has made one. */
  fields: Editor | undefined;
  /** Present if it is given a store's values. Otherwise it is going back to earlier ones. */
  incoming: Incoming | undefined;
  /** If it is a getter's copy: the objects in it that are no copies. */
  passedOn: Set<object> | undefined;
  #gettersCopies: Map<unknown, object> | undefined;
  #content: Content | undefined;
  #hasNewContent = false;
  #byKey: Map<unknown, unknown> | undefined;
  #swapped: Set<unknown> | undefined;
  #index: MemberIndex | undefined;

  constructor(
    { object, kind, scope }: Level,
    readonly place: Place,
    readonly access: Access,
    /** For the editor of a subclass's fields: that of its entries. */
    readonly owner?: Editor,
  ) {
    this.object = object;
    this.original = object;
    this.kind = kind;
    this.scope = scope;
  }

  get isEdited(): boolean {
    return this.#hasNewContent || this.entries.size > 0;
  }

  /** Whether all its content is written, and not only `entries`. */
  get isWhole(): boolean {
    return this.#content !== undefined || this.kind === Kind.Set;
  }

  /** What it will hold. */
  get content(): Content {
    const content = this.#content ?? read(this);
    if (this.entries.size === 0) return content;
    const edited = withValues(content, this.entries);
    return this.kind === Kind.Set ? listContent(this.kind, edited.values) : edited;
  }

  /** Finds the members that it will hold. */
  get members(): MemberIndex {
    this.#index ??= new MemberIndex(this.content, this.scope.matchBy);
    return this.#index;
  }

  /** The editors from the target down to this one, or from an object that the target no longer holds. */
  get chain(): Editor[] {
    const chain = new Set<Editor>([this]);
    for (const { owner, holdings } of chain) {
      const above = owner ?? holdings.at(0)?.holder;
      if (above) chain.add(above);
    }
    return [...chain].reverse();
  }

  editorOfFields(): Editor {
    const level = { object: this.object, kind: Kind.Fields, scope: this.scope };
    this.fields ??= new Editor(level, this.place, Access.InPlace, this);
    return this.fields;
  }

  /** What it will hold under a key, or MISSING. */
  get(key: unknown): unknown {
    if (this.entries.has(key)) return this.entries.get(key);
    if (!this.isWhole) return this.#gettersCopies?.get(key) ?? readEntry(this, key);
    this.#byKey ??= byKey(this.#content ?? read(this));
    return this.#byKey.has(key) ? this.#byKey.get(key) : MISSING;
  }

  /** A getter that copies has no one object to be asked about, so this one stands for them all. */
  keepReading(key: unknown, copy: object): void {
    (this.#gettersCopies ??= new Map()).set(key, copy);
  }

  set(key: unknown, value: unknown): void {
    // Setting a value again runs a setter, which is no reason for a copy.
    if (this.access !== Access.InPlace && sameIdentity(this.get(key), value)) return;
    this.entries.set(key, value);
    this.#swapped?.delete(key);
    this.#index = undefined;
  }

  /** Puts in something that stands for `old`, which is no edit. Returns whether `old` was there. */
  swap(key: unknown, old: unknown, value: unknown): boolean {
    if (!sameIdentity(this.get(key), old)) return false;
    const wasEdit = this.isEditAt(key);
    this.set(key, value);
    if (!wasEdit) (this.#swapped ??= new Set()).add(key);
    return true;
  }

  isEditAt(key: unknown): boolean {
    return this.entries.has(key) && !this.#swapped?.has(key);
  }

  setContent(content: Content, present = read(this)): void {
    this.entries.clear();
    this.#content = content;
    this.#hasNewContent = !isIdentical(this.kind, present, content);
    this.#byKey = undefined;
    this.#index = undefined;
  }

  /** From here on, it writes to a copy. */
  useCopy(): object {
    this.object = shallowCopyOf(this.original);
    if (this.fields) this.fields.object = this.object;
    return this.object;
  }
}
