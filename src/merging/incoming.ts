import { stateOf } from '../checker/state.js';
import { sameRecordedValue } from '../compare/comparer.js';
import type { Alteration } from '../edit/alterations.js';
import type { Editor, Incoming } from '../edit/editor.js';
import { valueAlong } from '../records/entries.js';
import type { Node } from '../records/node.js';
import type { NextBaselines } from './next-baselines.js';

/** Tells the setters of one object what a merge knows, and takes what they alter into the next baseline. */
export class IncomingValues implements Incoming {
  readonly named = new Set<unknown>();
  readonly merged = new Set<unknown>();

  /** @param owner The target or checker whose record has the object. */
  constructor(
    readonly next: NextBaselines,
    readonly owner: object,
    readonly base: Node,
    readonly ours: Node,
  ) {}

  readonly wasEdited = (path: unknown[]): boolean =>
    !sameRecordedValue(valueAlong(this.base, path), valueAlong(this.ours, path));

  countAsStored(write: () => Alteration[]): void {
    const state = stateOf(this.owner);
    const { marks } = state;
    for (const { path, after } of write()) {
      if (!this.wasEdited(path)) this.next.revisions.ofNode(this.base).setAt(path, after);
    }
    if (state.marks !== marks) this.next.countMarks(state, state.marks - marks);
  }
}

/** Makes the setters of an editor's object treat `names` as a store's values. */
export function expectIncoming(
  editor: Editor,
  names: Iterable<unknown>,
  create: () => IncomingValues,
): IncomingValues {
  const incoming = (editor.incoming ??= create()) as IncomingValues;
  for (const name of names) incoming.named.add(name);
  return incoming;
}
