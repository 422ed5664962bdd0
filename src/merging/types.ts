import type { Versions } from '../compare/versions.js';
import type { EditPlan } from '../edit/plan.js';
import type { Surroundings } from '../records/capture.js';
import type { Node } from '../records/node.js';
import type { Scope } from '../values/scope.js';
import type { Matcher } from './matcher.js';
import type { NextBaselines } from './next-baselines.js';
import type { Route } from './route.js';

/** One thing in three versions. Each is MISSING where it is not there. */
export interface Sides {
  /** What the baseline has, and what the target has: nodes or primitives. */
  base: unknown;
  ours: unknown;
  /** What the store has: the user's own value. */
  stored: unknown;
}

/** What one place becomes: in the baseline a node or a primitive, and in the target a live value. */
export interface Decision {
  base: unknown;
  live: unknown;
}

/** A place that both sides changed, differently. */
export interface Clash extends Sides {
  route: Route;
}

/** Where a value is being merged. */
export interface MergePlace {
  route: Route;
  scope: Scope;
  around: Surroundings;
  /** The store has what the target has here, so the target's own nodes serve as the base. */
  isAgreed: boolean;
}

/** One container to merge. */
export interface Task extends Omit<MergePlace, 'scope'> {
  base: Node;
  /** Absent if only the baseline is to follow the store, and the target stays as it is. */
  ours: Node | undefined;
  stored: object;
  /** It is the target or a checker, whose fields the store need not all name. */
  hasOwnRecord: boolean;
}

/** What merging one container needs from the merge as a whole. */
export interface Merging {
  readonly versions: Versions;
  readonly next: NextBaselines;
  readonly plan: EditPlan;
  /** `isReply`: the stored values are what a write returned, so the base is what was written. */
  readonly rules: { isReply: boolean };
  readonly ourMatcher: Matcher;
  matcherFor(task: Task): Matcher;
  resolve(sides: Sides, place: MergePlace): Decision;
  follow(base: unknown, stored: unknown, place: MergePlace): unknown;
}
