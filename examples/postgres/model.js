import { ChangeChecker } from 'changecheck';
import { customers, lines, orders, tags } from './database.js';

export class Row extends ChangeChecker {
  static changeEntityKey = 'id';

  constructor(fields) {
    super();
    Object.assign(this, fields);
  }
}

export class Customer extends Row {
  static table = customers;
}

export class Tag extends Row {
  static table = tags;
}

export class Order extends Row {
  static table = orders;
  static changeOptions = {
    // It is a line's own row that says which order it is in.
    ignore: ['lines'],
    // With a key, two clients' edits of the tags merge instead of clashing.
    matchBy: [{ path: 'tags', key: 'id' }],
    unordered: ['tags'],
  };

  constructor(fields) {
    super({ note: null, shipping: null, tags: [], lines: [], ...fields });
  }
}

export class Line extends Row {
  static table = lines;

  /** Puts the line into another order, or into none. */
  moveTo(order) {
    this.order?.lines.splice(this.order.lines.indexOf(this), 1);
    this.order = order;
    order?.lines.push(this);
    return this;
  }
}
