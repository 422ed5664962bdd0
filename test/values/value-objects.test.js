// Value objects from real packages, each under the options that the manual gives it.
import Big from 'big.js';
import { ObjectId } from 'bson';
import {
  blindSpots,
  changes,
  formatChanges,
  isChanged,
  revert,
  saveIfChanged,
  snapshot,
  toJson,
} from 'changecheck';
import dayjs from 'dayjs';
import { Decimal } from 'decimal.js';
import { DateTime } from 'luxon';
import moment from 'moment';
import { Temporal } from 'temporal-polyfill';
import { describe, expect, test } from 'vitest';
import { Point } from '../support/fixtures.js';

const byKey = (type, key) => ({ compareBy: [{ type, key }] });
const DAYS = ['2030-01-01T00:00:00.000Z', '2030-01-02T00:00:00.000Z'];

/** `texts` are two different values, as their JSON has them. `edit` turns the first into the second. */
const VALUE_OBJECTS = [
  { name: 'Decimal', make: (text) => new Decimal(text), texts: ['2.5', '2.75'] },
  {
    name: 'big.js',
    make: (text) => new Big(text),
    texts: ['2.5', '2.75'],
    options: byKey(Big, String),
  },
  { name: 'luxon', make: (text) => DateTime.fromISO(text, { zone: 'utc' }), texts: DAYS },
  {
    name: 'luxon under compareBy',
    make: (text) => DateTime.fromISO(text, { zone: 'utc' }),
    texts: DAYS,
    options: byKey(DateTime, (time) => time.toMillis()),
  },
  { name: 'dayjs', make: (text) => dayjs(text), texts: DAYS, options: byKey(dayjs, Number) },
  {
    name: 'moment',
    make: (text) => moment.utc(text),
    texts: DAYS,
    options: byKey(moment, Number),
    edit: (due) => due.add(1, 'day'),
  },
  {
    name: 'moment by path',
    make: (text) => moment.utc(text),
    texts: DAYS,
    options: { compareBy: [{ path: 'value', key: (due) => due.unix() }] },
    edit: (due) => due.date(2),
  },
  {
    name: 'Temporal',
    make: (text) => Temporal.PlainDate.from(text),
    texts: ['2030-01-01', '2030-01-02'],
  },
  {
    name: 'Temporal under compareBy',
    make: (text) => Temporal.PlainDate.from(text),
    texts: ['2030-01-01', '2030-01-02'],
    options: byKey(Temporal.PlainDate, String),
  },
  { name: 'ObjectId', make: (text) => new ObjectId(text), texts: ['a'.repeat(24), 'b'.repeat(24)] },
  {
    name: 'ObjectId under deep',
    make: (text) => new ObjectId(text),
    texts: ['a'.repeat(24), 'b'.repeat(24)],
    options: { deep: true },
    listsParts: true,
  },
  { name: 'Date', make: (text) => new Date(text), texts: DAYS, edit: (date) => date.setUTCDate(2) },
];

describe.each(VALUE_OBJECTS)(
  '$name',
  ({ make, texts: [first, second], options, edit, listsParts }) => {
    const fresh = () => snapshot({ value: make(first) }, options);
    const ways = [['a different swap', (target) => (target.value = make(second))]];
    if (edit) ways.push(['an edit in place', (target) => edit(target.value)]);

    test('an equal swap is no change, and is not saved', async () => {
      const target = fresh();
      target.value = make(first);
      expect([isChanged(target), isChanged(target, 'value'), changes(target)]).toEqual([
        false,
        false,
        [],
      ]);
      expect(await saveIfChanged(target, () => {})).toBe(false);
    });

    describe.each(ways)('%s', (_, alter) => {
      test('is a change that people can read', () => {
        const target = fresh();
        alter(target);
        expect([isChanged(target), isChanged(target, 'value')]).toEqual([true, true]);
        const text = formatChanges(changes(target));
        expect(text).toEqual(
          listsParts ? expect.stringMatching(/^value/) : `value: ${first} → ${second}`,
        );
      });

      test('is reverted to the original object', () => {
        const target = fresh();
        const original = target.value;
        alter(target);
        revert(target);
        expect(target.value).toBe(original);
        expect([toJson(target), isChanged(target)]).toEqual([{ value: first }, false]);
      });

      test('is saved as it was when the write started', async () => {
        const target = fresh();
        alter(target);
        const forms = [];
        await saveIfChanged(target, (save) => {
          if (moment.isMoment(target.value)) target.value.add(1, 'day');
          target.value = make(first);
          forms.push(JSON.parse(JSON.stringify(save.fields)), save.json(), save.patch());
        });
        const patch = [{ op: 'replace', path: '/value', value: second }];
        expect(forms).toEqual([{ value: second }, { value: second }, patch]);
        expect(isChanged(target)).toBe(true);
      });
    });
  },
);

