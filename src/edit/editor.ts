import { withValues } from '../records/entries.js';
import type { Content } from '../records/node.js';
import { Kind } from '../values/kinds.js';
import type { Place } from '../values/paths.js';
import type { Scope } from '../values/scope.js';
import { isIdentical, type Level, read, writeContent, writeEntry } from './write.js';

/** Collects what one live container is to hold. Nothing is written until its plan is carried out. */
export class Editor implements Level {
  readonly object: object;
  readonly kind: Kind;
  readonly scope: Scope;
  /** New values by key, with MISSING for a removal. */
  readonly entries = new Map<unknown, unknown>();
  /** The editor of a subclass's own fields, once `editorOfFields` has made one. */
  fields: Editor | undefined;
  #content: Content | undefined;
  #hasNewContent = false;

  constructor(
    { object, kind, scope }: Level,
    readonly place: Place,
  ) {
    this.object = object;
    this.kind = kind;
    this.scope = scope;
  }

  get isEdited(): boolean {
    return this.#hasNewContent || this.entries.size > 0;
  }

  /** What it will hold. */
  get content(): Content {
    const content = this.#content ?? read(this);
    return this.entries.size > 0 ? withValues(content, this.entries) : content;
  }

  editorOfFields(): Editor {
    this.fields ??= new Editor({ ...this, kind: Kind.Fields }, this.place);
    return this.fields;
  }

  set(key: unknown, value: unknown): void {
    this.entries.set(key, value);
  }

  setContent(content: Content, present = read(this)): void {
    this.entries.clear();
    this.#content = content;
    this.#hasNewContent = !isIdentical(this.kind, present, content);
  }

  write(): void {
    if (this.#content) writeContent(this, this.content);
    else for (const [key, value] of this.entries) writeEntry(this, key, value);
  }
}
