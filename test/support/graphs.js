// Random object graphs and random edits, for the property tests.
import { withChangeChecker } from 'changecheck';
import fc from 'fast-check';
import { Box, Money, Point } from './fixtures.js';

class Row extends Array {}
class Bag extends withChangeChecker(Map) {}

export const KEYS = ['a', 'b', 'c', 'x/~y', 'valueOf'];
const JSON_PRIMITIVES = [0, 1, 2, 1.5, '', 'a', null, true, undefined, NaN];

const MAKERS = {
  object: () => ({}),
  bare: () => Object.create(null),
  array: () => [],
  row: () => new Row(),
  map: () => new Map(),
  set: () => new Set(),
  checker: () => new Box(),
  bag: () => new Bag(),
  date: (seed) => new Date(seed % 3 ? seed % 3 : NaN),
  bytes: (seed) => Uint8Array.of(seed % 2, 7),
  url: (seed) => new URL(`https://example.com/${seed % 2}`),
  pattern: (seed) => new RegExp(`a${seed % 2}`),
  point: (seed) => new Point(seed % 2),
  money: (seed) => new Money(seed % 2),
};

const kinds = fc.constantFrom(
  ...Object.keys(MAKERS),
  'object',
  'object',
  'array',
  'array',
  'array',
);
const small = fc.nat(1000);
const node = fc.record({
  kind: kinds,
  seed: small,
  entries: fc.array(fc.tuple(small, small), { maxLength: 5 }),
});
const edit = fc.record({
  action: fc.constantFrom('set', 'set', 'remove', 'insert', 'move', 'copy', 'reorder'),
  holder: small,
  key: small,
  value: small,
});

export const scenarios = fc.record({
  nodes: fc.array(node, { minLength: 1, maxLength: 12, size: 'max' }),
  edits: fc.array(edit, { maxLength: 5 }),
});

export const isContainer = (value) =>
  typeof value === 'object' &&
  value !== null &&
  ![Date, Uint8Array, URL, RegExp, Point, Money].some((type) => value instanceof type);

export const isOurChecker = (value) => value instanceof Box || value instanceof Bag;

export function entriesOf(holder) {
  if (holder instanceof Map || holder instanceof Set || Array.isArray(holder))
    return [...holder.entries()];
  return Object.entries(holder);
}

function write(holder, key, value) {
  if (holder instanceof Map) holder.set(key, value);
  else if (holder instanceof Set) holder.add(value);
  else holder[key] = value;
}

function erase(holder, key) {
  if (Array.isArray(holder)) holder.splice(key, 1);
  else if (holder instanceof Map || holder instanceof Set) holder.delete(key);
  else delete holder[key];
}

function copyOf(value, levels) {
  if (value instanceof Date) return new Date(value);
  if (value instanceof Money) return new Money(value.toJSON());
  if (!levels || !isContainer(value) || isOurChecker(value)) return value;
  const copy = Object.getPrototypeOf(value) ? new value.constructor() : {};
  for (const [key, item] of entriesOf(value)) write(copy, key, copyOf(item, levels - 1));
  return copy;
}

/** With `json`, an object holds only later ones, so that there is sharing but no cycle. */
export function build({ nodes, edits }, { json = false } = {}) {
  const objects = [new Box(), ...nodes.map(({ kind, seed }) => MAKERS[kind](seed))];
  if (nodes[0].seed % 2) objects[0] = {};
  const primitives = json ? JSON_PRIMITIVES : [...JSON_PRIMITIVES, -0, 5n, Symbol.iterator];
  const valueFor = (index, pick) => {
    const pool = json || pick % 4 === 1 ? objects.slice(index + 1) : objects;
    const choice = Math.floor(pick / 4);
    return pick % 2 && pool.length
      ? pool[choice % pool.length]
      : primitives[choice % primitives.length];
  };
  const keyFor = (holder, pick) =>
    Array.isArray(holder) ? pick % (holder.length + 1) : KEYS[pick % KEYS.length];

  objects.slice(1, 4).forEach((object, index) => (objects[0][KEYS[index]] = object));
  nodes.forEach(({ entries }, offset) => {
    const holder = objects[offset + 1];
    if (!isContainer(holder)) return;
    for (const [key, value] of entries) {
      write(
        holder,
        Array.isArray(holder) ? holder.length : keyFor(holder, key),
        valueFor(offset + 1, value),
      );
    }
  });

  function applyEdit({ action, holder: pick, key, value }) {
    const index = pick % objects.length;
    const holder = objects[index];
    if (holder instanceof Date) return holder.setTime(value % 3);
    if (holder instanceof Uint8Array) return (holder[0] = value % 2);
    if (holder instanceof URL) return (holder.pathname = `/${value % 2}`);
    if (!isContainer(holder)) return;
    const entries = entriesOf(holder);
    if (action === 'insert' && Array.isArray(holder)) {
      return holder.splice(keyFor(holder, key), 0, valueFor(index, value));
    }
    if (action === 'set' || action === 'insert' || !entries.length) {
      return write(holder, keyFor(holder, key), valueFor(index, value));
    }
    const [name, item] = entries[key % entries.length];
    if (action === 'copy') return write(holder, name, copyOf(item, 1 + (value % 3)));
    if (action === 'reorder' && Array.isArray(holder)) return holder.reverse();
    erase(holder, name);
    if (action === 'remove') return;
    if (Array.isArray(holder)) holder.splice(keyFor(holder, value), 0, item);
    else write(holder, name, item);
  }

  return { root: objects[0], objects, applyEdits: (list = edits) => list.forEach(applyEdit) };
}