test('the old value of a moment that was edited in place is a working moment', () => {
  const target = snapshot({ due: moment.utc(DAYS[0]) }, byKey(moment, Number));
  target.due.add(1, 'day');
  expect(changes(target)[0].oldValue.format('YYYY-MM-DD')).toBe('2030-01-01');
});

describe('equals', () => {
  class User {
    constructor(id, name) {
      Object.assign(this, { id, name });
    }

    equals(other) {
      return this.id === other.id;
    }

    toJSON() {
      return { id: this.id, name: this.name };
    }
  }

  class Price {
    currency = 'EUR';
    #cents;

    constructor(cents) {
      this.#cents = cents;
    }

    get cents() {
      return this.#cents;
    }

    equals(other) {
      return this.#cents === other.#cents;
    }
  }

  const PLACES = [
    ['a field', (value) => ({ value })],
    ['an array', (value) => ({ value: [1, value] })],
    ['a Map', (value) => ({ value: new Map([['key', value]]) })],
  ];

  function isSwapSeen(wrap, old, now, options) {
    const target = Object.assign(snapshot(wrap(old), options), wrap(now));
    expect(changes(target).length > 0).toBe(isChanged(target));
    return isChanged(target);
  }

  test.each(PLACES)('counts in %s only if the JSON agrees too', (_, wrap) => {
    expect(isSwapSeen(wrap, new User(1, 'a'), new User(1, 'b'))).toBe(true);
    expect(isSwapSeen(wrap, new User(1, 'a'), new User(1, 'a'))).toBe(false);
  });

  test.each(PLACES)('is heard in %s under deep, when the fields show nothing', (_, wrap) => {
    expect(isSwapSeen(wrap, new Price(5), new Price(9), { deep: true })).toBe(true);
    expect(isSwapSeen(wrap, new Price(5), new Price(5), { deep: [Price] })).toBe(false);
  });

  test('the accessors of an instance under deep are blind spots', () => {
    const target = snapshot({ price: new Price(5) }, { deep: true });
    expect(blindSpots(target).map(({ path }) => path)).toEqual([['price', 'cents']]);
  });

  test.each(PLACES)('two compareBy rules that give one key in %s are a change', (_, wrap) => {
    class Kg extends Point {}
    class Lb extends Point {}
    const key = ({ x }) => x;
    const options = { compareBy: [Kg, Lb].map((type) => ({ type, key })) };
    expect(isSwapSeen(wrap, new Kg(5), new Lb(5), options)).toBe(true);
    expect(isSwapSeen(wrap, new Kg(5), new Kg(5), options)).toBe(false);
  });
});

test.each([
  [new Error('full'), new TypeError('empty'), 'Error: full → TypeError: empty'],
  [new File([], 'a.txt'), new File([], 'b.txt'), 'File "a.txt" → File "b.txt"'],
])('formatChanges tells %s from its replacement', (old, now, text) => {
  const target = Object.assign(snapshot({ value: old }), { value: now });
  expect(formatChanges(changes(target))).toBe(`value: ${text}`);
});
