// Classes as the guide writes them, against what their users do today: keep the JSON text, and compare it.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { ChangeChecker, checkpoint, saveIfChanged, snapshot } from 'changecheck';
import { fieldsByHand } from './jobs.js';
import { raceOnThreeBuilds } from './measure.js';
import { versus } from './ratio.js';

const ORDERS = 200;
const LINES = 20;

class Money {
  constructor(cents, currency) {
    this.cents = cents;
    this.currency = currency;
  }

  toString() {
    return `${this.cents} ${this.currency}`;
  }
}

/** The peer has the same classes on an empty base. */
function classesOn(Base) {
  class Line extends Base {
    static changeOptions = {
      include: ['qty'],
      ignore: ['_qty'],
      compareBy: [{ type: Money, key: String }],
    };

    constructor(id) {
      super();
      this.id = id;
      this.sku = `SKU-${id % 977}`;
      this.note = null;
      this.tags = ['web', `batch-${id % 50}`];
      this.price = new Money(450 + (id % 100), 'GBP');
      this._qty = 1 + (id % 4);
    }

    get qty() {
      return this._qty;
    }

    set qty(qty) {
      this._qty = qty;
    }
  }

  class Order extends Base {
    static changeOptions = {
      include: ['status'],
      ignore: ['_status'],
      matchBy: [{ path: 'lines', key: 'id' }],
    };

    constructor(id) {
      super();
      this.id = id;
      this.customer = `customer-${id % 977}`;
      this.lines = Array.from({ length: LINES }, (_, index) => new Line(id * LINES + index));
      this._status = 'open';
    }

    get status() {
      return this._status;
    }

    set status(status) {
      this._status = status;
    }
  }

  class Branch extends Base {
    constructor(name, levels) {
      super();
      this.name = name;
      this.value = name.length;
      this.children = Array.from(
        { length: levels && 10 },
        (_, n) => new Branch(`${name}.${n}`, levels - 1),
      );
    }
  }

  const orders = () => Array.from({ length: ORDERS }, (_, id) => new Order(id));
  return { Order, orders, trees: () => [new Branch('root', 3)] };
}

const OURS = classesOn(ChangeChecker);
const THEIRS = classesOn(class {});

const race = async (name, ours, theirs) =>
  versus(name, await raceOnThreeBuilds(() => ({ ours: ours(), 'JSON.stringify': theirs() })));

/** A job that must find so many of its targets changed. */
const counting = (targets, expected, isChanged) => () => {
  let count = 0;
  for (let index = 0; index < targets.length; index++)
    if (isChanged(targets[index], index)) count++;
  strictEqual(count, expected);
};

const loaded = (data) => OURS[data]().map((target) => snapshot(target));

const unchangedCheck = () =>
  race(
    'model: unchanged check',
    () => counting(loaded('orders'), 0, (order) => order.isChanged()),
    () => {
      const orders = THEIRS.orders();
      const texts = orders.map((order) => JSON.stringify(order));
      return counting(orders, 0, (order, index) => JSON.stringify(order) !== texts[index]);
    },
  );

const aroundAStep = (name, data, edited, step) =>
  race(
    name,
    () =>
      counting(loaded(data), edited, (target) => {
        const before = checkpoint(target);
        step(target);
        return before.isChanged();
      }),
    () =>
      counting(THEIRS[data](), edited, (target) => {
        const before = JSON.stringify(target);
        step(target);
        return JSON.stringify(target) !== before;
      }),
  );

/** What a back end does with an object for one request. */
function lifeOfAnOrder() {
  const job = (live) => () => async () => {
    const written = [];
    const write = async (id, fields) => written.push([id, ...Object.values(fields)]);
    for (let id = 0; id < ORDERS; id++) await live(id, write);
    deepStrictEqual([written.length, written[0]], [ORDERS, [10, 4]]);
  };
  return race(
    'model: construct, snapshot, edit a line, save it through `members`',
    job(async (id, write) => {
      const order = snapshot(new OURS.Order(id));
      order.lines[10].qty++;
      await saveIfChanged(order, async ({ members }) => {
        for (const { target, fields } of members('lines').updated) await write(target.id, fields);
      });
    }),
    job(async (id, write) => {
      const order = new THEIRS.Order(id);
      const before = JSON.stringify(order);
      order.lines[10].qty++;
      if (JSON.stringify(order) === before) return;
      const oldLines = new Map(JSON.parse(before).lines.map((line) => [line.id, line]));
      for (const line of order.lines) {
        const [old, text] = [oldLines.get(line.id), JSON.stringify(line)];
        if (text !== JSON.stringify(old)) await write(line.id, fieldsByHand(JSON.parse(text), old));
      }
    }),
  );
}

const STEP = '`checkpoint`, a step, `isChanged`';
const editEveryTenth = (order) => order.id % 10 === 0 && order.lines[10].qty++;
const editMiddle = (tree) => tree.children[5].children[0].children[0].value++;

export async function* models() {
  yield ['models', await unchangedCheck()];
  yield [
    'models',
    await aroundAStep(`model: ${STEP}; 10% edited`, 'orders', ORDERS / 10, editEveryTenth),
  ];
  yield ['models', await lifeOfAnOrder()];
  yield ['models', await aroundAStep(`tree: ${STEP}; no edit`, 'trees', 0, () => {})];
  yield ['models', await aroundAStep(`tree: ${STEP}; one edit`, 'trees', 1, editMiddle)];
}
