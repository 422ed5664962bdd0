import type { Options } from '../values/options.js';
import type { Path } from '../values/path-types.js';
import { asOneCall } from './announce.js';
import { inheritedAnswerAt } from './ask-path.js';
import { inheritedAnswer } from './ask.js';
import { dropBaseline } from './baselines.js';
import { registerPrototype } from './overrides.js';
import { inheritedSnapshot } from './snapshot.js';
import { adopt, stateOf } from './state.js';

/**
 * A base class for objects that can tell whether they changed.
 *
 * @example
 * class Order extends ChangeChecker {
 *   lines = [{ sku: 'tea', qty: 1 }];
 * }
 * const order = new Order();
 * order.snapshot();
 * order.lines[0].qty = 3;
 * order.isChanged(); // true
 */
export class ChangeChecker {
  /** Options for every instance. Inherited; a subclass's own value replaces it. */
  declare static changeOptions?: Options;

  /**
   * Says that each instance has a row of its own, and gives its key: a field or accessor name, or a
   * function of the instance. Whatever holds such an entity only links to it. It is inherited.
   */
  declare static changeEntityKey?: string | ((entity: never) => unknown);

  static {
    registerPrototype(this.prototype);
  }

  constructor() {
    adopt(this);
  }

  /** Makes the present state the baseline, here and in every checker that this one reaches. */
  snapshot(): void {
    inheritedSnapshot(this, stateOf(this));
  }

  /** Whether anything, or anything at or under `path`, differs from the baseline. */
  isChanged<Literal extends string>(path?: Path<this, Literal>): boolean {
    const state = stateOf(this);
    return path === undefined ? inheritedAnswer(this, state) : inheritedAnswerAt(this, state, path);
  }

  /** Promises that this object will not change: it reads unchanged for good, and costs nothing. */
  makeImmutable(): void {
    asOneCall(() => dropBaseline(stateOf(this)));
  }
}
