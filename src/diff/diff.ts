// Lists where two versions differ. Whether they do is for the Comparer to say.
import { alike, hideADifference, isUntouched } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import { Fingerprints } from '../compare/fingerprints.js';
import { openLinkToTarget, Verdict, type Versions } from '../compare/versions.js';
import {
  fieldsOf,
  keyAt,
  keysOf,
  leafContentOf,
  sizeOf,
  valueAt,
  valueUnder,
} from '../records/content.js';
import { kindOfNode } from '../records/node-kinds.js';
import { isNode, type Node, sourceOf } from '../records/node.js';
import { classInfoOf } from '../values/classes.js';
import { Kind } from '../values/kinds.js';
import { sameContent } from '../values/leaves.js';
import type { Place } from '../values/paths.js';
import { MISSING, sameValues } from '../values/primitives.js';
import { align, type Alignment, originAt } from './align.js';
import type { Edit } from './edit-script.js';

/** One place in the target, with what each version has there: a primitive, a node or MISSING. */
export interface Position extends Place {
  parent: Position | undefined;
  key: unknown;
  depth: number;
  old: unknown;
  now: unknown;
}

export interface Difference extends Position {
  type: 'add' | 'remove' | 'replace' | 'move';
  /** If it inserts, removes or moves an element of an array. */
  edit: Edit | undefined;
}

export function positionOfTarget({ target }: Versions): Position {
  return { parent: undefined, key: undefined, depth: 0, old: target, now: target };
}

export function positionUnder(
  parent: Position,
  key: unknown,
  old: unknown,
  now: unknown,
): Position {
  return { parent, key, depth: parent.depth + 1, old, now };
}

/**
 * The walk that every description of changes shares. Subclasses say how often a shared object is
 * described, and what is never gone into.
 */
export abstract class Diff {
  protected readonly comparer: Comparer;
  protected readonly found: Difference[] = [];
  readonly #pending: Position[] = [];
  /** The containers from the target down to the one that was entered last, by depth. */
  readonly #trail: Position[] = [];
  #fingerprints: Fingerprints | undefined;

  constructor(
    readonly versions: Versions,
    comparer = new Comparer(versions),
  ) {
    this.comparer = comparer;
  }

  /** The differences at and under `start`. A link back to a position above it is not followed. */
  run(start = positionOfTarget(this.versions)): Difference[] {
    for (let above = start.parent; above; above = above.parent) {
      this.#trail[above.depth] = above;
      this.claim(above);
    }
    for (let next: Position | undefined = start; next; next = this.#pending.pop()) {
      this.#visit(next);
    }
    return this.found;
  }

  /** Whether the two nodes at this position are still to be described. If so, they now count as such. */
  protected abstract claim(position: Position): boolean;

  /** Whether an entry can be passed over unseen. */
  protected skips(old: unknown, now: unknown): boolean {
    return isUntouched(old, now);
  }

  /** Describes two alike containers. */
  protected describe(position: Position): void {
    const old = position.old as Node;
    const now = position.now as Node;
    if (kindOfNode(old) === Kind.Array) this.describeArray(position, this.align(old, now));
    else if (kindOfNode(old) !== Kind.Leaf) this.#describeEntries(position, old, now);
    else if (!sameContent(leafContentOf(old), leafContentOf(now))) return this.report(position);
    this.describeFields(position);
  }

  protected describeFields(position: Position): void {
    const old = fieldsOf(position.old as Node);
    const now = fieldsOf(position.now as Node);
    if (old && now) this.#describeEntries(position, old, now);
  }

  protected describeArray(position: Position, alignment: Alignment): void {
    const old = position.old as Node;
    const now = position.now as Node;
    for (const edit of alignment.edits) {
      const element = valueAt(edit.type === 'remove' ? old : now, edit.element);
      this.report(positionUnder(position, edit.at, element, element), edit);
    }
    for (let index = 0, size = sizeOf(now); index < size; index++) {
      const origin = originAt(alignment, index);
      if (origin >= 0) this.#queue(position, index, valueAt(old, origin), valueAt(now, index));
    }
  }

