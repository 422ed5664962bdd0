// Follows a user's path down a record and the live objects together, so that only the part at its
// end has to be captured.
import { alike, hideADifference } from '../compare/alike.js';
import { Comparer } from '../compare/comparer.js';
import type { Versions } from '../compare/versions.js';
import { entryOf, liveEntryOf, valueAlong } from '../records/entries.js';
import { Match, matchNode } from '../records/holds.js';
import { isContainerNode, isNodeOf, kindOfNode } from '../records/node-kinds.js';
import { has, isNode, type Node, outsideNode, scopeOfNode, sourceOf } from '../records/node.js';
import { captureInPlaceOf, captureValue } from '../records/record.js';
import { Trait } from '../records/shape.js';
import type { Surroundings } from '../records/slots.js';
import { isInGraph, nodesUnder } from '../records/walk.js';
import { sameIdentity } from '../values/identity.js';
import { Kind, kindOf, typeOf } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { isObject, MISSING } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import type { Position } from './diff.js';

/** A container that a path went through, and the entry that it took there. */
export interface Stop {
  old: Node;
  live: object;
  /** The checker whose record starts with this container, if one does. */
  checker: Node | undefined;
  key: unknown;
  isField: boolean;
  /** The entry's key in `old`. It differs from `key` if an element was followed to where it had been. */
  oldKey: unknown;
  /** The followed element is new, and `oldKey` is where it would stand in the old array. */
  isAddedElement: boolean;
}

export interface Located {
  stops: Stop[];
  /**
   * Where the path ended. Its `parent`s were not captured, so their new sides only name the
   * live objects, unless a link from the end of the path led back to one.
   */
  position: Position;
  /** The names that could not be followed, because the two sides part or cannot be entered. */
  rest: unknown[];
}

export interface PathRules {
  /** The record to go on in at a checker, or nothing to end the path there. */
  enter(checker: Node, depth: number): Node | undefined;
  /** If given, it says what an element was where the path goes on past an index, and notes that in the stop. */
  followElement?(stop: Stop, now: Node): unknown;
}

/** Returns nothing if the path exists on neither side. */
export function locate(
  versions: Versions,
  names: readonly unknown[],
  rules: PathRules,
): Located | undefined {
  const walk = new PathWalk(versions, rules);
  while (walk.stops.length < names.length) {
    const depth = walk.stops.length;
    if (!walk.step(names[depth], depth < names.length - 1)) break;
  }
  const position = walk.end();
  const rest = names.slice(walk.stops.length);
  const exists =
    valueAlong(position.old, rest) !== MISSING || valueAlong(position.now, rest) !== MISSING;
  return exists ? { stops: walk.stops, position, rest } : undefined;
}

class PathWalk {
  readonly stops: Stop[] = [];
  #parent: Position | undefined;
  #old: unknown;
  #live: unknown;
  #scope: Scope;
  /** The last checker that the path went into. */
  #owner: Surroundings | undefined;

  constructor(
    readonly versions: Versions,
    readonly rules: PathRules,
  ) {
    this.#old = versions.target;
    this.#live = sourceOf(versions.target);
    this.#scope = scopeOfNode(versions.target);
  }

