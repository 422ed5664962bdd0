import { ChangeChecker } from 'changecheck';
import { Binary, Decimal128, Double, Int32, ObjectId } from 'mongodb';

/** These have no `equals`, so without a key each one that is read again would be a conflict. */
const compareBy = [
  { type: Decimal128, key: String },
  { type: Binary, key: (binary) => `${binary.sub_type} ${binary.toString('base64')}` },
  { type: Int32, key: Number },
  { type: Double, key: Number },
];

/**
 * Makes an instance of a document, by the class's `revivers`. A field that the document lacks is
 * `undefined`, and not left out or at its default: `rebase` keeps whatever it is not told about.
 */
export function revive(Class, document) {
  const instance = new Class();
  for (const name of Object.keys(instance)) {
    const [value, reviver] = [document[name], Class.revivers?.[name]];
    instance[name] = reviver && value !== undefined && value !== null ? reviver(value) : value;
  }
  return instance;
}

export class Shipping {
  static revivers = { days: (days) => new Set(days) };
  city = '';
  days = new Set();
}

export class Line extends ChangeChecker {
  static changeOptions = { compareBy };
  // The driver reads both as plain numbers.
  static revivers = { qty: (qty) => new Int32(qty), kilos: (kilos) => new Double(kilos) };
  _id = new ObjectId();
  sku = '';
  qty = new Int32(1);
  kilos = new Double(0);
}

export class Order extends ChangeChecker {
  static changeOptions = { compareBy, deep: [Shipping], matchBy: [{ path: 'lines', key: '_id' }] };
  static revivers = {
    tags: (tags) => new Set(tags),
    shipping: (shipping) => revive(Shipping, shipping),
    lines: (lines) => lines.map((line) => revive(Line, line)),
  };
  _id = new ObjectId();
  version;
  note;
  /** A Binary. */
  label;
  total = new Decimal128('0');
  tags = new Set();
  shipping = new Shipping();
  lines = [];
  /** Old documents lack it. */
  dims = [0, 0, 0];
}

export class Stock extends ChangeChecker {
  _id = new ObjectId();
  version;
  qty = 0;
}
