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

interface Cell<First, Second, Value> {
  first: First;
  second: Second;
  value: Value;
  next: Cell<First, Second, Value> | undefined;
}

/** Most first keys meet one second key, so that one is kept without a Map. */
interface Row<Second, Value> {
  key: Second;
  value: Value;
  others: Map<Second, Value> | undefined;
}

const FEW_PAIRS = 8;

/**
 * A map with two keys. The first few pairs are kept in a list: a small comparison has no more, and
 * making a Map for them would be much of its cost.
 */
export class PairMap<First, Second, Value> {
  #few: Cell<First, Second, Value> | undefined;
  #count = 0;
  #rest: Map<First, Row<Second, Value>> | undefined;

  get(first: First, second: Second): Value | undefined {
    const cell = this.#find(first, second);
    if (cell) return cell.value;
    const row = this.#rest?.get(first);
    return row && row.key === second ? row.value : row?.others?.get(second);
  }

  set(first: First, second: Second, value: Value): void {
    const cell = this.#find(first, second);
    if (cell) cell.value = value;
    else if (this.#count++ < FEW_PAIRS) this.#few = { first, second, value, next: this.#few };
    else this.#setInRest(first, second, value);
  }

  #find(first: First, second: Second): Cell<First, Second, Value> | undefined {
    let cell = this.#few;
    while (cell && (cell.first !== first || cell.second !== second)) cell = cell.next;
    return cell;
  }

  #setInRest(first: First, second: Second, value: Value): void {
    this.#rest ??= new Map();
    const row = this.#rest.get(first);
    if (!row) {
      this.#rest.set(first, { key: second, value, others: undefined });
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
