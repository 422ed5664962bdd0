// How a merge and the setters of a user's class work together to keep the baseline what the store holds.
import { stateOf } from '../checker/state.js';
import { type Comparer, sameRecordedValue } from '../compare/comparer.js';
import type { Versions } from '../compare/versions.js';
import { type Alteration, nearestWay, type Way } from '../edit/alterations.js';
import { comparerBelow } from '../edit/capture-below-holders.js';
import type { Editor, Incoming } from '../edit/editor.js';
import type { Moment } from '../edit/moment.js';
import { isUnrecordedAccessor, valueAlong } from '../records/entries.js';
import { isContainerNode } from '../records/node-kinds.js';
import { type Node, sourceOf } from '../records/node.js';
import { nodesUnder } from '../records/walk.js';
import { classInfoOf } from '../values/classes.js';
import { getOrCreate } from '../values/maps.js';
import { MISSING } from '../values/primitives.js';
import { hasChangedWhole } from './accessors.js';
import type { Sides } from './lists.js';
import { captureLike } from './matcher.js';
import type { NextBaselines } from './next-baselines.js';
import type { LazyOutput } from './output.js';
import type { Route } from './route.js';
import { runSetterOnCopy } from './setter-on-copy.js';
import type { Merging, Task } from './types.js';

interface ObjectSides {
  base: Node;
  ours: Node;
  owner: object;
  /** They have the same two sides of the checkers in it. */
  versions: Versions;
}

/** Tells the setters of one object what a merge knows, and takes what they alter into the next baseline. */
class IncomingValues implements Incoming {
  readonly named = new Set<unknown>();
  readonly merged = new Set<unknown>();
  readonly #containersByRoot = new Map<Node, Map<object, Node>>();
  #comparer: Comparer | undefined;

  constructor(
    readonly editor: Editor,
    readonly next: NextBaselines,
    readonly sides: ObjectSides,
  ) {}

  readonly wasEdited = (place: Alteration): boolean => {
    const [base, ours] = [this.#wayIn('before', place), this.#wayIn('after', place)];
    if (!base || !ours) return true;
    this.#comparer ??= comparerBelow(this.editor, this.sides.versions);
    return !this.#comparer.same(valueAlong(base.from, base.keys), valueAlong(ours.from, ours.keys));
  };

  countAsStored(before: Moment, write: () => Alteration[]): void {
    // A version records a checker when it is first asked, which must not be after the setter has run.
    for (const { checker } of before.checkers.values()) this.sides.versions.after(checker);
    const state = stateOf(this.sides.owner);
    const { marks } = state;
    for (const place of write()) {
      if (this.wasEdited(place)) continue;
      const { from, keys } = this.#wayIn('before', place)!;
      this.next.revisions.ofNode(from).setAt(keys, place.after);
    }
    if (state.marks !== marks) this.next.countMarks(state, state.marks - marks);
  }

  /** The way to a place from the nearest container that one side has too. A new checker has none. */
  #wayIn(side: 'before' | 'after', { checker, ways }: Alteration): Way | undefined {
    const { base, ours, versions } = this.sides;
    const root = checker ? versions[side](checker) : side === 'before' ? base : ours;
    if (!root) return undefined;
    const nodeOf = (object: object) =>
      getOrCreate(this.#containersByRoot, root, containersIn).get(object);
    return nearestWay(ways.slice(0, -1), nodeOf) ?? { from: root, keys: ways.at(-1)!.keys };
  }
}

/** A subclass's fields have a node of the same object, which is reached through that of its entries. */
function containersIn(root: Node): Map<object, Node> {
  const nodes = nodesUnder([root], isContainerNode);
  return new Map(nodes.toReversed().map((node) => [sourceOf(node), node]));
}

/**
 * Makes the setters of an editor's object treat `names` as a store's values.
 *
 * @param sides The object as the baseline has it and as it is, and the target or checker whose record has it.
 */
export function expectIncoming(
  editor: Editor,
  names: Iterable<unknown>,
  next: NextBaselines,
  sides: ObjectSides,
): void {
  if (!classInfoOf(editor.object).hasSetters) return;
  editor.incoming ??= new IncomingValues(editor, next, sides);
  for (const name of names) editor.incoming.named.add(name);
}

/**
 * The baseline, the target and the store at an accessor that is not recorded. On a marked checker, the
 * baseline of a setter that cannot run on a copy may be out of date, and an edit must not pass for it.
 */
export function sidesOfAccessor(
  task: Task,
  name: string,
  stored: unknown,
  merging: Merging,
): Sides {
  const { base, ours, around } = task;
  const sides = merging.accessors.sidesOf(base, sourceOf(ours ?? base), name, around);
  if (ours && hasChangedWhole(merging.versions, around.target) && !merging.isEdited(sides)) {
    const values = { old: sides.base, stored: captureLike(base, stored) };
    if (!runSetterOnCopy(merging.next.version, base, name, values).hasEnded) sides.base = MISSING;
  }
  return { ...sides, stored };
}

/**
 * Where the user has edited an accessor, the live object's setter is not given the store's value.
 * The fields behind it must come to have that in the baseline all the same.
 */
export function followThroughSetter(
  { base, ours, stored, around }: Task,
  sides: Sides,
  route: Route,
  output: LazyOutput,
  merging: Merging,
): void {
  const { key } = route;
  const isUnknown = sides.base === MISSING;
  if (ours && !isUnknown && !merging.isEdited(sides)) return;
  const { editor, revision } = output.open();
  if (!isUnknown) editor?.incoming?.merged.add(key);
  merging.next.revisions.afterTheOthers((revised) => {
    const value = revised(revision.entries.has(key) ? revision.entries.get(key) : sides.base);
    if (isUnrecordedAccessor(base, key)) route.stored = { value };
    if (value === sides.base || (ours && isUnknown)) return;
    const values = { old: sides.base, stored: value };
    const { edits, hasEnded } = runSetterOnCopy(merging.next.version, base, key as string, values);
    // Otherwise the old value would read clean, although the store has another.
    if (!hasEnded && isUnrecordedAccessor(base, key)) merging.next.mark(stateOf(around.target));
    for (const { field, way, after } of edits) {
      if (Object.hasOwn(stored, field as string) && !sameRecordedValue(after, value)) continue;
      const { revisions } = merging.next;
      (way.from === base ? revision : revisions.ofNode(way.from)).setAt(way.keys, after);
    }
  });
}
