// Captures any data: each object gets one node, and depth does not use the call stack.
import { checkDepth } from '../values/errors.js';
import { isContainer, Kind } from '../values/kinds.js';
import { PairMap } from '../values/maps.js';
import { type Place, ROOT } from '../values/paths.js';
import { isObject } from '../values/primitives.js';
import type { Scope } from '../values/scope.js';
import { isEndless, SUSPICIOUS_DEPTH } from './endless.js';
import { asGraphNode, type Draft, type Node, Slot, sourceOf } from './node.js';
import { checkLength, isTooLong, readLevel } from './read.js';
import { Trait } from './shape.js';
import {
  detach,
  isEntrySlot,
  keyInSlot,
  linkAbove,
  type Reading,
  readingOfSlot,
  type Surroundings,
} from './slots.js';

interface Unfinished extends Place {
  level: Draft;
  depth: number;
}

export function captureGraph(source: object, reading: Reading, around: Surroundings): Node {
  const nodes = new PairMap<object, Scope, Node>();
  const unfinished: Unfinished[] = [];
  let hasLookedAhead = false;

  function nodeOf(source: object, { kind, scope }: Reading, place: Place, depth: number): Node {
    const isShareable = kind !== Kind.Fields && (isContainer(kind) || kind === Kind.Leaf);
    const known = isShareable && nodes.get(source, scope);
    if (known) return known;

    checkDepth(depth, place);
    checkLength(source, kind, place);
    const level = readLevel(source, kind, scope);
    detach(level);
    if (isShareable) nodes.set(source, scope, level);
    if (kind === Kind.Reference || kind === Kind.Checker) return level;

    asGraphNode(level);
    if (source === around.target && kind !== Kind.Fields) {
      level[Slot.Shape] = level[Slot.Shape].with(Trait.LinkedTarget);
    }
    unfinished.push({ parent: place.parent, key: place.key, level, depth });
    return level;
  }

  function finish(holder: Unfinished): void {
    const { level, depth } = holder;
    for (let slot: number = Slot.FirstValue; slot < level.length; slot++) {
      const value = level[slot] as object;
      if (!isObject(value) && !level[Slot.Shape].scope.keysPrimitives) continue;
      const reading = readingOfSlot(level, slot, around);
      if (!reading) continue;
      if (isEntrySlot(level, slot)) {
        const place = { parent: holder, key: keyInSlot(level, slot) };
        level[slot] = linkAbove(value, reading, around) ?? nodeOf(value, reading, place, depth + 1);
      } else {
        level[slot] = nodeOf(value, reading, holder, depth);
      }
    }
  }

  const root = nodeOf(source, reading, ROOT, around.depth ?? 0);
  for (let holder = unfinished.pop(); holder; holder = unfinished.pop()) {
    if (holder.depth === SUSPICIOUS_DEPTH && !hasLookedAhead) {
      hasLookedAhead = true;
      lookAhead(holder, around);
    }
    finish(holder);
  }
  return root;
}

function lookAhead(holder: Unfinished, around: Surroundings): void {
  type Item = Reading & { source: object };
  function childrenOf({ source, kind, scope }: Item): Item[] {
    if (isTooLong(source, kind)) return [];
    const level = readLevel(source, kind, scope);
    const children = [];
    for (let slot: number = Slot.FirstValue; slot < level.length; slot++) {
      const value = level[slot];
      if (!isObject(value)) continue;
      const reading = readingOfSlot(level, slot, around);
      if (reading && isContainer(reading.kind)) children.push({ ...reading, source: value });
    }
    return children;
  }
  const { kind, scope } = holder.level[Slot.Shape];
  const start = { source: sourceOf(holder.level), kind, scope };
  if (isEndless(start, childrenOf)) checkDepth(Infinity, holder);
}
