// What the driver stores of an instance in a MongoDB update.
import { BSON, Decimal128 } from 'bson';
import { markChanged, saveIfChanged, snapshot, toMongoUpdate } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Account, Box, Money, refusal, thrownBy } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

class Shipping {
  constructor(fields) {
    Object.assign(this, { city: 'Leeds' }, fields);
  }
}

/** What is stored, once the function and the save have been found to agree. */
async function sent(target) {
  const update = toMongoUpdate(target);
  const stored = (each) => BSON.deserialize(BSON.serialize(each, { ignoreUndefined: false }));
  const now = stored(update);
  expect(stored((await saveOf(target)).mongoUpdate())).toEqual(now);
  return now;
}

describe.each([
  ['under deep', { deep: [Shipping] }],
  ['under compareBy', { compareBy: [{ type: Shipping, key: ({ city }) => city }] }],
  ['held by reference', {}],
])('an instance %s', (_, options) => {
  const sentWith = async (fields, ignore = []) => {
    const order = snapshot({ shipping: new Shipping() }, { ...options, ignore });
    order.shipping = new Shipping({ city: 'York', ...fields });
    return (await sent(order)).$set.shipping;
  };
  const price = Decimal128.fromString('1.10');

  test.each([
    ['a Set', new Set(['a']), ['a']],
    ['a Map with number keys', new Map([[1, new Set([price])]]), { 1: [price] }],
    ['a URL', [new URL('https://example.com/')], ['https://example.com/']],
    ['a checker with include', Object.assign(new Account(), { balance: 5 }), { balance: 5 }],
    ['a value with only toJSON', { money: new Money(5) }, { money: 5 }],
    ['another instance', new Shipping({ days: new Set([1]) }), { city: 'Leeds', days: [1] }],
  ])('has %s converted', async (_, part, expected) => {
    expect(await sentWith({ part })).toEqual({ city: 'York', part: expected });
  });

  test('is stored without what is ignored or undefined', async () => {
    const fields = { token: 'secret', inner: { token: 'secret' }, gone: undefined };
    expect(await sentWith(fields, ['**.token'])).toStrictEqual({ city: 'York', inner: {} });
  });

  test('is left to its toBSON', async () => {
    expect(await sentWith({ part: new Set([1]), toBSON: () => 'its own' })).toBe('its own');
  });
});

test('an edit inside an instance under deep keeps its Set, as it was when the write started', async () => {
  const shipping = new Shipping({ days: new Set([1]) });
  const order = snapshot({ shipping }, { deep: [Shipping] });
  shipping.city = 'York';
  const save = await saveOf(order, () => shipping.days.add(2));
  expect(save.mongoUpdate()).toStrictEqual({ $set: { shipping: { city: 'York', days: [1] } } });
});

describe('a checker with toBSON', () => {
  class Counter extends Box {
    #count = 0;
    increment() {
      this.#count++;
      markChanged(this);
    }
    toBSON() {
      return { count: this.#count, label: this.name };
    }
  }

  test('is stored by it when it is marked, or a field is edited', async () => {
    const page = snapshot({ views: new Counter() });
    page.views.increment();
    expect(await sent(page)).toEqual({ $set: { views: { count: 1 } } });
    page.views.name = 'views';
    expect(await sent(page)).toEqual({ $set: { views: { count: 1, label: 'views' } } });
  });

  test('is stored by it as a target', async () => {
    const counter = snapshot(new Counter({ name: 'views' }));
    counter.increment();
    expect(await sent(counter)).toEqual({ $set: { count: 1, label: 'views' } });
    counter.name = undefined;
    expect(await sent(counter)).toEqual({ $set: { count: 1 }, $unset: { label: '', name: '' } });
  });
});

describe('private state', () => {
  class Price {
    #cents = 5;
    currency = 'GBP';
    toJSON() {
      return { cents: this.#cents, currency: this.currency };
    }
  }
  class Login {
    password = 'secret';
    #mask = () => ({});
    toJSON() {
      return this.#mask();
    }
  }
  class Sealed {
    #n = 1;
    get n() {
      return this.#n;
    }
  }
  class SealedChecker extends Box {
    #n = 1;
    get n() {
      return this.#n;
    }
  }

  test.each([
    ['no keys', new Money(5), 5],
    ['keys that show less than it', new Price(), { cents: 5, currency: 'GBP' }],
    ['keys that show more than it', new Login(), { password: 'secret' }],
  ])('beside a toJSON and %s is stored with all that they show', async (_, value, expected) => {
    expect(await sent({ value })).toEqual({ $set: { value: expected } });
  });

  test.each([Sealed, SealedChecker])('that nothing shows is refused, in %o', async (Class) => {
    const order = Object.assign(snapshot({ list: [] }), { list: [new Class()] });
    const error = refusal('NOT_JSON', ['list', 0]);
    expect(thrownBy(() => toMongoUpdate(order))).toMatchObject(error);
    await expect(saveIfChanged(order, (save) => save.mongoUpdate())).rejects.toMatchObject(error);
    expect(thrownBy(() => toMongoUpdate(new Class()))).toMatchObject(refusal('NOT_JSON', []));
  });
});
