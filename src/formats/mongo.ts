import { SinceBaseline } from '../checker/since-baseline.js';
import type { Versions } from '../compare/versions.js';
import { allEntries, type ChangedEntry } from '../diff/changed-keys.js';
import { type Difference, type Position, positionOfTarget, positionUnder } from '../diff/diff.js';
import { DocumentDiff } from '../diff/document-diff.js';
import { valueUnder } from '../records/content.js';
import { hasNamedValues, isAbsent, isNodeOf } from '../records/node-kinds.js';
import { has, isNode, type Node, sourceOf } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { Trait } from '../records/shape.js';
import { ChangeCheckError } from '../values/errors.js';
import { Kind } from '../values/kinds.js';
import { pathOf, ROOT } from '../values/paths.js';
import { MISSING, put } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';
import { hasToBson, isForTheDriver, MongoSerializer } from './mongo-values.js';
import { jsonKey } from './serializer.js';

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

/** @param copy Gives the instance that a node was read from, as it then was. */
export function writeMongoUpdate(versions: Versions, copy: (node: Node) => unknown): MongoUpdate {
  const isAtom = (node: Node, { depth }: Position): boolean =>
    has(node, Trait.Unusual) && (hasToBson(sourceOf(node)) || (depth > 0 && isForTheDriver(node)));
  const differences = new DocumentDiff(versions, { isAtom }).run();
  const serializer = new MongoSerializer(versions.after, copy);
  const $set = {};
  const $unset = {};
  for (const position of placesToWrite(versions, differences, serializer)) {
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
function placesToWrite(
  versions: Versions,
  differences: Difference[],
  serializer: MongoSerializer,
): Position[] {
  if (differences.length === 0) return [];
  const now = checkDocument(versions.after(versions.target));
  const top = { ...positionOfTarget(versions), now };
  const edited = differences[0].parent
    ? differences.map((difference) => (difference.edit ? difference.parent! : difference))
    : allFields(versions.before(versions.target), now, serializer).map((entry) =>
        positionUnder(top, entry.key, entry.old, entry.now),
      );
  const places = new Set(edited.map(nearestNameable));
  return [...places].filter((place) => !hasAncestorIn(places, place));
}

function checkDocument(document: unknown): Node {
  if (isNode(document) && hasNamedValues(document)) return document;
  throw new ChangeCheckError('NOT_JSON', [], 'a MongoDB document must be an object or a Map');
}

/** The fields of a target that is written whole, and those that have gone. */
function allFields(old: Node | undefined, now: Node, serializer: MongoSerializer): ChangedEntry[] {
  const fields = allEntries(old, now).filter(({ isField }) => !isField);
  const showsItsState = fields.length > 0 && !hasToBson(sourceOf(now));
  const own = showsItsState ? undefined : serializer.ownFormOf(now, ROOT);
  if (!own || own.form === sourceOf(now)) return fields;
  const document = checkDocument(captureAlone(own.form, NO_OPTIONS));
  const hasGone = (field: ChangedEntry): boolean =>
    !isAbsent(field.old) && isAbsent(field.now) && valueUnder(document, field.key) === MISSING;
  return [...allEntries(undefined, document), ...fields.filter(hasGone)];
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