  /** Goes one name down, and returns whether that was possible. */
  step(name: unknown, goesOn: boolean): boolean {
    const checker = this.#checkerInPlace();
    const old = checker ? this.rules.enter(checker, this.stops.length) : this.#containerInPlace();
    if (!isContainerNode(old)) return false;
    const live = this.#live as object;
    if (checker) this.#owner = { target: live, scope: scopeOfNode(old), depth: this.stops.length };

    const before = entryOf(old, name);
    const after = liveEntryOf(live, old, name);
    const { key, isField } = before.value === MISSING ? after : before;
    const stop: Stop = { old, live, checker, key, isField, oldKey: key, isAddedElement: false };
    this.#old = before.value;
    if (
      this.rules.followElement &&
      goesOn &&
      kindOfNode(old) === Kind.Array &&
      typeof key === 'number'
    ) {
      this.#old = this.rules.followElement(stop, this.#captureArray(stop));
    }

    const hasNothingToFind = this.#isOnlyReordered(stop);
    if (hasNothingToFind) this.#old = MISSING;

    this.#parent = this.#positionHere(
      old,
      sourceOf(old) === live ? old : outsideNode(Kind.Reference, live, scopeOfNode(old)),
    );
    this.stops.push(stop);
    this.#live = hasNothingToFind ? MISSING : after.value;
    this.#scope = scopeOfNode(old).at(key);
    return true;
  }

  end(): Position {
    if (this.#live === MISSING) return this.#positionHere(this.#old, MISSING);
    const checker = this.#checkerInPlace();
    if (checker) return this.#positionHere(checker, checker);
    if (this.#isPartIntact()) return this.#positionHere(this.#old, this.#old);
    const now = this.#capture();
    if (isNode(now) && has(now, Trait.InGraph)) this.#noteLinksBack(now);
    return this.#positionHere(this.#old, now);
  }

  #capture(): unknown {
    return captureValue(this.#live, this.#scope, this.#old, this.#surroundings());
  }

  /** In a graph, capturing a part would follow its links back up, and read all the rest. */
  #isPartIntact(): boolean {
    const old = this.#old;
    if (!isNode(old) || !has(old, Trait.InGraph) || sourceOf(old) !== this.#live) return false;
    const above = new Set(
      this.stops.filter((stop) => sourceOf(stop.old) === stop.live).map((stop) => stop.old),
    );
    const isInPart = (node: Node): boolean => isInGraph(node) && !above.has(node);
    return nodesUnder([old], isInPart).every((node) => matchNode(node) === Match.Same);
  }

  #noteLinksBack(part: Node): void {
    const captured = new PairMap<object, Scope, Node>();
    for (const node of nodesUnder([part], isInGraph)) {
      if (kindOfNode(node) !== Kind.Fields) captured.set(sourceOf(node), scopeOfNode(node), node);
    }
    for (let above = this.#parent; above; above = above.parent) {
      const { old, live } = this.stops[above.depth];
      above.now = captured.get(live, scopeOfNode(old)) ?? above.now;
    }
  }

  #positionHere(old: unknown, now: unknown): Position {
    return {
      parent: this.#parent,
      key: this.stops.at(-1)?.key,
      depth: this.stops.length,
      old,
      now,
    };
  }

  #surroundings(): Surroundings {
    const { target, scope, depth } = this.#owner!;
    return { target, scope, depth: this.stops.length - depth! };
  }

  #checkerInPlace(): Node | undefined {
    const old = this.#old;
    if (!isNodeOf(Kind.Checker, old) || !sameIdentity(sourceOf(old), this.#live)) return undefined;
    // Behind a Vue proxy, reading must go through the proxy that was reached.
    return sourceOf(old) === this.#live ? old : (this.#capture() as Node);
  }

  /** The old container, if the live value is the same object or can stand in for it. */
  #containerInPlace(): Node | undefined {
    const old = this.#old;
    const live = this.#live;
    if (!isContainerNode(old) || !isObject(live)) return undefined;
    if (sourceOf(old) === live) return old;
    if (!has(old, Trait.Unusual | Trait.LinkedTarget) && live !== this.#owner!.target) {
      const isOfItsType = kindOf(live, this.#scope) === kindOfNode(old) && !typeOf(live).isCustom;
      return isOfItsType ? old : undefined;
    }
    const now = this.#capture();
    const { answers } = this.versions;
    return alike(old, now, answers) && !hideADifference(old, now as Node, answers)
      ? old
      : undefined;
  }

  /** An `unordered` array that has not changed has not changed at any index either. */
  #isOnlyReordered(stop: Stop): boolean {
    const { old, isField } = stop;
    if (!scopeOfNode(old).isUnordered || kindOfNode(old) !== Kind.Array || isField) return false;
    const now = this.#captureArray(stop);
    const isSame = (options?: Comparer['options']): boolean =>
      new Comparer(this.versions, options).same(old, now);
    return isSame() && !isSame({ orderCounts: true });
  }

  #captureArray({ old, live }: Stop): Node {
    return captureInPlaceOf(live, old, this.#surroundings());
  }
}
