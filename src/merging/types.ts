import type { Versions } from '../compare/versions.js';
import type { EditPlan } from '../edit/plan.js';
import type { Node } from '../records/node.js';
import type { Surroundings } from '../records/slots.js';
import type { Accessors } from './accessors.js';
import type { Destination } from './counterparts.js';
import type { ListRules, Sides } from './lists.js';
import type { NextBaselines } from './next-baselines.js';
import type { LazyOutput } from './output.js';
import type { Route } from './route.js';

/** What one place becomes: in the baseline a node or a primitive, and in the target a live value. */
export interface Decision {
  base: unknown;
  live: unknown;
}

/** A place that both sides changed, differently. */
export interface Clash extends Sides {
  route: Route;
  /** It is about the order of a list, and not about its members. */
  isOfOrder?: boolean;
}

/** Where a value is being merged. */
export interface MergePlace extends Destination {
  around: Surroundings;
  /** That of its container. The target has none. */
  holder: LazyOutput | undefined;
  /** The store has what the target has here, so the target's own nodes serve as the base. */
  isAgreed: boolean;
  /** It is a row under `matchBy`, of which a reply may name only some fields. */
  isRowOfReply?: boolean;
}

/** One container to merge. */
export interface Task extends Pick<MergePlace, 'route' | 'around' | 'isAgreed'> {
  base: Node;
  ours: Node | undefined;
  stored: object;
  /** It is the target or a checker. */
  hasOwnRecord: boolean;
  /** A field that the store does not name stays, where it would otherwise be removed. */
  isPartial: boolean;
}

/** What merging one container needs from the merge as a whole. */
export interface Merging {
  readonly versions: Versions;
  readonly next: NextBaselines;
  readonly plan: EditPlan;
  readonly clashes: Clash[];
  /** They read the objects of the baseline. */
  readonly accessors: Accessors;
  isEdited(sides: Pick<Sides, 'base' | 'ours'>): boolean;
  resolveUnknown(sides: Sides, place: MergePlace): Decision;
  listRulesFor(task: Task): ListRules;
  resolve(sides: Sides, place: MergePlace): Decision;
  follow(base: unknown, stored: unknown, place: MergePlace): unknown;
}
