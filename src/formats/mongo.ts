import { SinceBaseline } from '../checker/since-baseline.js';
import { NOTHING_RECORDED, type Version, type Versions } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { allEntries } from '../diff/changed-keys.js';
import { type Difference, type Position, positionUnder } from '../diff/diff.js';
import { DocumentDiff } from '../diff/document-diff.js';
import { has, isAbsent, isNodeOf, kindOfNode, type Node, sourceOf } from '../records/node.js';
import { Trait } from '../records/shape.js';
import { entriesOfLive } from '../report/secrets.js';
import { isEntity } from '../values/entities.js';
import { ChangeCheckError } from '../values/errors.js';
import { isCheckerOrHidesIt, isInstance, Kind, typeOf } from '../values/kinds.js';
import { type LeafName, readLeaf } from '../values/leaves.js';
import { reachedFrom } from '../values/maps.js';
import { pathOf } from '../values/paths.js';
import { isObject, MISSING, put } from '../values/primitives.js';
import { type DocumentPlace, jsonKey, Serializer } from './serializer.js';

/**
 * The update operators for MongoDB's `updateOne`.
 *
 * @example
 * const update: MongoUpdate = { $set: { 'lines.0.qty': 3 }, $unset: { note: '' } };
 */
export interface MongoUpdate {
  $set?: Record<string, unknown>;
  $unset?: Record<string, ''>;
}

/** The driver knows how to store an instance, such as an ObjectId, and we do not. */
function isForTheDriver(node: Node): boolean {
  const source = sourceOf(node);
  return isObject(source) && isInstance(source) && !isCheckerOrHidesIt(source);
}

/** BSON would store these as `{}`. */
function toBsonValue(leaf: object): unknown {
  const name = typeOf(leaf).name as LeafName;
  const isKnownToBson =
    name === 'Date' || name === 'RegExp' || (ArrayBuffer.isView(leaf) && 'length' in leaf);
  return isKnownToBson ? leaf : readLeaf(name, leaf);
}

function holdsEntity(instance: object): boolean {
  const objectsIn = (object: object): object[] =>
    '_bsontype' in object || isEntity(object)
      ? []
      : entriesOfLive(object)
          .map(([, value]) => value)
          .filter(isObject);
  return [...reachedFrom(objectsIn(instance), objectsIn)].some(isEntity);
}

class MongoSerializer extends Serializer {
  readonly #leaves = new Copier({ contentOf: NOTHING_RECORDED });

  constructor(
    version: Version,
    readonly instanceOf: (node: Node) => unknown,
  ) {
    super(version);
  }

  protected override convert(value: unknown, place: DocumentPlace): unknown {
    const isKeyedInstance = isNodeOf(Kind.Keyed, value) && isForTheDriver(value);
    return isKeyedInstance ? this.#convertInstance(value, place) : super.convert(value, place);
  }

  protected convertPrimitive(value: unknown): unknown {
    return typeof value === 'symbol' ? undefined : value;
  }

  protected convertObject(node: Node, place: DocumentPlace): unknown {
    if (typeOf(sourceOf(node)).kind === Kind.Leaf) {
      return toBsonValue(this.#leaves.copy(node) as object);
    }
    return isForTheDriver(node)
      ? this.#convertInstance(node, place)
      : this.convertEntries(node, place);
  }

  /** The driver would store an instance by its fields, and an entity among them whole. */
  #convertInstance(node: Node, place: DocumentPlace): unknown {
    const instance = this.instanceOf(node) as object;
    const goesAsItIs = 'toBSON' in instance || !holdsEntity(instance);
    return goesAsItIs ? instance : this.convertEntries(this.reveal(node) as Node, place);
  }
}

/** @param instanceOf Gives what to write for the node of an instance. */
export function writeMongoUpdate(
  versions: Versions,
  instanceOf: (node: Node) => unknown,
): MongoUpdate {
  const isAtom = (node: Node, { depth }: Position): boolean =>
    depth > 0 && has(node, Trait.Unusual) && isForTheDriver(node);
  const differences = new DocumentDiff(versions, { isAtom }).run();
  const serializer = new MongoSerializer(versions.after, instanceOf);
  const $set = {};
  const $unset = {};
  for (const position of placesToWrite(versions, differences)) {
    const path = pathOf(position).join('.');
    const value = position.now === MISSING ? undefined : serializer.serializeAt(position);
    if (value === undefined && !isNodeOf(Kind.Array, position.parent!.now)) {
      // The store gives a new document its `_id`, and refuses to unset that.
      if (path !== '_id' || !isAbsent(position.old)) put($unset, path, '');
    } else {
      put($set, path, value ?? null);
      // The Map keys 1 and '1' are one path, which an update may name only once.
      Reflect.deleteProperty($unset, path);
    }
  }
  const operators = Object.entries({ $set, $unset });
  return Object.fromEntries(operators.filter(([, paths]) => Object.keys(paths).length > 0));
}

/** One position for each path of the update. None lies under another. */
function placesToWrite(versions: Versions, differences: Difference[]): Position[] {
  if (differences.length === 0) return [];
  const now = versions.after(versions.target)!;
  if (kindOfNode(now) !== Kind.Object && kindOfNode(now) !== Kind.Map) {
    throw new ChangeCheckError('NOT_JSON', [], 'a MongoDB document must be an object or a Map');
  }
  const [first] = differences;
  const edited = first.parent
    ? differences.map((difference) => (difference.edit ? difference.parent! : difference))
    : allEntries(versions.before(versions.target), now)
        .filter(({ isField }) => !isField)
        .map((entry) => positionUnder({ ...first, now }, entry.key, entry.old, entry.now));
  const places = new Set(edited.map(nearestNameable));
  return [...places].filter((place) => !hasAncestorIn(places, place));
}

/** A key that a dotted path cannot spell makes its parent go whole. */
function nearestNameable(position: Position): Position {
  let nameable = position;
  for (let step = position; step.parent; step = step.parent) {
    if (/^$|^\$|[.\0]/.test(jsonKey(step.key, step))) nameable = step.parent;
  }
  if (nameable.parent) return nameable;
  const message =
    'an update cannot name a field that is empty, has a dot or starts with $. Rename it';
  throw new ChangeCheckError('NOT_JSON', pathOf(position).slice(0, 1), message);
}

function hasAncestorIn(places: Set<Position>, position: Position): boolean {
  let above = position.parent;
  while (above && !places.has(above)) above = above.parent;
  return above !== undefined;
}

/**
 * What changed, as `$set` and `$unset` for MongoDB's `updateOne`.
 *
 * @example
 * const order = snapshot({ tags: ['a', 'b'], lines: [{ qty: 1 }] });
 * order.tags.shift();
 * order.lines[0].qty = 3;
 * toMongoUpdate(order); // { $set: { tags: ['b'], 'lines.0.qty': 3 } }
 */
export function toMongoUpdate(target: object): MongoUpdate {
  return writeMongoUpdate(new SinceBaseline(target), sourceOf);
}
