// How a merge and the setters of a user's class work together to keep the baseline what the store holds.
import { stateOf } from '../checker/state.js';
import { sameRecordedValue } from '../compare/comparer.js';
import type { Alteration } from '../edit/alterations.js';
import type { Editor, Incoming } from '../edit/editor.js';
import { isUnrecordedAccessor, valueAlong } from '../records/entries.js';
import type { Node } from '../records/node.js';
import { classInfoOf } from '../values/classes.js';
import { attempt, MISSING } from '../values/primitives.js';
import type { Sides } from './lists.js';
import type { NextBaselines } from './next-baselines.js';
import type { LazyOutput } from './output.js';
import type { Route } from './route.js';
import type { Merging, Task } from './types.js';

interface ObjectSides {
  base: Node;
  ours: Node;
  owner: object;
}

/** Tells the setters of one object what a merge knows, and takes what they alter into the next baseline. */
class IncomingValues implements Incoming {
  readonly named = new Set<unknown>();
  readonly merged = new Set<unknown>();

  constructor(
    readonly next: NextBaselines,
    readonly sides: ObjectSides,
  ) {}

  readonly wasEdited = (path: unknown[]): boolean =>
    !sameRecordedValue(valueAlong(this.sides.base, path), valueAlong(this.sides.ours, path));

  countAsStored(write: () => Alteration[]): void {
    const state = stateOf(this.sides.owner);
    const { marks } = state;
    for (const { path, after } of write()) {
      if (!this.wasEdited(path)) this.next.revisions.ofNode(this.sides.base).setAt(path, after);
    }
    if (state.marks !== marks) this.next.countMarks(state, state.marks - marks);
  }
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
  editor.incoming ??= new IncomingValues(next, sides);
  for (const name of names) editor.incoming.named.add(name);
}

/**
 * Where the user has edited an accessor, the live object's setter is not given the store's value.
 * The fields behind it must come to have that in the baseline all the same.
 */
export function followThroughSetter(
  { base, ours, stored }: Task,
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
    const alterations = attempt(() =>
      merging.accessors.alterationsBySetter(base, key, sides.base, value),
    );
    for (const { path, after } of alterations ?? []) {
      const isNamed = Object.hasOwn(stored, path[0] as string) && !sameRecordedValue(after, value);
      if (!isNamed) revision.setAt(path, after);
    }
  });
}
