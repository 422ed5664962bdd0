// The user moves a card from `todo` to `done` and edits it, while the store edits it in `todo`.
// Taking the store's side must put a copy into `todo`, or it would overwrite the card in `done`.
import { SinceBaseline } from '../checker/since-baseline.js';
import { sameRecordedValue } from '../compare/comparer.js';
import { identityToken } from '../compare/pairing.js';
import { contentIn, type Version, type Versions } from '../compare/versions.js';
import type { HeldElsewhere } from '../edit/restore.js';
import { isAsRecorded } from '../edit/write.js';
import { entriesOf } from '../records/entries.js';
import { isContainerNode, isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { type Node, sourceOf } from '../records/node.js';
import { captureAlone } from '../records/record.js';
import { Ancestors, nodesUnder } from '../records/walk.js';
import { hasClassSetter } from '../values/classes.js';
import { identityOf } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { liveField, sameValue } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';

/** Which of the objects in a stored value are also held outside its place, which the keys lead to. */
export function heldElsewhere(
  { target, before }: Versions,
  { stored, storedKeys, liveKeys }: { stored: Node; storedKeys: unknown[]; liveKeys: unknown[] },
  original: { value: unknown; version: Version },
): HeldElsewhere {
  const inside = new Set(objectsUnder([stored], before));
  const { after } = new SinceBaseline(sourceOf(target));
  const outsideNow = objectsOutside(target, liveKeys, after).filter((object) => inside.has(object));
  const outsideThen = new Set(
    outsideNow.length > 0 ? objectsOutside(target, storedKeys, before) : [],
  );
  return {
    shared: new Set(outsideNow.filter((object) => outsideThen.has(object))),
    moved: new Set([
      ...outsideNow.filter((object) => !outsideThen.has(object)),
      ...editedAfterLeaving(original.value, original.version, objectsUnder([target], after)),
    ]),
  };
}

/**
 * What has left the target may have gone to another, which we cannot see. An edit suggests that it
 * has, and then none of it is reused.
 */
function editedAfterLeaving(original: unknown, version: Version, stillHeld: object[]): object[] {
  const held = new Set(stillHeld);
  const left = nodesUnder([original], isHeld, version).filter(
    (node) => !held.has(identityOf(sourceOf(node))),
  );
  const wasEdited = (node: Node): boolean =>
    (isContainerNode(node) || isNodeOf(Kind.Leaf, node)) && !isAsRecorded(node);
  return left.some(wasEdited) ? (left.map(identityToken) as object[]) : [];
}

function objectsOutside(target: Node, path: unknown[], version: Version): object[] {
  const ancestors = new Ancestors();
  const others: unknown[] = [];
  let holder = version(target);
  for (const name of path) {
    if (!holder) break;
    ancestors.add(sourceOf(holder));
    const entries = entriesOf(holder);
    const isBacking = backingTest(holder, name);
    for (const { key, value } of entries) {
      if (!sameValue(key, name) && !isBacking(key)) others.push(value);
    }
    holder = contentIn(version, entries.find(({ key }) => sameValue(key, name))?.value);
  }
  return objectsUnder(others, version, ancestors);
}

/** The field behind an accessor is the same place, and not another. */
function backingTest(holder: Node, name: unknown): (key: unknown) => boolean {
  const object = sourceOf(holder);
  if (!hasClassSetter(object, name)) return () => false;
  const read = (key: unknown): unknown => captureAlone(liveField(object, key), NO_OPTIONS);
  const value = read(name);
  return (key) => sameRecordedValue(read(key), value);
}

/** A link does not hold its object, so it does not count. */
const isHeld = (node: Node): boolean => kindOfNode(node) !== Kind.Reference;

function objectsUnder(values: unknown[], version: Version, ancestors = new Ancestors()): object[] {
  const passes = (node: Node): boolean => isHeld(node) && !ancestors.has(sourceOf(node));
  return nodesUnder(values, passes, version).map((node) => identityOf(sourceOf(node)));
}
