// After a reload, a target holds copies of the objects in its record. Comparing the nodes with those
// copies directly is several times faster than recording them first. This knows only ordinary objects,
// arrays and Dates, and is unsure of any other object that has been swapped.
import { ordinaryKindOf } from '../values/kinds.js';
import { type Dictionary, sameValue, sameValues } from '../values/primitives.js';
import { Match, matchNode, unlessReordered } from './holds.js';
import { isNode, type Node, Slot } from './node.js';
import { Loop, type Shape, Trait } from './shape.js';

/** Whether a value has the content that a record has, whether or not it is the same object. */
export function matchContent(value: unknown, old: unknown): Match {
  if (!isNode(old)) return sameValue(value, old) ? Match.Same : Match.Different;
  const shape = old[Slot.Shape];
  const isItself = Object.is(value, old[Slot.Source]);
  if (isItself && shape.traits & Trait.Constant) return Match.Same;
  if (!isItself && !isOrdinaryCopy(value, shape)) return Match.Unsure;
  switch (shape.loop) {
    case Loop.Struct:
      return matchStructContent(value as Dictionary, old, shape);
    case Loop.Dictionary:
      return matchDictionaryContent(value as Dictionary, old, shape);
    case Loop.Elements:
    case Loop.Numbers:
      return unlessReordered(matchArrayContent(value as unknown[], old), shape);
    case Loop.Date:
      return matchContent((value as Date).getTime(), old[Slot.FirstValue]);
    default:
      return isItself ? matchNode(old) : Match.Unsure;
  }
}

function isOrdinaryCopy(value: unknown, { kind, traits, scope }: Shape): boolean {
  if (traits & Trait.Unusual || typeof value !== 'object' || value === null) return false;
  return ordinaryKindOf(value) === kind && !scope.keyRuleFor(value);
}

function matchStructContent(object: Dictionary, node: Node, { keys, scope }: Shape): Match {
  let index = 0;
  for (const key in object) {
    if (index < keys!.length && key === keys![index]) {
      if (!Object.prototype.hasOwnProperty.call(object, key)) return Match.Unsure;
      const match = matchEntry(object[key], node[Slot.FirstValue + index++]);
      if (match !== Match.Same) return match;
    } else if (!scope.at(key).isIgnored) {
      return Match.Unsure;
    }
  }
  return index === keys!.length ? Match.Same : Match.Unsure;
}

function matchDictionaryContent(object: Dictionary, node: Node, { keys }: Shape): Match {
  if (!sameValues(Object.keys(object), keys!)) return Match.Unsure;
  return matchArrayContent(Object.values(object), node);
}

function matchArrayContent(array: unknown[], node: Node): Match {
  const length = node.length - Slot.FirstValue;
  if (array.length !== length) return Match.Different;
  for (let index = 0; index < length; index++) {
    const match = matchEntry(array[index], node[Slot.FirstValue + index]);
    if (match !== Match.Same) return match;
  }
  return Match.Same;
}

/** It is short enough to be inlined, so an equal primitive costs no call. */
function matchEntry(value: unknown, old: unknown): Match {
  return typeof old !== 'object' && Object.is(value, old) ? Match.Same : matchContent(value, old);
}