  protected align(old: Node, now: Node): Alignment {
    return align(old, now, this.comparer, () => this.#fingerprintsHere());
  }

  protected report({ parent, key, depth, old, now }: Position, edit?: Edit): void {
    const type = edit?.type ?? (old === MISSING ? 'add' : now === MISSING ? 'remove' : 'replace');
    this.found.push({ parent, key, depth, old, now, type, edit });
  }

  /** Whether `earlier` is one of the containers that `position` lies in. */
  protected isAbove(earlier: Position, position: Position): boolean {
    return earlier.depth < position.depth && this.#trail[earlier.depth] === earlier;
  }

  #visit(position: Position): void {
    const { old, now } = position;
    if (!alike(old, now, this.versions.answers)) {
      const opened = openLinkToTarget(this.versions, old, now);
      return opened ? this.#visit({ ...position, ...opened }) : this.report(position);
    }
    if (!isNode(old) || !isNode(now)) return;
    switch (kindOfNode(old)) {
      case Kind.Checker:
        return this.#visitChecker(position, old);
      case Kind.Reference:
      case Kind.Keyed:
        if (!this.comparer.same(old, now)) this.#reportOnce(position);
        return;
      default:
        if (this.#differsOnlyAsAWhole(old, now)) this.report(position);
        else this.#enter(position);
    }
  }

  #visitChecker(position: Position, checker: Node): void {
    const verdict = this.versions.verdictOf(checker);
    if (verdict === Verdict.ChangedWhole) {
      this.#reportOnce(position);
    } else if (verdict === Verdict.ByRecords) {
      const old = this.versions.before(checker);
      const now = this.versions.after(checker);
      if (!this.skips(old, now)) this.#enter({ ...position, old, now });
    }
  }

  #reportOnce(position: Position): void {
    if (this.claim(position)) this.report(position);
  }

  /** Two instances that call themselves different, for a reason that their fields may not show. */
  #differsOnlyAsAWhole(old: Node, now: Node): boolean {
    if (!hideADifference(old, now, this.versions.answers)) return false;
    return classInfoOf(sourceOf(old)).hasPrivateState || this.comparer.sameFields(old, now);
  }

  #enter(position: Position): void {
    if (!this.claim(position)) return;
    while (this.#trail.length > position.depth) this.#dropAncestor(this.#trail.pop()!);
    this.#trail.push(position);
    this.#addAncestor(position);
    const first = this.#pending.length;
    this.describe(position);
    // The entries were queued in their order, and a stack gives back the last one first.
    reverseFrom(this.#pending, first);
  }

  #describeEntries(position: Position, old: Node, now: Node): void {
    const hasSameKeys = sameValues(keysOf(old)!, keysOf(now)!);
    // Removals come first, because the Map keys 1 and '1' are one key in JSON.
    for (let index = 0; !hasSameKeys && index < sizeOf(old); index++) {
      const key = keyAt(old, index);
      if (valueUnder(now, key) === MISSING) {
        this.#queue(position, key, valueAt(old, index), MISSING);
      }
    }
    for (let index = 0, size = sizeOf(now); index < size; index++) {
      const key = keyAt(now, index);
      const oldValue = hasSameKeys ? valueAt(old, index) : valueUnder(old, key);
      this.#queue(position, key, oldValue, valueAt(now, index));
    }
  }

  #queue(parent: Position, key: unknown, old: unknown, now: unknown): void {
    if (!this.skips(old, now)) this.#pending.push(positionUnder(parent, key, old, now));
  }

  #fingerprintsHere(): Fingerprints {
    if (!this.#fingerprints) {
      this.#fingerprints = new Fingerprints();
      for (const position of this.#trail) this.#addAncestor(position);
    }
    return this.#fingerprints;
  }

  #dropAncestor({ old, now }: Position): void {
    this.#fingerprints?.ancestors.delete(sourceOf(old as Node));
    this.#fingerprints?.ancestors.delete(sourceOf(now as Node));
  }

  #addAncestor({ old, now }: Position): void {
    this.#fingerprints?.ancestors.add(sourceOf(old as Node));
    this.#fingerprints?.ancestors.add(sourceOf(now as Node));
  }
}

function reverseFrom(list: unknown[], first: number): void {
  for (let low = first, high = list.length - 1; low < high; low++, high--) {
    const item = list[low];
    list[low] = list[high];
    list[high] = item;
  }
}
