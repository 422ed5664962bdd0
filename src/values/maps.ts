interface Store<Key, Value> {
  get(key: Key): Value | undefined;
  set(key: Key, value: Value): unknown;
}

/** The value under `key`, which `create` makes on first use. */
export function getOrCreate<Key, Value>(
  map: Store<Key, Value>,
  key: Key,
  create: (key: Key) => Value,
): Value {
  let value = map.get(key);
  if (value === undefined) {
    value = create(key);
    map.set(key, value);
  }
  return value;
}

interface Row<Second, Value> {
  key: Second;
  value: Value;
  others: Map<Second, Value> | undefined;
}

/** A map with two keys. Most first keys meet one second key, so that one is kept without a Map. */
export class PairMap<First, Second, Value> {
  readonly #rows = new Map<First, Row<Second, Value>>();

  get(first: First, second: Second): Value | undefined {
    const row = this.#rows.get(first);
    return row && row.key === second ? row.value : row?.others?.get(second);
  }

  set(first: First, second: Second, value: Value): void {
    const row = this.#rows.get(first);
    if (!row) {
      this.#rows.set(first, { key: second, value, others: undefined });
    } else if (row.key === second) {
      row.value = value;
    } else {
      row.others ??= new Map();
      row.others.set(second, value);
    }
  }
}

/** The given items, and all that hold them, however far up. */
export function withHolders<Item>(
  items: Iterable<Item>,
  holdersOf: (item: Item) => readonly Item[],
): Set<Item> {
  const all = new Set(items);
  // Iterating a Set also visits what is added on the way.
  for (const item of all) for (const holder of holdersOf(item)) all.add(holder);
  return all;
}
