import { Kind, typeOf } from '../values/kinds.js';
import { readLeaf, type LeafName } from '../values/leaves.js';
import { badArgument, describe, formatPath, printable } from '../values/paths.js';
import { type Dictionary, isObject, prototypeOf } from '../values/primitives.js';
import type { Change } from './changes.js';

const LONGEST_VALUE = 72;
const MOST_ENTRIES = 6;

/** A value's first entries, two levels deep, so that its size and its cycles do not matter. */
function sketch(value: unknown, levels: number): string {
  if (!isObject(value)) return describe(value) + (typeof value === 'bigint' ? 'n' : '');
  const { kind, name } = typeOf(value);
  const className =
    name === 'Object' || name === 'Array' ? '' : `${prototypeOf(value)!.constructor.name} `;
  if (kind === Kind.Leaf) {
    const content = readLeaf(name as LeafName, value);
    if (isObject(content)) {
      return `${className}[${(content as Uint8Array).subarray(0, LONGEST_VALUE).join(', ')}]`;
    }
    return (value as Partial<Date>).toJSON?.() ?? String(value as unknown);
  }
  const isList = kind === Kind.Array || kind === Kind.Set;
  const parts = [];
  for (const entry of kind === Kind.Object ? Object.keys(value) : (value as Iterable<unknown>)) {
    if (!levels || parts.length === MOST_ENTRIES) {
      parts.push('…');
      break;
    }
    const [key, item] = isList
      ? [0, entry]
      : kind === Kind.Map
        ? (entry as unknown[])
        : [entry, (value as Dictionary)[entry as string]];
    const label = isList ? '' : `${formatPath([key]).replace(/^\[|\]$/g, '')}: `;
    parts.push(label + sketch(item, levels - 1));
  }
  return className + (isList ? `[${parts.join(', ')}]` : `{${parts.join(', ')}}`);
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
