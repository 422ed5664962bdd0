// A setter may write below its own object: to the rows of a list, or to a nested checker.
import {
  changes,
  formatChanges,
  rebase,
  revert,
  saveIfChanged,
  snapshot,
  withChangeChecker,
} from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, pathsOf } from '../support/fixtures.js';
import { failAfter, MERGES, reply } from '../support/merges.js';

class Order extends Box {
  get city() {
    return this.address.city;
  }

  set city(city) {
    this.address.city = city;
    this.address.moves++;
  }

  get zip() {
    return this.address.zip;
  }

  set zip(zip) {
    this.address.zip = zip;
    this.address.moves++;
  }

  get currency() {
    return this._currency;
  }

  set currency(currency) {
    this._currency = currency;
    for (const line of this.lines) line.currency = currency;
  }

  get sortedBy() {
    return this._sortedBy;
  }

  set sortedBy(name) {
    this._sortedBy = name;
    this.lines.sort((a, b) => a[name] - b[name]);
    for (const line of this.lines) line.currency = this._currency;
  }
}

class Lines extends withChangeChecker(Array) {}

const plain = (fields) => fields;
const checker = (fields) => new Box(fields);
const listed = (lines) => new Lines(...lines);

const PARTS = [
  ['plain data', plain, plain],
  ['checkers', checker, plain],
  ['plain rows in a list that is a checker', plain, listed],
  ['checkers that link back', checker, plain, true],
];

const INCLUDES = [[[]], [['city', 'zip', 'currency', 'sortedBy']]];

const currenciesOf = ({ lines }) => Array.from(lines, ({ currency }) => currency);
const changedPlaces = (order) => pathsOf(changes(order));

describe.each(PARTS)('a setter that writes to %s', (_, part, list, linksBack) => {
  describe.each(INCLUDES)('with include %j', (include) => {
    function open() {
      const order = new Order({
        _currency: 'GBP',
        _sortedBy: 'id',
        address: part({ city: 'Leeds', zip: 'LS1', moves: 0 }),
        lines: list([1, 2].map((id) => part({ id, qty: 9 - id, currency: 'GBP' }))),
      });
      for (const line of linksBack ? order.lines : []) line.order = order;
      return snapshot(order, { include, matchBy: [{ path: 'lines', key: 'id' }] });
    }

    describe.each(MERGES)('in %s', (_, merge) => {
      test('has its work count as stored', async () => {
        const order = open();
        await merge(order, { city: 'York', zip: 'YO1', currency: 'EUR' });
        expect({ ...order.address }).toEqual({ city: 'York', zip: 'YO1', moves: 2 });
        expect([currenciesOf(order), changes(order)]).toEqual([['EUR', 'EUR'], []]);
      });

      test("gives way to the user's edit", async () => {
        const order = open();
        await merge(order, { currency: 'EUR' }, () => (order.lines[0].currency = 'USD'));
        expect([order.currency, currenciesOf(order)]).toEqual(['EUR', ['USD', 'EUR']]);
        expect(changedPlaces(order)).toEqual(['lines.0.currency']);
      });

      test('finds that edit on a row that has moved', async () => {
        const order = open();
        await merge(order, { currency: 'EUR' }, () => (order.lines.reverse()[0].currency = 'USD'));
        expect(currenciesOf(order)).toEqual(['USD', 'EUR']);
        order.lines.reverse();
        expect(changedPlaces(order)).toEqual(['lines.1.currency']);
      });

      test('may sort the rows, and each keeps its own values', async () => {
        const order = open();
        const [first, second] = order.lines;
        await merge(order, { sortedBy: 'qty' }, () =>
          Object.assign(first, { qty: 20, currency: 'USD' }),
        );
        expect([order.sortedBy, order.lines.length]).toEqual(['qty', 2]);
        expect(first).toMatchObject({ id: 1, qty: 20, currency: 'USD' });
        expect(second).toMatchObject({ id: 2, qty: 7, currency: 'GBP' });
      });

      test('has its sorting count as stored', async () => {
        const order = open();
        await merge(order, { sortedBy: 'qty' });
        expect([Array.from(order.lines, ({ id }) => id), changes(order)]).toEqual([[2, 1], []]);
      });

      test("keeps its side of a clash, against the store's value", async () => {
        const order = open();
        await merge(order, { city: 'York' }, () => (order.city = 'Hull'));
        expect(formatChanges(changes(order, 'address'))).toBe('address.city: "York" → "Hull"');
      });
    });

    test('reads clean after takeStored', () => {
      const order = Object.assign(open(), { currency: 'USD' });
      rebase(order, { currency: 'EUR' })[0].takeStored();
      expect([currenciesOf(order), changes(order)]).toEqual([['EUR', 'EUR'], []]);
    });

    test.runIf(include.length > 0)("spares the user's edit in a revert", () => {
      const order = Object.assign(open(), { currency: 'EUR' });
      order.lines[0].currency = 'USD';
      revert(order, 'currency');
      expect([order.currency, currenciesOf(order)]).toEqual(['GBP', ['USD', 'GBP']]);
    });

    test('is rolled back, except where it was edited since', async () => {
      const order = open();
      await failAfter(async (tx) => {
        await reply(order, { currency: 'EUR', city: 'York' }, undefined, tx);
        order.lines[0].currency = 'USD';
      });
      expect([order.currency, currenciesOf(order)]).toEqual(['GBP', ['USD', 'GBP']]);
      expect(changedPlaces(order)).toEqual(['lines.0.currency', 'saves']);
    });

    test('has its sorting rolled back', async () => {
      const order = open();
      await failAfter((tx) => reply(order, { sortedBy: 'qty' }, undefined, tx));
      expect(changedPlaces(order)).toEqual(['saves']);
    });
  });
});

describe.each(MERGES)('in %s', (_, merge) => {
  test('a setter that replaces a checker gives way to an edit inside it', async () => {
    class Page extends Box {
      get title() {
        return this._title;
      }

      set title(title) {
        Object.assign(this, { _title: title, preview: new Box({ text: title }) });
      }
    }
    const page = snapshot(new Page({ title: 'Old' }));
    await merge(page, { title: 'New' }, () => (page.preview.text = 'mine'));
    expect([page.title, page.preview.text]).toEqual(['New', 'mine']);
  });

  test('a checker that the user has added keeps what was typed', async () => {
    const order = snapshot(new Order({ _currency: 'GBP', lines: [] }));
    await merge(order, { currency: 'EUR' }, () => order.lines.push(new Box({ currency: 'USD' })));
    expect([order.currency, currenciesOf(order)]).toEqual(['EUR', ['USD']]);
  });
});

test('a new order is given its city through the address', async () => {
  const order = new Order({ address: new Box({ moves: 0 }) });
  await saveIfChanged(order, ({ assign }) => assign({ city: 'York' }));
  expect([order.city, changes(order)]).toEqual(['York', []]);
});
