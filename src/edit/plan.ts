// The one way in which users' objects are edited. `revert`, `rebase`, `assign` and a rollback say
// what each container is to hold. The plan works out which ones must be copied, and where the
// copies go.
import { byKey } from '../records/entries.js';
import { captureRecord } from '../records/record.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import {
  hasNamedFields,
  isChecker,
  isContainer,
  isLink,
  Kind,
  kindOf,
  typeOf,
} from '../values/kinds.js';
import { getOrCreate, PairMap } from '../values/maps.js';
import { type Place, ROOT } from '../values/paths.js';
import { isObject, MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { BorrowedData, givesCopies, objectsPassedOn, type RecordKeeper } from './borrowed.js';
import { Access, Editor, type Holding } from './editor.js';
import { type Level, levelOf } from './write.js';

export class EditPlan {
  readonly borrowed = new BorrowedData();
  readonly root: Editor;
  /** Holders come before what they hold. */
  readonly #editors: Editor[] = [];
  /** An object that is edited in place has one editor. Any other has one for each place. */
  readonly #inPlace = new PairMap<object, Scope, Editor>();
  readonly #byPlace = new PairMap<Editor, unknown, Editor>();
  #places: Map<object, Holding> | undefined;

  constructor(
    target: Level,
    /** Gives the records of the target and of the checkers in it. */
    readonly keepers: () => Iterable<RecordKeeper>,
  ) {
    this.borrowed.noteRecords(keepers);
    this.root = this.open(target, ROOT);
  }

  /** The editor of a container that is edited in place, wherever it is held. */
  open(level: Level, place: Place): Editor {
    const { object, scope } = level;
    let editor = this.#inPlace.get(identityOf(object), scope);
    if (!editor) {
      editor = this.#add(level, place, Access.InPlace);
      this.#inPlace.set(identityOf(object), scope, editor);
      this.borrowed.note(scope, () => captureRecord(object, scope).root);
    }
    return editor;
  }

  /** The editor of a container that `holder` will have under `key`. */
  enter(holder: Editor, key: unknown, level: Level, access = this.accessTo(level.object)): Editor {
    const place = { parent: holder.place, key };
    const known = this.#byPlace.get(holder, key);
    if (known && sameIdentity(known.original, level.object)) return known;
    const passedOn =
      access === Access.CopyOfReply ? undefined : objectsPassedOnTo(holder, key, level.object);
    const isGettersCopy = passedOn && !passedOn.has(level.object) && !isChecker(level.object);
    if (isGettersCopy && access === Access.InPlace) access = Access.CopyIfEdited;
    const editor =
      access === Access.InPlace ? this.open(level, place) : this.#add(level, place, access);
    if (access !== Access.InPlace) this.#byPlace.set(holder, key, editor);
    if (isGettersCopy) editor.passedOn = passedOn;
    if (editor.holdings.length === 0 && editor !== this.root) editor.holdings.push({ holder, key });
    return editor;
  }

  isBorrowed(object: object): boolean {
    return this.borrowed.has(object) && !sameIdentity(object, this.root.object);
  }

  accessTo(object: object): Access {
    return this.isBorrowed(object) ? Access.CopyIfEdited : Access.InPlace;
  }

  /**
   * The editor of a container that `holder` once had under `key`, or of a copy that has taken its
   * place. In a list, a copy is known by its `matchBy` key.
   */
  enterAgain(holder: Editor, key: unknown, level: Level, memberKey: unknown): Editor | undefined {
    const goesByKey =
      hasNamedFields(holder.kind) || (holder.kind === Kind.Map && !holder.scope.matchBy);
    const found = hasNamedFields(holder.kind)
      ? MISSING
      : holder.members.find(level.object, memberKey);
    const keyNow = found === MISSING && goesByKey ? key : found;
    const object = keyNow === MISSING ? undefined : holder.get(keyNow);
    if (!isObject(object) || typeOf(object).kind !== level.kind) return undefined;
    if (isLink(object, holder.scope.at(keyNow))) return undefined;
    return this.enter(holder, keyNow, { object, kind: level.kind, scope: level.scope });
  }

  /** The editor of a container wherever it is now. A borrowed one has none once it has left the target. */
  find(level: Level, place: Place): Editor | undefined {
    if (!this.isBorrowed(level.object)) return this.open(level, place);
    this.#places ??= new Map(
      this.#search(() => true).map(({ value, ...holding }) => [value, holding]),
    );
    const holding = this.#places.get(level.object);
    return holding && this.enter(holding.holder, holding.key, level);
  }

  /**
   * Makes the copies, and returns the editors that have something to write. Children come first,
   * since a setter may copy what it is given. A subclass's fields follow its entries, in case its
   * own `set` or `add` alters them.
   */
  finish(): Editor[] {
    this.#makeCopies();
    return this.#editors.toReversed().flatMap((editor) => {
      const { isEdited, fields, object, original } = editor;
      const withFields = fields && (isEdited || fields.isEdited) ? [fields] : [];
      return isEdited || object !== original ? [editor, ...withFields] : withFields;
    });
  }

  /** The objects on the way to anything that was written. */
  get visited(): Set<object> {
    return new Set(this.#editors.map(({ object }) => identityOf(object)));
  }

  #add(level: Level, place: Place, access: Access): Editor {
    const editor = new Editor(level, place, access);
    this.#editors.push(editor);
    return editor;
  }

  /** A copy is an edit of its holder, which may need a copy in its turn. */
  #makeCopies(): void {
    const needsWriting = ({ isEdited, fields, access }: Editor): boolean =>
      isEdited || fields?.isEdited || access === Access.Copy;
    const edited = new Set(this.#editors.filter(needsWriting));
    let links: Map<object, Holding[]> | undefined;
    for (const editor of edited) {
      if (editor.access === Access.InPlace) continue;
      const { original, holdings } = editor;
      const isBorrowed = this.borrowed.has(original);
      if (isBorrowed) links ??= this.#findLinks();
      const copy = editor.useCopy();
      for (const { holder, key } of [
        ...holdings,
        ...((isBorrowed && links!.get(original)) || []),
      ]) {
        if (holder.swap(key, original, copy)) edited.add(holder.owner ?? holder);
      }
    }
  }

  /** The `byReference` links, by the object that each points to. */
  #findLinks(): Map<object, Holding[]> {
    const links = new Map<object, Holding[]>();
    for (const { value, holder, key } of this.#search(({ leadsToLinks }) => leadsToLinks)) {
      if (holder.scope.at(key).byReference) {
        getOrCreate(links, value, () => []).push({ holder, key });
      }
    }
    return links;
  }

  /** Every object that the target and its checkers will hold, as far down as `goesOn` allows. */
  #search(goesOn: (scope: Scope) => boolean): (Holding & { value: object })[] {
    const roots = [...this.keepers()].flatMap(({ record }) =>
      record ? [levelOf(record.root)] : [],
    );
    const editors = new Set(
      [this.root, ...roots]
        .filter(({ scope }) => goesOn(scope))
        .map((level) => this.open(level, ROOT)),
    );
    const seen = new Set([...editors].map(({ original }) => original));
    const found = [];
    for (const holder of editors) {
      for (const [key, value] of byKey(holder.content)) {
        if (!isObject(value)) continue;
        found.push({ holder, key, value });
        const scope = holder.scope.at(key);
        const kind = kindOf(value, scope)!;
        if (!isContainer(kind) || !goesOn(scope) || seen.has(value)) continue;
        seen.add(value);
        editors.add(this.enter(holder, key, { object: value, kind, scope }));
      }
    }
    return found;
  }
}

/** Gives nothing unless `object` is, or lies in, what a getter that copies gave. */
function objectsPassedOnTo(holder: Editor, key: unknown, object: object): Set<object> | undefined {
  if (holder.passedOn || !hasNamedFields(holder.kind) || !givesCopies(holder.original, key)) {
    return holder.passedOn;
  }
  holder.keepReading(key, object);
  return objectsPassedOn(holder, key);
}
