// The README's shape: an order that holds an address and two lines, all built by constructors.
import { ChangeChecker } from 'changecheck';
import { klona } from 'klona';

export const COUNT = 10_000;

/** The peer has the same classes on an empty base. */
function modelOn(Base) {
  class Address extends Base {
    constructor(street, city) {
      super();
      this.street = street;
      this.city = city;
    }
  }

  class Line extends Base {
    constructor(sku, qty, price) {
      super();
      this.sku = sku;
      this.qty = qty;
      this.price = price;
    }
  }

  class Order extends Base {
    constructor(id = 0, address, lines) {
      super();
      this.id = id;
      this.customer = `customer-${id % 977}`;
      this.status = id % 3 ? 'open' : 'paid';
      this.total = 19.99 + id;
      this.rush = id % 7 === 0;
      this.note = null;
      this.placedAt = new Date(1_700_000_000_000 + id * 60_000);
      this.tags = ['web', `batch-${id % 50}`];
      this.address = address;
      this.lines = lines;
    }
  }

  return {
    /** The address and the lines are instances too. */
    nested: (id) =>
      new Order(id, new Address(`${id} High Street`, 'Leeds'), [
        new Line(`A-${id}`, 1 + (id % 4), 4.5),
        new Line(`B-${id}`, 2, 7.25),
      ]),
    flat: (id) =>
      new Order(id, { street: `${id} High Street`, city: 'Leeds' }, [
        { sku: `A-${id}`, qty: 1 + (id % 4), price: 4.5 },
        { sku: `B-${id}`, qty: 2, price: 7.25 },
      ]),
    Line,
  };
}

export const OURS = modelOn(ChangeChecker);
export const THEIRS = modelOn(class {});

export const build = (makeOrder) => Array.from({ length: COUNT }, (_, id) => makeOrder(id));

function copy(value) {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map(copy);
  if (value instanceof Date) return new Date(value.getTime());
  const twin = Object.create(Object.getPrototypeOf(value));
  for (const key in value) twin[key] = copy(value[key]);
  return twin;
}

export const COPIERS = { 'a recursive copy': copy, klona };
