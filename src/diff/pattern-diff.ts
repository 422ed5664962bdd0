import type { Versions } from '../compare/versions.js';
import { sizeOf, valueUnder } from '../records/content.js';
import { isNode, type Node } from '../records/node.js';
import { NO_OPTIONS, patternsUnder, type Scope } from '../values/scope.js';
import { type Alignment, originAt } from './align.js';
import { ChangeDiff } from './change-diff.js';
import { type Position, positionUnder } from './diff.js';
import type { Edit } from './edit-script.js';

/** The differences that a watcher's pattern hears: those at, under or above what it names. */
export class PatternDiff extends ChangeDiff {
  /** What is left of the pattern in each container that has been entered. */
  readonly #matchers = new Map<Position, Scope>();
  /** The indexes that the pattern names in the array being described, and that hold something else. */
  #shifted: number[] = [];

  constructor(
    versions: Versions,
    /** From `patternScope`. */
    readonly pattern: Scope,
    /** It only asks whether an element differs. It guesses about arrays below, so that cycles end. */
    readonly isProbe = false,
  ) {
    super(versions);
  }

  /** A shared object is heard at each place where the pattern asks something else of it. */
  protected override covers(earlier: Position, position: Position): boolean {
    const asksTheSame = this.#matcherAt(earlier) === this.#matcherAt(position);
    return (asksTheSame || this.isAbove(earlier, position)) && super.covers(earlier, position);
  }

  protected override describe(position: Position): void {
    const matcher = this.#matcherAt(position);
    if (matcher === NO_OPTIONS) return;
    this.#matchers.set(position, matcher);
    super.describe(position);
  }

  protected override describeArray(position: Position, alignment: Alignment): void {
    const { numbers } = this.#matcherAt(position);
    this.#shifted = numbers.filter(
      (index) => this.isProbe || this.holdsSomethingElse(position, alignment, index),
    );
    super.describeArray(position, alignment);
  }

  protected override report(position: Position, edit?: Edit): void {
    const isHeard =
      this.#hears(position) ||
      (edit?.from !== undefined && this.#hears({ ...position, key: edit.from })) ||
      (edit && this.#shifted.some((index) => shifts(edit, index)));
    if (isHeard) super.report(position, edit);
  }

  #matcherAt({ parent, key }: Position): Scope {
    const outer = parent && this.#matchers.get(parent);
    if (!outer) return this.pattern;
    return patternsUnder(outer, key);
  }

  #hears(position: Position): boolean {
    const matcher = this.#matcherAt(position);
    // Above the pattern, only an object can have held what the pattern names.
    const heldObject = isNode(position.old) || isNode(position.now);
    return matcher.isMatched || (matcher !== NO_OPTIONS && heldObject);
  }

  private holdsSomethingElse(array: Position, alignment: Alignment, index: number): boolean {
    const now = array.now as Node;
    if (index < sizeOf(now) && originAt(alignment, index) === index) return false;
    const element = positionUnder(
      array,
      index,
      valueUnder(array.old as Node, index),
      valueUnder(now, index),
    );
    const rest = new PatternDiff(this.versions, this.#matcherAt(element), true);
    return rest.run({ ...element, parent: undefined, depth: 0 }).length > 0;
  }
}

/** Whether an edit can put another element at `index`. */
function shifts({ at, from }: Edit, index: number): boolean {
  return from === undefined
    ? at <= index
    : Math.min(at, from) <= index && index <= Math.max(at, from);
}
