// What the saves of a transaction did, so that it can be taken back.
import { Inquiry } from '../checker/ask.js';
import {
  type Baselines,
  mark,
  restoreStanding,
  standingOf,
  stateOfNode,
} from '../checker/baselines.js';
import { type Standing, type State, stateOf } from '../checker/state.js';
import { sameRecord } from '../compare/comparer.js';
import { assign, byKey, isIdentical, read, writeLevel } from '../going-back/write.js';
import { withValues } from '../merging/revisions.js';
import type { MergeWrite } from '../merging/types.js';
import { type Content, isNode, type Node, outsideNode, sourceOf } from '../records/node.js';
import { captureValue, recordOf } from '../records/record.js';
import { sameIdentity } from '../values/identity.js';
import { Kind } from '../values/kinds.js';
import { attempt, type Dictionary, isObject, MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';

export class UndoLog {
  readonly #steps: (() => void)[] = [];
  #stepsOfEarlierSaves = 0;
  readonly #movedByOthers = new Set<State>();

  /** Runs `set`, which assigns to one field. */
  ofField(object: object, key: string, scope: Scope, set: () => void): void {
    const old = fieldOf(object, key);
    set();
    const isAsAssigned = watchValue(fieldOf(object, key), object, scope);
    this.#steps.push(() => {
      if (!isAsAssigned(fieldOf(object, key))) return;
      if (old === MISSING) delete (object as Dictionary)[key];
      else assign(object, key, old);
    });
  }

  /** Runs `apply`, which carries out the writes of a merge. */
  ofWrites(writes: MergeWrite[], apply: () => void): void {
    const olds = writes.map(read);
    apply();
    writes.forEach((write, index) => {
      this.#steps.push(
        write.keys.length > 0 ? undoOfEntries(write, olds[index]) : undoOfList(write, olds[index]),
      );
    });
  }

  /** Notes the baselines that are about to be committed, after the values that were assigned for them. */
  ofCommit(baselines: Baselines): void {
    // During a write, it is the flight that knows what the store holds.
    const moves = Array.from(baselines, ([state, to]) => ({
      state,
      to,
      from: standingOf(state.flight?.standing ?? state),
    }));
    // An assigned checker is only known to be unedited while it still has its new baseline.
    this.#steps.splice(this.#stepsOfEarlierSaves, 0, () => {
      for (const { state, from, to } of moves) this.#moveBack(state, from, to);
    });
    this.#stepsOfEarlierSaves = this.#steps.length;
  }

  #moveBack(state: State, from: Standing, committed: State['baseline']): void {
    if (state.baseline !== committed || state.flight) this.#movedByOthers.add(state);
    restoreStanding(state, from);
    if (state.flight) state.flight.standing = from;
  }

  /** An assigned value that will not go back, as on a frozen object, is left as a change. */
  rollBack(): void {
    for (const step of this.#steps.toReversed()) attempt(step);
    // What the store holds of these is not known, so they are to be written whole.
    this.#movedByOthers.forEach(mark);
  }
}

/** It reads through accessors, since `assign` writes through them. */
function fieldOf(object: object, key: string): unknown {
  const isThere = Object.hasOwn(object, key) || (key in object && !(key in Object.prototype));
  return isThere ? (object as Dictionary)[key] : MISSING;
}

/** Returns a test of whether a place still has this very value, with nothing edited inside it. */
function watchValue(value: unknown, holder: object, scope: Scope): (now: unknown) => boolean {
  // A link back to the holder is not part of the value.
  const link = outsideNode(Kind.Reference, holder, scope);
  const around = {
    target: {},
    scope,
    nodeAbove: (object: object) => (object === holder ? link : undefined),
  };
  const capture = (): unknown =>
    isObject(value) ? captureValue(value, scope, undefined, around) : value;
  const then = capture();
  return (now) => {
    if (!sameIdentity(now, value)) return false;
    const present = capture();
    if (!isNode(then) || !isNode(present)) return true;
    const inquiry = new Inquiry();
    inquiry.passOver(stateOf(holder));
    const isEdited = (checker: Node): boolean =>
      inquiry.isChanged(sourceOf(checker), stateOfNode(checker).baseline);
    return sameRecord(then, present) && !recordOf(present).checkers.some(isEdited);
  };
}

function undoOfEntries(write: MergeWrite, old: Content): () => void {
  const entryIn = (entries: Map<unknown, unknown>, key: unknown): unknown =>
    entries.has(key) ? entries.get(key) : MISSING;
  const [before, after] = [byKey(old), byKey(read(write))];
  const tests = write.keys.map((key) =>
    watchValue(entryIn(after, key), write.object, write.scope.at(key)),
  );
  return () => {
    const present = read(write);
    const entries = byKey(present);
    const unedited = write.keys.filter((key, index) => tests[index](entryIn(entries, key)));
    writeLevel({
      ...write,
      wanted: withValues(
        present,
        unedited.map((key) => [key, entryIn(before, key)]),
      ),
    });
  };
}

function undoOfList(write: MergeWrite, old: Content): () => void {
  const after = read(write);
  const kept = new Set(old.values);
  const taken = after.values.filter((value) => !kept.has(value));
  const tests = taken.map((value) => watchValue(value, write.object, write.scope.at(0)));
  return () => {
    const isUnedited =
      isIdentical(write.kind, read(write), after) &&
      taken.every((value, index) => tests[index](value));
    if (isUnedited) writeLevel({ ...write, wanted: old });
  };
}
