// Turns nodes into a document of plain objects and arrays. JSON and MongoDB's documents are two
// dialects of this. What a record only holds by reference is read live, one level at a time.
import { scopeOfTarget } from '../checker/state.js';
import type { Version } from '../compare/versions.js';
import type { Position } from '../diff/diff.js';
import { type Content, contentOf, keyedValueOf } from '../records/content.js';
import { isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, outsideNode, scopeOfNode, sourceOf } from '../records/node.js';
import { readContent } from '../records/read.js';
import { keysOfRedacted } from '../report/secrets.js';
import { isEntity, keyOfEntity } from '../values/entities.js';
import { ChangeCheckError, limitError } from '../values/errors.js';
import { isChecker, Kind, typeOf } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { pathOf, type Place, ROOT } from '../values/paths.js';
import { isNullish, isObject, put } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';

const MAX_DEPTH = 1000;
const MAX_VALUES = 20_000_000;
const WORTH_COUNTING = 100;

/** A `toJSON` would end the error, and leave a child's save clearing the edits of its siblings. */
const DECLARE_THE_LINK =
  'Put the link to the parent under ignore, or make the parent a checker with a changeEntityKey';

/** Where a value is being converted. */
export interface DocumentPlace extends Place {
  depth: number;
  /** The key that `toJSON` would be given. */
  name: string;
}

export const TOP: DocumentPlace = { ...ROOT, depth: 0, name: '' };

export function notJson(
  what: string,
  place: Place,
  remedy = 'Ignore it, or give its owner a toJSON method',
): ChangeCheckError {
  return new ChangeCheckError('NOT_JSON', pathOf(place), `JSON cannot hold ${what}. ${remedy}`);
}

export function jsonKey(key: unknown, place: Place): string {
  if (typeof key === 'string' || typeof key === 'number') return `${key}`;
  throw notJson('a Map key that is not a string or a number', place);
}

/** A live value in the form that a record would hold it by reference, so that it is read on demand. */
export function unread(value: unknown, scope: Scope): unknown {
  return isObject(value) ? outsideNode(Kind.Reference, value, scope) : value;
}

/** An object that is being converted, or a call of its `toJSON` with one key. */
export interface Occurrence {
  object: object;
  name?: string;
}

/** A container whose entries are being converted. */
interface Frame extends Content {
  place: DocumentPlace;
  occurrences: Occurrence[];
  document: object;
  next: number;
  sizeAtStart: number;
}

export abstract class Serializer {
  readonly #frames: Frame[] = [];
  #above = new PairMap<object, string | undefined, boolean>();
  /**
   * Sharing can make a document exponentially larger than its objects. So a first pass counts a
   * large object again without converting it again, and a second is run only if that happened.
   */
  #sizes: PairMap<object, string | undefined, number> | undefined;
  #hasSkipped = false;
  #size = 0;

  constructor(readonly version: Version) {}

