// What stands in the target for each object in `stored`: the one of ours that it is merged with, or
// else a copy. A link may be met before the object that it points to. The merge is then run a second
// time, knowing what the first run found.
import type { Node } from '../records/node.js';
import { checkDepth } from '../values/errors.js';
import { sameIdentity } from '../values/identity.js';
import {
  addEntry,
  createLike,
  isCheckerOrHidesIt,
  isPlain,
  Kind,
  typeOf,
} from '../values/kinds.js';
import type { Place } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import { NO_OPTIONS, type Scope } from '../values/scope.js';
import type { Route } from './route.js';
import { readChecked } from './stored.js';

export interface Counterpart {
  object: object;
  /** Its node in the baseline. */
  base: Node;
  /** It may be replaced by a copy, which only links follow. */
  isBorrowed: boolean;
}

/** Where a stored value is to go. */
export interface Destination {
  route: Route;
  scope: Scope;
  /** We hold a link here, or among the other members of this list. */
  isAmongLinks?: boolean;
  /** Whether its container is frozen, and so are the containers in that. */
  isAmongFrozen(): boolean;
}

interface Unfilled {
  stored: object;
  copy: object;
  scope: Scope;
  depth: number;
}

export class Counterparts {
  /** The instances that were taken as they are, each with the scope of its place. */
  readonly instances = new Map<object, Scope>();
  readonly #merged = new Map<unknown, Counterpart>();
  readonly #baseNodes = new Map<object, Node>();
  readonly #copies = new Map<unknown, Unfilled>();
  readonly #unfilled: Unfilled[] = [];
  readonly #askedInVain = new Set<object>();
  readonly #linksToStored = new Set<object>();

  constructor(readonly firstRun?: Counterparts) {}

  /** Whether an answer was given too early, so that the merge must be run again. */
  get wasAskedTooEarly(): boolean {
    return (
      [...this.#askedInVain].some((stored) => this.#merged.has(stored)) ||
      [...this.#linksToStored].some((stored) => this.#copies.has(stored))
    );
  }

  add(stored: object, counterpart: Counterpart): void {
    if (!this.#merged.has(stored)) this.#merged.set(stored, counterpart);
    const { object, base, isBorrowed } = counterpart;
    if (!isBorrowed && !isCheckerOrHidesIt(object)) this.#baseNodes.set(object, base);
  }

  /** Whether the two are being merged already, so that their differences are dealt with there. */
  areMerged(stored: unknown, object: object): boolean {
    const counterpart = this.#merged.get(stored);
    return counterpart?.isBorrowed === false && sameIdentity(counterpart.object, object);
  }

  /** What a stored object is merged with, now or later on. */
  find(stored: object): Counterpart | undefined {
    const counterpart =
      this.#merged.get(stored) ?? (this.firstRun && this.firstRun.#merged.get(stored));
    if (!counterpart) this.#askedInVain.add(stored);
    return counterpart;
  }

  /** The baseline's node for a plain object of ours that is merged, which a taken value may hold. */
  baseNodeOf(object: object): Node | undefined {
    return this.#baseNodes.get(object) ?? this.firstRun?.baseNodeOf(object);
  }

  /** The value to put into the target: a copy of plain data, and anything else as it is. */
  take(stored: unknown, { scope, route, isAmongLinks, isAmongFrozen }: Destination): unknown {
    const value = this.#start(stored, scope, 0, isAmongLinks);
    for (let next = this.#unfilled.pop(); next; next = this.#unfilled.pop()) {
      checkDepth(next.depth, route);
      this.#fill(next, route);
      // Otherwise a later rebase would edit it in place, inside state that its owner takes to be immutable.
      if (isAmongFrozen()) Object.freeze(next.copy);
    }
    return value;
  }

  #start(stored: unknown, scope: Scope, depth: number, replacesLink = false): unknown {
    if (!isObject(stored)) return stored;
    const isTakenAsItIs = replacesLink || scope.byReference || scope.isIgnored;
    const ours = this.find(stored);
    if (ours && (isTakenAsItIs || !ours.isBorrowed)) return ours.object;
    const known = this.#copies.get(stored);
    if (known) return known.copy;
    if (isTakenAsItIs) {
      const copiedLater = this.firstRun && this.firstRun.#copies.get(stored);
      if (copiedLater) return this.#startCopy(stored, copiedLater.scope, depth);
      this.#linksToStored.add(stored);
    } else if (isPlain(stored)) {
      return this.#startCopy(stored, scope, depth);
    } else {
      this.instances.set(stored, scope);
    }
    return stored;
  }

  #startCopy(stored: object, scope: Scope, depth: number): object {
    const started = { stored, copy: createLike(stored), scope, depth };
    this.#copies.set(stored, started);
    if (typeOf(stored).kind !== Kind.Leaf) this.#unfilled.push(started);
    return started.copy;
  }

  #fill({ stored, copy, scope, depth }: Unfilled, place: Place): void {
    const { keys, values } = readChecked(stored, typeOf(stored).kind, NO_OPTIONS, place);
    values.forEach((item, index) => {
      const key = keys ? keys[index] : index;
      addEntry(copy, key, this.#start(item, scope.at(key), depth + 1));
    });
  }
}
