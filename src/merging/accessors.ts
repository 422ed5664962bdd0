// A store names a class's accessors, where a record may have only the fields behind them. So an
// accessor is read and set on a copy of the record.
import { nodeOfTarget } from '../checker/state.js';
import { sameRecordedValue } from '../compare/comparer.js';
import { Verdict, type Version, type Versions } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import {
  type Alteration,
  alterationsBetween,
  keyOf,
  nearestWay,
  type Way,
} from '../edit/alterations.js';
import { type Moment, momentOf } from '../edit/moment.js';
import type { Surroundings } from '../records/capture.js';
import { isUnrecordedAccessor } from '../records/entries.js';
import {
  isNode,
  kindOfNode,
  type Node,
  originalOf,
  outsideNode,
  scopeOfNode,
  sourceOf,
  valueUnder,
} from '../records/node.js';
import { captureInPlaceOf, captureObject, captureValue } from '../records/record.js';
import { withSource } from '../records/rewrite.js';
import { isCheckerOrHidesIt, Kind } from '../values/kinds.js';
import { type Dictionary, liveField, MISSING, prototypeOf } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';

/** A new value for one place in a baseline. */
interface BaselineEdit extends Pick<Alteration, 'field' | 'after'> {
  way: Way;
}

export class Accessors {
  #copies: Copies | undefined;

  constructor(readonly version: Version) {}

  /** What a recorded object had under a name, or MISSING if it had nothing or there is no telling. */
  valueOf(node: Node, name: unknown): unknown {
    if (!isUnrecordedAccessor(node, name)) return valueUnder(node, name);
    this.#copies ??= new Copies(this.version);
    return this.#copies.read(node, name);
  }

  /**
   * What the baseline and the target have under the name of an accessor that is not recorded.
   *
   * @param object The live object of `base`, or one that has taken its place.
   */
  sidesOf(
    base: Node,
    object: object,
    name: unknown,
    around: Surroundings,
  ): { base: unknown; ours: unknown } {
    const old = this.valueOf(base, name);
    // An object that is the backing field itself is recorded under the options of that field.
    const scope = isNode(old) ? scopeOfNode(old) : scopeOfNode(base).at(name);
    return { base: old, ours: captureValue(liveField(object, name), scope, old, around) };
  }

  /**
   * What the setter would make of a baseline. The user has edited the accessor, so the live object
   * cannot show that. It gives nothing if the value is kept where no copy has it.
   */
  alterationsBySetter(base: Node, name: unknown, old: unknown, stored: unknown): BaselineEdit[] {
    const copies = new Copies(this.version);
    const copy = copies.of(base);
    delete copy[name as string];
    if (!sameRecordedValue(copies.read(base, name), old)) return [];
    const scope = scopeOfNode(base);
    const link = outsideNode(Kind.Reference, copy, scope);
    const capture = (): Moment =>
      momentOf(
        captureObject(copy, { kind: kindOfNode(base), scope }, undefined, { target: copy, scope }),
        (object) => (object === copy ? link : undefined),
      );
    const before = capture();
    copy[name as string] = copies.copier.copy(stored);
    return alterationsBetween(before, capture())
      .filter(({ field }) => field !== name)
      .flatMap((alteration) => copies.traceBack(alteration) ?? []);
  }
}

/** Copies that never fall back on the live objects, and can be traced to the nodes they came from. */
class Copies {
  readonly copier: Copier;
  readonly #nodes = new Map<unknown, Node>();

  constructor(contentOf: Version) {
    this.copier = new Copier({
      contentOf,
      standsAlone: true,
      onCopy: (copy, node) => this.#nodes.set(copy, node),
    });
  }

  of(node: Node): Dictionary {
    return Object.setPrototypeOf(this.copier.copy(node), prototypeOf(sourceOf(node)));
  }

  read(node: Node, name: unknown): unknown {
    const value = liveField(this.of(node), name);
    return value === undefined
      ? MISSING
      : captureValue(value, scopeOfNode(node).at(name), undefined, this.#around);
  }

  /** What an alteration of a copy means for the node that it was made from. */
  traceBack(alteration: Alteration): BaselineEdit | undefined {
    const way = nearestWay(alteration.ways, (copy) => this.#nodes.get(copy));
    return way && { field: alteration.field, way, after: this.#withOriginals(alteration) };
  }

  /** The new value of a place in a copy, as a record of the user's objects would have it. */
  #withOriginals(alteration: Alteration): unknown {
    const { holder, before, after } = alteration;
    if (!isNode(after)) return after;
    const scope = holder.scope.at(keyOf(alteration));
    const edited = originalOf(before) === sourceOf(after) && this.#nodes.get(sourceOf(after));
    if (!edited) return captureValue(sourceOf(after), scope, undefined, this.#around);
    return withSource(captureInPlaceOf(sourceOf(after), edited, this.#around), sourceOf(edited));
  }

  readonly #around: Surroundings = {
    target: {},
    scope: NO_OPTIONS,
    nodeAbove: (copy) => {
      const node = this.#nodes.get(copy);
      const isOfChecker = node && isCheckerOrHidesIt(sourceOf(node));
      return isOfChecker ? outsideNode(Kind.Checker, sourceOf(node), NO_OPTIONS) : node;
    },
  };
}

/** Whether a target or checker is marked, or says for reasons of its own that it has changed. */
export function hasChangedWhole(versions: Versions, owner: object): boolean {
  return versions.verdictOf(nodeOfTarget(owner)) === Verdict.ChangedWhole;
}
