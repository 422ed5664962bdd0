// Each workload builds plain data for the peers and, from a second build, our target.
import { ChangeChecker, isChanged, snapshot } from 'changecheck';
import mimeDb from 'mime-db';
import countries from 'world-countries';

/** Six primitives, a Date, two tags, an address of two fields and two lines of three. */
export function makeOrder(id) {
  return {
    id,
    customer: `customer-${id % 977}`,
    status: id % 3 ? 'open' : 'paid',
    total: 19.99 + id,
    rush: id % 7 === 0,
    note: null,
    placedAt: new Date(1_700_000_000_000 + id * 60_000),
    tags: ['web', `batch-${id % 50}`],
    address: { street: `${id} High Street`, city: 'Leeds' },
    lines: [
      { sku: `A-${id}`, qty: 1 + (id % 4), price: 4.5 },
      { sku: `B-${id}`, qty: 2, price: 7.25 },
    ],
  };
}

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));

export const makeOrders = (count = 10_000) => times(count, makeOrder);

export class Order extends ChangeChecker {
  constructor(fields) {
    super();
    Object.assign(this, fields);
  }
}

class Shop extends ChangeChecker {
  constructor(orders) {
    super();
    this.orders = orders;
  }
}

function makeTree() {
  const nodes = [{ id: 0, parent: null, children: [] }];
  for (let id = 1; id < 10_000; id++) {
    const parent = nodes[(id - 1) >> 2];
    parent.children.push((nodes[id] = { id, parent, children: [] }));
  }
  return nodes[0];
}

/** fast-json-patch misreads a Date, so where it takes part every side has text in its place. */
export const asJson = (data) => JSON.parse(JSON.stringify(data));

const middle = (list) => list[list.length >> 1];
const editOrder = (orders) => middle(orders).lines[1].qty++;
const swapItems = (list, copy) => copy.forEach((item, index) => (list[index] = item));
const swapFields = (orders, copy) => orders.forEach((order, i) => Object.assign(order, copy[i]));

/**
 * `adopt` makes a new target, with no baseline, around the data. `edit` changes one primitive in the
 * middle. `swap` replaces all that it can with the parts of an equal copy.
 * With `separate`, every element is a target of its own.
 */
const DEFAULTS = {
  adopt: (data) => (Array.isArray(data) ? [...data] : Object.fromEntries(Object.entries(data))),
  separate: false,
  without: [],
};

export const WORKLOADS = [
  { name: 'orders in one array', build: makeOrders, edit: editOrder, swap: swapItems },
  {
    name: 'separate checkers',
    build: makeOrders,
    adopt: (orders) => orders.map((fields) => new Order(fields)),
    separate: true,
    edit: editOrder,
    swap: swapFields,
  },
  {
    name: 'nested checkers',
    build: () => ({ orders: makeOrders() }),
    adopt: ({ orders }) => new Shop(orders.map((fields) => new Order(fields))),
    edit: (shop) => editOrder(shop.orders),
    swap: (shop, copy) => swapFields(shop.orders, copy.orders),
  },
  {
    name: 'world-countries',
    build: () => asJson(countries),
    edit: (list) => (middle(list).name.common += '!'),
    swap: swapItems,
  },
  {
    name: 'mime-db',
    build: () => asJson(mimeDb),
    edit: (types) => (middle(Object.values(types)).source += '!'),
    swap: Object.assign,
  },
  {
    name: 'Map of 100,000',
    build: () => ({ index: new Map(times(100_000, (id) => [`key-${id}`, id])) }),
    edit: ({ index }) => index.set('key-50000', -1),
    // Quadratic in a Map's size: one call takes many seconds.
    without: ['fast-equals', 'fast-equals, circular'],
    swap: Object.assign,
  },
  {
    name: 'coordinate pairs',
    build: () => times(100_000, (step) => [Math.sin(step) * 180, Math.cos(step) * 90]),
    edit: (pairs) => (middle(pairs)[0] += 0.5),
    swap: swapItems,
  },
  {
    name: '1 MB Buffer',
    build: () => ({ bytes: Buffer.alloc(2 ** 20, 'changecheck') }),
    edit: ({ bytes }) => bytes[2 ** 19]++,
    swap: Object.assign,
  },
  {
    name: 'parent links',
    build: () => ({ tree: makeTree() }),
    edit: ({ tree }) => tree.children[2].children[0].id++,
    swap: Object.assign,
  },
  ...['*.note', '**.price'].map((pattern) => ({
    name: `orders, ignore ${pattern}`,
    build: makeOrders,
    options: { ignore: [pattern] },
    edit: editOrder,
    swap: swapItems,
  })),
].map((workload) => ({ ...DEFAULTS, ...workload }));

/** A fresh target for a workload, with the calls that a user would make on it. */
export function ours({ build, adopt, separate, options }, data = build()) {
  const target = adopt(data);
  if (!separate) {
    return { target, snapshot: () => snapshot(target, options), check: () => isChanged(target) };
  }
  return {
    target,
    snapshot() {
      for (const checker of target) checker.snapshot();
    },
    check() {
      let changed = false;
      for (const checker of target) if (checker.isChanged()) changed = true;
      return changed;
    },
  };
}
