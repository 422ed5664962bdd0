// Compiled, never run. Each @ts-expect-error line must fail to compile.
import {
  accept,
  type Change,
  ChangeChecker,
  changedFields,
  changes,
  checkpoint,
  isChanged,
  type Options,
  type Path,
  rebase,
  redact,
  revert,
  type Save,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  transaction,
  type Transaction,
  watch,
  withChangeChecker,
  withOptions,
} from 'changecheck';
import dayjs, { type Dayjs } from 'dayjs';
import { DateTime } from 'luxon';
import moment, { type Moment } from 'moment';

class Customer extends ChangeChecker {
  static override changeOptions = { ignore: ['cache'] };
  name = '';
  orders: Order[] = [];
}

class Order extends ChangeChecker {
  id = 0;
  placedAt = new Date();
  lines: { qty: number; note?: { text: string } | null }[] = [];
  prices = new Map<string, { cents: number }>();
  byYear: Record<number, { total: number }> = {};
  byName: Record<string, { total: number }> = {};
  pair: [{ a: 1 }, { b: 2 }] = [{ a: 1 }, { b: 2 }];
  payment: { card: string } | { iban: string } = { card: '' };
  extra: unknown;
  customer?: Customer;
  #flag = false;

  override isChanged(path?: Path): boolean {
    return this.#flag || super.isChanged(path);
  }
}

const order = new Order();
const customer = new Customer();

customer.isChanged();
customer.isChanged('name');
customer.isChanged('orders.0.lines.12.note.text');
customer.isChanged('orders.0.customer.orders.1.customer.orders.2.customer.orders.3.customer.name');
customer.isChanged(['orders', 0, {}]);
customer.isChanged(String(Date.now()));
isChanged(order, 'prices.tea.cents');
isChanged(order, 'byYear.2020.total');
isChanged(order, 'byName.anyone.total');
isChanged(order, 'pair.1.b');
isChanged(order, 'payment.iban');
isChanged(order, 'extra.any.thing');
isChanged(order, `lines.${order.id}.qty`);

// @ts-expect-error a typo
customer.isChanged('nmae');
// @ts-expect-error a typo through a nested checker
customer.isChanged('orders.0.lines.0.qtty');
// @ts-expect-error an array needs an index
isChanged(order, 'lines.qty');
// @ts-expect-error a length is not an entry
isChanged(order, 'lines.length');
// @ts-expect-error past a primitive
isChanged(order, 'id.toFixed');
// @ts-expect-error past a Date
isChanged(order, 'placedAt.getTime');
// @ts-expect-error a method is not a field
isChanged(order, 'snapshot');
// @ts-expect-error a typo in a Map's value
isChanged(order, 'prices.tea.cent');
// @ts-expect-error the wrong member of a tuple
isChanged(order, 'pair.0.b');
// @ts-expect-error a typo
changes(order, 'line');
// @ts-expect-error a typo
revert(order, 'line');
// @ts-expect-error a typo
accept(order, 'line');
// @ts-expect-error a typo
checkpoint(order).changes('line');
// @ts-expect-error a primitive target
snapshot(5);
// @ts-expect-error an unknown option
snapshot(order, { ignor: [] });

export class Note extends ChangeChecker {
  title = '';
  tags: string[] = [];

  get isRenamed(): boolean {
    return this.isChanged('title') || this.isChanged('tags.0') || isChanged(this, 'tags.0');
  }

  get hasTypo(): boolean {
    // @ts-expect-error a typo inside the class
    return this.isChanged('titel');
  }
}

snapshot(order, {
  deep: [Customer],
  compareBy: [
    { type: Date, key: (date: Date) => date.getDay() },
    { path: 'name', key: (name) => String(name) },
  ],
});

class Orders extends withChangeChecker(Array)<Order> {
  label = '';
}
class Names extends withChangeChecker(Array<string>) {}
class Index extends withChangeChecker(Map)<string, Order> {}
class Counts extends withChangeChecker(Map<string, number>) {}
class Tags extends withChangeChecker(Set)<string> {}

abstract class Model {
  static table = 'models';
  constructor(readonly id: number) {}
  abstract describe(): string;
}

class User extends withChangeChecker(Model) {
  static override changeOptions = { ignore: ['cache'] };
  describe(): string {
    return `${User.table} ${this.id}`;
  }
}

new Orders().isChanged('0.lines');
new Orders().isChanged('label');
new Index().isChanged('first.id');
new Counts([['a', 1]]).set('b', 2).snapshot();
new Tags(['a']).makeImmutable();
new User(1).isChanged('id');
new (withChangeChecker(Date))(0).snapshot();
export const name: string = new Names('a')[0];
// @ts-expect-error the element type is kept
new Names().push(1);
// @ts-expect-error a typo
new Orders().isChanged('0.line');
// @ts-expect-error the constructor's arguments are kept
new User('1');
// @ts-expect-error the base is still abstract
new (withChangeChecker(Model))(1);

export const id: number | undefined = changedFields(snapshot(order)).id;
export const now: Change[] = watch(order, { maxRounds: 5 }).step(() => order.id++);
export const later: Promise<Change[]> = watch(order).step(async () => order.id++);
export const wrote: Promise<boolean> = saveIfChanged(order, (save) => {
  save.assign({ id: save.target.id });
  // @ts-expect-error the wrong type for a field
  save.assign({ id: '1' });
});

