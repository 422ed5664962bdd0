import { hasToJson } from '../values/instances.js';
import { isChecker, isInstance, Kind, typeOf } from '../values/kinds.js';
import { type LeafName, readLeaf, tagOf } from '../values/leaves.js';
import { badArgument, describe, formatPath, printable } from '../values/paths.js';
import { attempt, type Dictionary, isObject, prototypeOf } from '../values/primitives.js';
import type { Change } from './changes.js';

const LONGEST_VALUE = 72;
const MOST_ENTRIES = 6;

/** A value's first entries, two levels deep, so that its size and its cycles do not matter. */
function sketch(value: unknown, levels: number): string {
  if (!isObject(value)) return describe(value) + (typeof value === 'bigint' ? 'n' : '');
  return ownTextOf(value) ?? labelOf(value) + sketchEntries(jsonOfInstance(value) ?? value, levels);
}

/** The class name and a space, except for an ordinary object or array. */
function labelOf(value: object): string {
  const { name, isCustom, isImitation } = typeOf(value);
  if (isImitation) return `${name} `;
  const isOrdinary = name === 'Array' || (name === 'Object' && !isCustom);
  return isOrdinary ? '' : `${prototypeOf(value)!.constructor.name} `;
}

function sketchLeaf(value: object): string {
  const content = readLeaf(typeOf(value).name as LeafName, value);
  if (content instanceof Uint8Array) {
    const elements = 'subarray' in value ? (value as Uint8Array) : content;
    return `${labelOf(value)}[${content.length > 0 ? elements.subarray(0, LONGEST_VALUE).join(', ') : ''}]`;
  }
  return (value as Partial<Date>).toJSON?.() ?? String(value);
}

/**
 * What an object prints as in place of its entries, if anything. A value object's fields are seldom
 * meant for people.
 */
export function ownTextOf(value: object): string | undefined {
  if (typeOf(value).kind === Kind.Leaf) return sketchLeaf(value);
  if (!speaksForItself(value)) return undefined;
  if (tagOf(value) === 'File') return `File ${describe((value as File).name)}`;
  const json = hasToJson(value) ? attempt(() => value.toJSON('')) : undefined;
  if (json !== undefined && !isObject(json)) return String(json);
  const text = jsonOfInstance(value) ? undefined : attempt(() => value.toString());
  return typeof text === 'string' && !text.startsWith('[object ') ? text : undefined;
}

function speaksForItself(value: object): boolean {
  return isInstance(value) && typeof value !== 'function' && !isChecker(value);
}

/** The object that an instance's `toJSON` gives, whose entries are printed in place of its own. */
function jsonOfInstance(value: object): object | undefined {
  const isError = tagOf(value) === 'Error' || value instanceof Error;
  if (!speaksForItself(value) || isError || !hasToJson(value)) return undefined;
  const json = attempt(() => value.toJSON(''));
  return isObject(json) && json !== value && typeOf(json).kind !== Kind.Leaf ? json : undefined;
}

function sketchEntries(value: object, levels: number): string {
  const { kind } = typeOf(value);
  const isList = kind === Kind.Array || kind === Kind.Set;
  const parts = [];
  for (const entry of kind === Kind.Object ? Object.keys(value) : (value as Iterable<unknown>)) {
    if (levels === 0 || parts.length === MOST_ENTRIES) {
      parts.push('…');
      break;
    }
    if (isList) {
      parts.push(sketch(entry, levels - 1));
    } else {
      const [key, item] =
        kind === Kind.Map ? (entry as unknown[]) : [entry, (value as Dictionary)[entry as string]];
      parts.push(`${formatPath([key]).replace(/^\[|\]$/g, '')}: ${sketch(item, levels - 1)}`);
    }
  }
  return isList ? `[${parts.join(', ')}]` : `{${parts.join(', ')}}`;
}

function formatValue(value: unknown): string {
  try {
    const text = printable(sketch(value, 2));
    return text.length > LONGEST_VALUE ? text.slice(0, LONGEST_VALUE) + '…' : text;
  } catch {
    // A getter that throws, or a revoked Proxy, should not cost the reader the other lines.
    return '(unreadable)';
  }
}

function formatChange(change: Change): string {
  if (Array.isArray(change?.path)) {
    const place = formatPath(change.path);
    switch (change.type) {
      case 'add':
        return `${place}: added ${formatValue(change.value)}`;
      case 'remove':
        return `${place}: removed ${formatValue(change.oldValue)}`;
      case 'replace':
        return `${place}: ${formatValue(change.oldValue)} → ${formatValue(change.value)}`;
      case 'move':
        return `${place}: moved from ${formatPath(change.from)}`;
    }
  }
  throw badArgument('an entry of changes', 'a change', change);
}

/**
 * One line for each change, for people to read. Long values are cut and control characters escaped.
 *
 * @example
 * formatChanges(changes(order)); // 'lines[2].qty: 1 → 3'
 */
export function formatChanges(changes: readonly Change[]): string {
  if (!Array.isArray(changes)) throw badArgument('changes', 'an array', changes);
  return changes.map(formatChange).join('\n');
}
