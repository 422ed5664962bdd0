// The user moves a card from `todo` to `done` and edits it, while the store edits it in `todo`.
// Taking the store's side must put a copy into `todo`, or it would overwrite the card in `done`.
import { SinceBaseline } from '../checker/since-baseline.js';
import { contentIn, type Version, type Versions } from '../compare/versions.js';
import type { HeldElsewhere } from '../edit/restore.js';
import { entriesOf } from '../records/entries.js';
import { kindOfNode, type Node, sourceOf } from '../records/node.js';
import { Ancestors, nodesUnder } from '../records/walk.js';
import { identityOf } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { sameValue } from '../values/primitives.js';

/** Which of the objects in a stored value are also held outside its place, which the keys lead to. */
export function heldElsewhere(
  { target, before }: Versions,
  stored: Node,
  storedKeys: unknown[],
  liveKeys: unknown[],
): HeldElsewhere {
  const inside = new Set(objectsUnder([stored], before, new Ancestors()));
  const { after } = new SinceBaseline(sourceOf(target));
  const outsideNow = objectsOutside(target, liveKeys, after).filter((object) => inside.has(object));
  const outsideThen = new Set(
    outsideNow.length > 0 ? objectsOutside(target, storedKeys, before) : [],
  );
  return {
    shared: new Set(outsideNow.filter((object) => outsideThen.has(object))),
    moved: new Set(outsideNow.filter((object) => !outsideThen.has(object))),
  };
}

function objectsOutside(target: Node, path: unknown[], version: Version): object[] {
  const ancestors = new Ancestors();
  const others: unknown[] = [];
  let holder = version(target);
  for (const name of path) {
    if (!holder) break;
    ancestors.add(sourceOf(holder));
    const entries = entriesOf(holder);
    for (const { key, value } of entries) if (!sameValue(key, name)) others.push(value);
    holder = contentIn(version, entries.find(({ key }) => sameValue(key, name))?.value);
  }
  return objectsUnder(others, version, ancestors);
}

/** A link does not hold its object, so it does not count. */
function objectsUnder(values: unknown[], version: Version, ancestors: Ancestors): object[] {
  const isHeld = (node: Node): boolean =>
    kindOfNode(node) !== Kind.Reference && !ancestors.has(sourceOf(node));
  return nodesUnder(values, isHeld, version).map((node) => identityOf(sourceOf(node)));
}
