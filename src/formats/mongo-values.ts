// What goes into a MongoDB update for each value. The driver stores an instance by its own fields, so
// one is given to it as it is only where that is all of it, and needs no converting.
import { NOTHING_RECORDED, type Version } from '../compare/versions.js';
import { Copier, copiesFaithfully } from '../copy/copier.js';
import { isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, scopeOfNode, sourceOf } from '../records/node.js';
import { classInfoOf } from '../values/classes.js';
import { ChangeCheckError } from '../values/errors.js';
import { hasToJson } from '../values/instances.js';
import { isCheckerOrHidesIt, isCollection, isInstance, Kind, typeOf } from '../values/kinds.js';
import { type LeafName, readLeaf } from '../values/leaves.js';
import { pathOf, type Place } from '../values/paths.js';
import { type Dictionary, isObject } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';
import { contentToWrite, type DocumentPlace, Serializer, unread } from './serializer.js';

/** The driver knows how to store an instance, such as an ObjectId, and we do not. */
export function isForTheDriver(node: Node): boolean {
  const source = sourceOf(node);
  return isObject(source) && isInstance(source) && !isCheckerOrHidesIt(source);
}

export function hasToBson(value: object): value is { toBSON(): unknown } {
  return typeof (value as Dictionary).toBSON === 'function';
}

/** BSON would store any other as `{}`. */
function isKnownToBson(leaf: object): boolean {
  const { name } = typeOf(leaf);
  return name === 'Date' || name === 'RegExp' || (ArrayBuffer.isView(leaf) && 'length' in leaf);
}

export class MongoSerializer extends Serializer {
  readonly #leaves = new Copier({ contentOf: NOTHING_RECORDED });

  /** @param copy In a save, it gives an instance as it was when the write started. */
  constructor(
    version: Version,
    readonly copy: (node: Node) => unknown,
  ) {
    super(version);
  }

  /** What an instance or a checker gives in place of its fields, if those would not do. */
  ownFormOf(node: Node, place: Place): { form: unknown } | undefined {
    const source = sourceOf(node);
    if (!isInstance(source)) return undefined;
    if (hasToBson(source)) return { form: (this.#instanceOf(node) as typeof source).toBSON() };
    const keys = contentToWrite(node).keys!;
    const { hasPrivateState } = classInfoOf(source);
    if (keys.length > 0 && !(hasPrivateState && isForTheDriver(node))) return undefined;
    if (hasToJson(source)) {
      const form = source.toJSON('');
      const showsMore = !isObject(form) || Object.keys(form).some((key) => !keys.includes(key));
      return showsMore || keys.length === 0 ? { form } : undefined;
    }
    if (keys.length > 0 || !hasPrivateState) return undefined;
    const message = 'all its state is private. Give it a toBSON or a toJSON method, or use include';
    throw new ChangeCheckError('NOT_JSON', pathOf(place), message);
  }

  protected override convert(value: unknown, place: DocumentPlace): unknown {
    const isKeyedInstance = isNodeOf(Kind.Keyed, value) && isForTheDriver(value);
    return isKeyedInstance && this.#goesAsItIs(value)
      ? this.#instanceOf(value)
      : super.convert(value, place);
  }

  protected convertPrimitive(value: unknown): unknown {
    return typeof value === 'symbol' ? undefined : value;
  }

  protected convertObject(node: Node, place: DocumentPlace): unknown {
    const { kind, name } = typeOf(sourceOf(node));
    if (kind === Kind.Leaf) {
      const leaf = this.#leaves.copy(node) as object;
      return isKnownToBson(leaf) ? leaf : readLeaf(name as LeafName, leaf);
    }
    if (isForTheDriver(node) && this.#goesAsItIs(node)) return this.#instanceOf(node);
    const own = this.ownFormOf(node, place);
    if (!own || own.form === sourceOf(node)) return this.convertEntries(node, place);
    return this.convert(unread(own.form, NO_OPTIONS), place);
  }

  /** A copy lacks private state, so such an instance stays live. */
  #instanceOf(node: Node): unknown {
    const staysLive = kindOfNode(node) === Kind.Object && !copiesFaithfully(node);
    return staysLive ? sourceOf(node) : this.copy(node);
  }

  #goesAsItIs(instance: Node): boolean {
    if (hasToBson(sourceOf(instance))) return true;
    const seen = new Set<object>();
    const parts: unknown[] = [instance];
    for (const part of parts) {
      const node = this.reveal(part);
      if (node === undefined) return false;
      if (!isNode(node)) continue;
      const source = sourceOf(node);
      if (seen.has(source) || '_bsontype' in source || typeof source === 'function') continue;
      if (needsConverting(node)) return false;
      seen.add(source);
      if (hasToBson(source) || typeOf(source).kind === Kind.Leaf) continue;
      for (const value of contentToWrite(node).values) parts.push(value);
    }
    return true;
  }
}

function needsConverting(node: Node): boolean {
  const source = sourceOf(node);
  const { kind, isCustom } = typeOf(source);
  if (kind === Kind.Leaf) return !isKnownToBson(source);
  const keys = Object.keys(source);
  const mayHideState = isCustom && (classInfoOf(source).hasPrivateState || keys.length === 0);
  return (
    isCollection(kind) ||
    isCheckerOrHidesIt(source) ||
    mayHideState ||
    keys.some((key) => scopeOfNode(node).at(key).isIgnored)
  );
}