  /**
   * The document of a value, or `undefined` if a document has no place for it.
   *
   * @param holder The position of its container. A link back to that, or above it, is a cycle.
   */
  serialize(value: unknown, place = TOP, holder?: Position): unknown {
    if (!isNode(value)) return this.#run(value, place);
    const size = this.#size;
    this.#above = new PairMap();
    for (let above = holder; above; above = above.parent) {
      this.#above.set(sourceOf(above.now as Node), undefined, true);
    }
    this.#sizes = new PairMap();
    this.#hasSkipped = false;
    const document = this.#run(value, place);
    if (!this.#hasSkipped) return document;
    this.#sizes = undefined;
    this.#size = size;
    return this.#run(value, place);
  }

  /** The document of what a position holds now. */
  serializeAt(position: Position, key = position.key): unknown {
    const { parent, depth, now } = position;
    return this.serialize(
      now,
      { parent, key, depth, name: parent ? jsonKey(key, position) : '' },
      parent,
    );
  }

  protected abstract convertPrimitive(value: unknown, place: DocumentPlace): unknown;

  /** Converts an object. A dialect deals with its special ones, and gives the rest to `convertEntries`. */
  protected abstract convertObject(node: Node, place: DocumentPlace): unknown;

  protected convert(value: unknown, place: DocumentPlace): unknown {
    if (isWrittenAsKey(value)) return this.convertEntity(sourceOf(value), place);
    const shown = this.reveal(value);
    if (!isNode(shown)) return this.convertPrimitive(shown, place);
    return typeof sourceOf(shown) === 'function' && !('toJSON' in sourceOf(shown))
      ? undefined
      : this.convertObject(shown, place);
  }

  protected convertEntity(entity: object, place: DocumentPlace): unknown {
    const key = keysOfRedacted.has(entity) ? keysOfRedacted.get(entity) : keyOfEntity(entity);
    if (!isNullish(key)) return this.convert(unread(key, NO_OPTIONS), place);
    const message = 'it links to an entity that has no key yet. Save that entity first';
    throw new ChangeCheckError('NOT_JSON', pathOf(place), message);
  }

  /** Looks through what a comparison stops at. A checker is read under its own options. */
  protected reveal(value: unknown): unknown {
    if (!isNode(value)) return value;
    const kind = kindOfNode(value);
    if (kind === Kind.Keyed) return this.reveal(keyedValueOf(value));
    const source = sourceOf(value);
    const recorded = kind === Kind.Checker ? this.version(value) : undefined;
    if (recorded) return recorded;
    const isUnreadChecker = kind === Kind.Checker || (kind === Kind.Reference && isChecker(source));
    return isUnreadChecker ? unread(source, scopeOfTarget(source)) : value;
  }

  /**
   * Returns an empty object or array, which is filled before `serialize` returns.
   *
   * @param call The call of `toJSON` that gave this node. A `toJSON(key)` may return just an id when
   * the key is `parent`, so meeting an object again is a cycle only under the same key.
   */
  protected convertEntries(node: Node, place: DocumentPlace, call?: Occurrence): unknown {
    const own = { object: sourceOf(node) };
    const occurrences: Occurrence[] = call ? [call, own] : [own];
    if (occurrences.some(({ object, name }) => this.#above.get(object, name))) {
      throw notJson('a cycle', place, DECLARE_THE_LINK);
    }
    if (place.depth >= MAX_DEPTH) throw limitError('JSON depth (1,000)', place);
    const knownSize = this.#sizes?.get(occurrences[0].object, occurrences[0].name);
    if (knownSize) {
      this.#count(knownSize, place);
      this.#hasSkipped = true;
      return null;
    }

    const sizeAtStart = this.#size;
    const kind = kindOfNode(node) === Kind.Reference ? liveKindOf(own.object) : kindOfNode(node);
    const { keys, values } = this.#open(node, kind, place);
    const document = keys && kind !== Kind.Set ? {} : [];
    for (const { object, name } of occurrences) this.#above.set(object, name, true);
    this.#frames.push({ keys, values, place, occurrences, document, next: 0, sizeAtStart });
    return document;
  }

  #run(value: unknown, place: DocumentPlace): unknown {
    this.#frames.length = 0;
    const document = this.convert(value, place);
    for (let frame = this.#frames.at(-1); frame; frame = this.#frames.at(-1)) {
      if (frame.next < frame.values.length) this.#convertEntry(frame, frame.next++);
      else this.#close(this.#frames.pop()!);
    }
    return document;
  }

  #convertEntry({ keys, values, place: parent, document }: Frame, index: number): void {
    const key = keys ? keys[index] : index;
    const depth = parent.depth + 1;
    if (Array.isArray(document)) {
      document.push(this.convert(values[index], { parent, key, depth, name: `${index}` }) ?? null);
      return;
    }
    const place = { parent, key, depth, name: jsonKey(key, { parent, key }) };
    if (Object.hasOwn(document, place.name)) throw notJson('two Map keys with one name', place);
    const entry = this.convert(values[index], place);
    if (entry !== undefined) put(document, place.name, entry);
  }

  #close({ occurrences, sizeAtStart }: Frame): void {
    for (const { object, name } of occurrences) this.#above.set(object, name, false);
    const size = this.#size - sizeAtStart;
    if (size > WORTH_COUNTING) this.#sizes?.set(occurrences[0].object, occurrences[0].name, size);
  }

  #open(node: Node, kind: Kind, place: DocumentPlace): Content {
    const source = sourceOf(node);
    const isLive = kindOfNode(node) === Kind.Reference;
    // A live array is counted before it is read: a sparse one may be far larger than its memory.
    const length =
      isLive && (kind === Kind.Array || ArrayBuffer.isView(source))
        ? ((source as unknown[]).length ?? 0)
        : 0;
    this.#count(length, place);
    const content = contentToWrite(node);
    this.#count(content.values.length - length, place);
    return content;
  }

  #count(values: number, place: DocumentPlace): void {
    this.#size += values;
    if (this.#size > MAX_VALUES) throw limitError('JSON values (20,000,000)', place);
  }
}

/** An entity that an option names is written whole, as any other checker under that option is. */
function isWrittenAsKey(value: unknown): value is Node {
  if (!isNodeOf(Kind.Reference, value)) return false;
  if (!isEntity(sourceOf(value))) return keysOfRedacted.has(sourceOf(value));
  const scope = scopeOfNode(value);
  return !scope.byReference && !scope.keyRuleFor(sourceOf(value));
}

/** A built-in value that has no `toJSON` shows its keys, as any object does. */
function liveKindOf(source: object): Kind {
  const { kind } = typeOf(source);
  return kind === Kind.Leaf ? Kind.Object : kind;
}

/** The entries of a container, which are read now if it is only held by reference. */
export function contentToWrite(node: Node): Content {
  if (kindOfNode(node) !== Kind.Reference) return contentOf(node);
  const [source, scope] = [sourceOf(node), scopeOfNode(node)];
  const { keys, values } = readContent(source, liveKindOf(source), scope);
  return {
    keys,
    values: values.map((value, index) => unread(value, scope.at(keys ? keys[index] : index))),
  };
}