declare const either: { card: string } | { iban: string };
isChanged(either, 'iban');
isChanged({} as object, ['anything']);

export const rows = saveIfChanged(order, (save) => {
  const { added, removed } = save.members('lines');
  added[0].assign({ qty: removed[0].qty });
  const cents: number | undefined = save.members('prices').updated[0].fields.cents;
  const qty: number = save.members('customer.orders').added[0].members('lines').removed[0].qty;
  const byKeys: number = save.members(['customer', 'orders', 0, 'lines']).added[0].target.qty;
  const untyped: unknown = save.members(String(order.id)).added[0].fields.anything;
  // @ts-expect-error a typo in the path
  save.members('line');
  // @ts-expect-error a typo in a member's field
  added[0].assign({ qtty: 1 });
  return [cents, qty, byKeys, untyped, save.removedFields[0].length, save.mongoUpdate().$set];
});

// A writer for a wider type serves a narrower target.
declare function writeAny(save: Save<object>): void;
declare function writeRow(save: Save<{ id: number }>): void;
declare function writeOf<T extends { id: number }>(save: Save<T>): void;
saveIfChanged(order, writeAny);
saveIfChanged(order, (save) => [writeAny(save), writeRow(save), writeOf(save)]);
saveIfChanged(new Orders(), (save) => save.members([]).added[0].target.placedAt);

snapshot(order, {
  matchBy: [
    { path: 'lines', key: 'qty' },
    { path: [], key: (line: { qty: number }) => line.qty },
  ],
  unordered: ['**.tags'],
});
// @ts-expect-error a key is needed
snapshot(order, { matchBy: [{ path: 'lines' }] });

snapshot(order, {
  deep: [DateTime, dayjs, moment],
  compareBy: [
    { type: DateTime, key: (time: DateTime) => time.toMillis() },
    { type: dayjs, key: (day: Dayjs) => day.valueOf() },
    { type: moment, key: (due: Moment) => due.valueOf() },
  ],
});
// @ts-expect-error an instance is no class
snapshot(order, { deep: [new Date()] });

export const count: Promise<number> = transaction((tx) =>
  tx.saveAllChanged([order], ([save]) => save.target.id),
);
export const paths: unknown[][] = rebase(order, { id: 1 }).map(({ path }) => path);
export const log: Change[] = redact(changes(order), ['**.card', ['payment']]);

class Buyer extends ChangeChecker {
  static override changeEntityKey = 'id';
}

export class Product extends withChangeChecker(Date) {
  static override changeEntityKey = (product: Product) => product.sku;
  sku = '';
}

// @ts-expect-error a key is a name or a function
export class Numbered extends ChangeChecker {
  static override changeEntityKey = 5;
}

export const fresh: Buyer = withOptions(new Buyer(), { copyOnWrite: ['cache'] });

export const nested: Promise<boolean> = transaction((tx) =>
  tx.transaction((inner) => inner.saveIfChanged(fresh, () => {})),
);

export const retried: Promise<boolean> = transaction((outer) =>
  outer.attempt((tx) => tx.attempt((inner) => inner.saveIfChanged(fresh, () => {}))),
);
// @ts-expect-error work is a function
transaction((outer) => outer.attempt(5));

// A program's own stand-in for a transaction needs no savepoints.
export const direct: Transaction = { saveIfChanged, saveAllChanged };

const checked: Options<Order> = {
  ignore: ['**.cache', 'extra', '_private', ['prices', 'example.com'], []],
  matchBy: [{ path: 'lines', key: 'id' }],
  compareBy: [
    { path: '*.total', key: Number },
    { type: Date, key: Number },
  ],
  unordered: ['lines.*.tags'],
  include: ['id'],
};
const unchecked: Options = checked;
snapshot(order, checked);
snapshot(order, { ...unchecked, ignore: [String(Date.now())] });

export const typos: Options<Order>[] = [
  // @ts-expect-error a typo in a name
  { ignore: ['etxra'] },
  // @ts-expect-error a typo at the start of a dotted pattern
  { byReference: ['line.*'] },
  // @ts-expect-error a typo at the start of a list of keys
  { copyOnWrite: [['price', 'tea']] },
  // @ts-expect-error a typo in the path of matchBy
  { matchBy: [{ path: 'lnes', key: 'id' }] },
  // @ts-expect-error a typo in the path of compareBy
  { compareBy: [{ path: 'placed', key: Number }] },
  // @ts-expect-error a typo in an included name
  { include: ['di'] },
];

export class Invoice extends ChangeChecker {
  static override changeOptions: Options<Invoice> = { unordered: ['tags'] };
  tags: string[] = [];
}

export const ofAList: Options<Order[]> = { ignore: ['*.extra', '0.id', [0, 'id']] };
export const ofAMap: Options<Map<string, Order>> = { ignore: ['any.extra'] };

export interface WithRetries extends Options {
  retries?: number;
}

class Quote extends Invoice {
  static override changeOptions: Options<Quote> = { ...super.changeOptions, ignore: ['draft'] };
  draft = '';
}

export class Offer extends Quote {
  // @ts-expect-error a typo in a subclass
  static override changeOptions: Options<Offer> = { ...super.changeOptions, ignore: ['drfat'] };
}

export const track = <T extends object>(target: T, options: Options<T>): T =>
  snapshot(target, options);
