// What a target holds but does not own is replaced, and never edited. That is plain data which is
// frozen or lies under `copyOnWrite`, and the copies that a getter makes.
import { contentIn, NOTHING_RECORDED, type Version } from '../compare/versions.js';
import { entriesOf } from '../records/entries.js';
import { isLinkNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { captureAlone, captureRecord, type TargetRecord } from '../records/record.js';
import { nodesUnder } from '../records/walk.js';
import { classInfoOf, propertyOf } from '../values/classes.js';
import { identityOf, sameIdentity } from '../values/identity.js';
import { addEntry, createLike, isCollection, isPlain, Kind, typeOf } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { type Dictionary, isFrozen, liveField, prototypeOf } from '../values/primitives.js';
import { NO_OPTIONS, patternsUnder, type Scope } from '../values/scope.js';
import type { Level } from './write.js';

/** Whatever keeps a record: a baseline, or a part of a checkpoint. */
export interface RecordKeeper {
  record: TargetRecord | undefined;
}

export class BorrowedData {
  /** An object counts at every place if it is under `copyOnWrite` at one, since an edit would show at all. */
  readonly #objects = new Set<object>();
  /** Most plans only set a field of the target, so the data is not walked until it matters. */
  readonly #unread: (() => void)[] = [];

  /**
   * Notes what lies under `copyOnWrite` in a record, if its scope has that option.
   *
   * @param version Given if the patterns go on through checkers, as a checkpoint's do.
   */
  note(scope: Scope, root: () => Node, version = NOTHING_RECORDED): void {
    const { copyOnWrite } = scope;
    if (copyOnWrite) this.#unread.push(() => this.#read(root(), copyOnWrite, version));
  }

  /** Notes that for each record, and for what its target holds now. */
  noteRecords(keepers: () => Iterable<RecordKeeper>): void {
    this.#unread.push(() => {
      for (const { record } of keepers()) {
        if (!record) continue;
        const { root } = record;
        this.note(scopeOfNode(root), () => root);
        this.note(
          scopeOfNode(root),
          () => captureRecord(sourceOf(root), scopeOfNode(root), record).root,
        );
      }
    });
  }

  /** Notes an object that has been under `copyOnWrite`, and may have left the target since. */
  add(object: object): void {
    this.#objects.add(identityOf(object));
  }

  has(object: object): boolean {
    return (isFrozen(object) || this.isUnderCopyOnWrite(object)) && isPlain(object);
  }

  isUnderCopyOnWrite(object: object): boolean {
    while (this.#unread.length > 0) this.#unread.pop()!();
    return this.#objects.size > 0 && this.#objects.has(identityOf(object));
  }

  #read(root: Node, patterns: Scope, version: Version): void {
    const matched: Node[] = [];
    const seen = new PairMap<Node, Scope, true>();
    const pending = [{ node: root, patterns }];
    for (const { node, patterns } of pending) {
      const content = contentIn(version, node);
      for (const { key, value } of content ? entriesOf(content) : []) {
        const rest = patternsUnder(patterns, key);
        if (!isNode(value) || rest === NO_OPTIONS || seen.get(value, rest)) continue;
        seen.set(value, rest, true);
        if (rest.isMatched) matched.push(value);
        else pending.push({ node: value, patterns: rest });
      }
    }
    const isBelow = (node: Node): boolean => sourceOf(node) !== sourceOf(root) && !isLinkNode(node);
    for (const node of nodesUnder(matched, isBelow, version)) {
      this.add(sourceOf(node));
    }
  }
}

/** A copy of one level, with its ignored fields and symbol keys too. */
export function shallowCopyOf(object: object): object {
  const { kind, isCustom, isImitation } = typeOf(object);
  const copy = kind === Kind.Object ? { ...object } : createLike(object);
  if (kind === Kind.Array) Object.assign(copy, object, { length: (object as unknown[]).length });
  if (isCollection(kind)) {
    (object as Map<unknown, unknown>).forEach((value, key) => addEntry(copy, key, value));
  }
  // No copy has private state, so the class of such an object would not work on it.
  const staysPlain = isImitation || (isCustom && classInfoOf(object).hasPrivateState);
  return staysPlain ? copy : Object.setPrototypeOf(copy, prototypeOf(object));
}

/** Whether a getter gives another object each time that it is read, so that an edit of one goes nowhere. */
export function givesCopies(object: object, key: unknown): boolean {
  const read = (): unknown => liveField(object, key);
  return propertyOf(object, key)?.get !== undefined && !sameIdentity(read(), read());
}

/** The objects that such a getter passes on as they are, as a shallow copy of a list does its rows. */
export function objectsPassedOn({ object, scope }: Level, key: unknown): Set<object> {
  const read = (): object[] =>
    nodesUnder(
      [captureAlone((object as Dictionary)[key as string], scope.at(key))],
      () => true,
    ).map(sourceOf);
  const first = new Set(read());
  return new Set(read().filter((again) => first.has(again)));
}
