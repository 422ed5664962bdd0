// Copies that never fall back on the live objects, and can be traced to the nodes they came from.
import type { Version } from '../compare/versions.js';
import { Copier } from '../copy/copier.js';
import { type Alteration, keyOf, nearestWay, type Way } from '../edit/alterations.js';
import { sizeOf } from '../records/content.js';
import { isContainerNode } from '../records/node-kinds.js';
import {
  isNode,
  type Node,
  originalOf,
  outsideNode,
  scopeOfNode,
  sourceOf,
} from '../records/node.js';
import { captureInPlaceOf, captureValue } from '../records/record.js';
import { withSource } from '../records/rewrite.js';
import type { Surroundings } from '../records/slots.js';
import { isCheckerOrHidesIt, Kind } from '../values/kinds.js';
import { type Dictionary, liveField, MISSING, prototypeOf } from '../values/primitives.js';
import { NO_OPTIONS } from '../values/scope.js';

/** A new value for one place in a baseline. */
export interface BaselineEdit extends Pick<Alteration, 'field' | 'after'> {
  way: Way;
}

export class TracedCopies {
  readonly copier: Copier;
  /** For each copy, the node that it was made from. */
  readonly nodes = new Map<unknown, Node>();
  /** The live containers that there was no room to copy, with their nodes. */
  readonly leftOut = new Map<unknown, Node>();
  readonly #copied = new Set<Node>();

  /** @param room How many values to copy below the first object. */
  constructor(
    contentOf: Version,
    private room = Infinity,
  ) {
    this.copier = new Copier({
      contentOf,
      standsAlone: true,
      keeps: (node) => isContainerNode(node) && !this.#makeRoomFor(node),
      onCopy: (copy, node) => this.nodes.set(copy, node),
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
    const way = nearestWay(alteration.ways, (copy) => this.nodes.get(copy));
    return way && { field: alteration.field, way, after: this.#withOriginals(alteration) };
  }

  #makeRoomFor(node: Node): boolean {
    const size = this.#copied.size === 0 || this.#copied.has(node) ? 0 : sizeOf(node);
    if (size > this.room) {
      this.leftOut.set(sourceOf(node), node);
      return false;
    }
    this.room -= size;
    this.#copied.add(node);
    return true;
  }

  /** The new value of a place in a copy, as a record of the user's objects would have it. */
  #withOriginals(alteration: Alteration): unknown {
    const { holder, before, after } = alteration;
    if (!isNode(after)) return after;
    const scope = holder.scope.at(keyOf(alteration));
    const edited = originalOf(before) === sourceOf(after) && this.nodes.get(sourceOf(after));
    if (!edited) return captureValue(sourceOf(after), scope, undefined, this.#around);
    return withSource(captureInPlaceOf(sourceOf(after), edited, this.#around), sourceOf(edited));
  }

  readonly #around: Surroundings = {
    target: {},
    scope: NO_OPTIONS,
    nodeAbove: (object) => {
      const node = this.nodes.get(object) ?? this.leftOut.get(object);
      const isOfChecker = node && isCheckerOrHidesIt(sourceOf(node));
      return isOfChecker ? outsideNode(Kind.Checker, sourceOf(node), NO_OPTIONS) : node;
    },
  };
}
