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

/**
 * Like all that a batch makes for each row, it is a class and not an object literal. Once V8 has seen
 * a literal's objects survive, it makes them in its old heap, which slows a large save by a fifth.
 */
class Cell<First, Second, Value> {
  constructor(
    readonly first: First,
    readonly second: Second,
    public value: Value,
    readonly next: Cell<First, Second, Value> | undefined,
  ) {}
}

/** Most first keys meet one second key, so that one is kept without a Map. */
interface Seconds<Second, Value> {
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
  #rest: Map<First, Seconds<Second, Value>> | undefined;

  get(first: First, second: Second): Value | undefined {
    const cell = this.#find(first, second);
    if (cell) return cell.value;
    const seconds = this.#rest?.get(first);
    return seconds && seconds.key === second ? seconds.value : seconds?.others?.get(second);
  }

  set(first: First, second: Second, value: Value): void {
    const cell = this.#find(first, second);
    if (cell) cell.value = value;
    else if (this.#count++ < FEW_PAIRS) this.#few = new Cell(first, second, value, this.#few);
    else this.#setInRest(first, second, value);
  }

  #find(first: First, second: Second): Cell<First, Second, Value> | undefined {
    let cell = this.#few;
    while (cell && (cell.first !== first || cell.second !== second)) cell = cell.next;
    return cell;
  }

  #setInRest(first: First, second: Second, value: Value): void {
    this.#rest ??= new Map();
    const seconds = this.#rest.get(first);
    if (!seconds) {
      this.#rest.set(first, { key: second, value, others: undefined });
    } else if (seconds.key === second) {
      seconds.value = value;
    } else {
      seconds.others ??= new Map();
      seconds.others.set(second, value);
    }
  }
}

/** The given items, and all that they lead to in any number of steps. */
export function reachedFrom<Item>(
  items: Iterable<Item>,
  nextOf: (item: Item) => readonly Item[],
): Set<Item> {
  const all = new Set(items);
  // Iterating a Set also visits what is added on the way.
  for (const item of all) for (const next of nextOf(item)) all.add(next);
  return all;
}
