import {
  accept,
  blindSpots,
  changedFields,
  changes,
  checkpoint,
  isChanged,
  markChanged,
  revert,
  saveAllChanged,
  saveIfChanged,
  snapshot,
  toJson,
  toJsonPatch,
  toMergePatch,
  toMongoUpdate,
  watch,
  withChangeChecker,
  withOptions,
} from 'changecheck';
import { ObjectId } from 'bson';
import { describe, expect, test } from 'vitest';
import { reactive } from 'vue';
import {
  Box,
  Foreign,
  Linked,
  pathsOf,
  Point,
  range,
  refusal,
  thrownBy,
} from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

const customer = (id = 1, name = 'Ada') => snapshot(new Linked({ id, name }));

describe.each([
  ['a field', (ada) => ada],
  ['an array', (ada) => [ada]],
  ['a Set', (ada) => new Set([ada])],
  ['a Map', (ada) => new Map([['buyer', ada]])],
  ['a nested checker', (ada) => new Box({ ada })],
])('an entity in %s', (_, hold) => {
  test.each([
    ['snapshot', (order) => snapshot(order)],
    ['a save', (order) => saveIfChanged(order, () => {})],
    ['revert', (order) => revert(order)],
    ['accept', (order) => accept(order, 'held')],
  ])("keeps its pending edit through its holder's %s", async (_, act) => {
    const ada = customer();
    const order = snapshot(new Box({ note: '', held: hold(ada) }));
    ada.name = 'Ada King';
    order.note = 'gift';
    await act(order);
    expect(changedFields(ada)).toEqual({ name: 'Ada King' });
  });

  test('is not looked into by checks, checkpoints, watchers or blindSpots', () => {
    const ada = customer();
    const order = snapshot({ held: hold(ada) });
    const [step, watcher] = [checkpoint(order), watch(order)];
    Object.assign(ada, { name: 'Ada King', at: new Point(1) });
    markChanged(ada);
    expect([isChanged(order), step.isChanged(), watcher.flush(), blindSpots(order)]).toEqual([
      false,
      false,
      [],
      [],
    ]);
  });
});

test('one edit among 1,000 rows that link to one parent saves one row', async () => {
  const parent = new Linked({ id: 1 });
  parent.rows = range(1000, (n) => new Box({ n, parent }));
  snapshot(parent);
  parent.rows[7].n = -1;
  expect(await saveAllChanged(parent.rows, () => {})).toBe(1);
});

test('another instance is a change even if equals says otherwise, and shows live', async () => {
  class Equal extends Linked {
    equals() {
      return true;
    }
  }
  const [ada, twin] = [new Equal({ id: 1 }), new Equal({ id: 1 })];
  const order = snapshot({ customer: ada });
  order.customer = twin;
  const save = await saveOf(order);
  expect(save.fields.customer).toBe(twin);
  expect(save.changes[0].oldValue).toBe(ada);
});

test('an entity that links to itself is an ordinary target', () => {
  const boss = new Linked({ id: 1, name: 'Ada' });
  snapshot(Object.assign(boss, { manager: boss, team: { lead: boss } })).name = 'Ada King';
  expect([pathsOf(changes(boss)), toJson(boss)]).toEqual([
    ['name'],
    { id: 1, name: 'Ada King', manager: 1, team: { lead: 1 } },
  ]);
});

test('a Vue proxy of an entity is the same link', () => {
  const ada = customer();
  const order = snapshot({ customer: ada });
  reactive(order).customer.name = 'Ada King';
  expect([isChanged(reactive(order)), toJson(reactive(order))]).toEqual([false, { customer: 1 }]);
});

describe('changeEntityKey', () => {
  const isLink = (held) => {
    const holder = snapshot({ held });
    held.value = 5;
    return !isChanged(holder);
  };

  test('is inherited apart from changeOptions, and works through the mixin', () => {
    class WithOptions extends Linked {
      static changeOptions = { ignore: ['cache'] };
    }
    class Mixed extends withChangeChecker(Point) {
      static changeEntityKey = ({ x }) => x;
    }
    expect([isLink(new WithOptions()), isLink(new Mixed(3)), toJson([new Mixed(3)])]).toEqual([
      true,
      true,
      [3],
    ]);
  });

  test('means nothing on a foreign checker or an ordinary class', () => {
    class Other extends Foreign {
      static changeEntityKey = 5;
    }
    class Plain extends Point {
      static changeEntityKey = 'x';
    }
    expect([isLink(new Other()), toJson([new Plain(1)])]).toEqual([false, [{ x: 1 }]]);
  });

  test('gives way to compareBy', () => {
    const order = snapshot(
      { customer: customer() },
      { compareBy: [{ type: Linked, key: ({ name }) => name }] },
    );
    order.customer.name = 'Ada King';
    expect([isChanged(order), toJson(order)]).toEqual([
      true,
      { customer: { id: 1, name: 'Ada King' } },
    ]);
  });

  test.each([[''], [5], [null], [['id']], [true]])(
    '%j is a TypeError that names the class',
    (key) => {
      class Customer extends Box {
        static changeEntityKey = key;
      }
      for (const target of [new Customer(), { customer: new Customer() }]) {
        const error = thrownBy(() => snapshot(target, {}));
        expect([error.name, error.message]).toEqual([
          'TypeError',
          expect.stringMatching(/^Customer\.changeEntityKey must be/),
        ]);
      }
    },
  );
});

describe('in a document', () => {
  test('a link is its key', () => {
    const order = snapshot({ customer: customer(), tags: [] });
    order.customer = customer(2);
    order.tags.push(customer(3));
    expect([toJsonPatch(order), toMergePatch(order), toMongoUpdate(order)]).toEqual([
      [
        { op: 'replace', path: '/customer', value: 2 },
        { op: 'add', path: '/tags/0', value: 3 },
      ],
      { customer: 2, tags: [3] },
      { $set: { customer: 2, tags: [3] } },
    ]);
  });

  test('an ObjectId key is text in JSON, and itself for MongoDB', () => {
    const id = new ObjectId();
    const order = { customer: customer(id) };
    expect(toJson(order)).toEqual({ customer: id.toHexString() });
    expect(toMongoUpdate(order).$set.customer).toBe(id);
  });

  test.each([[toJson], [toJsonPatch], [toMergePatch], [toMongoUpdate]])(
    'a link without a key is NOT_JSON',
    (write) => {
      expect(thrownBy(() => write({ customer: customer(null) }))).toMatchObject(
        refusal('NOT_JSON', ['customer']),
      );
    },
  );

  test.each([
    ['plain data', (fields) => fields],
    ['what toJSON gives', (fields) => ({ toJSON: () => fields })],
  ])('a key in %s is read when the document is', async (_, wrap) => {
    const ada = customer(null);
    const save = await saveOf({ sale: wrap({ customer: ada }) }, () => (ada.id = 7));
    const sale = { customer: 7 };
    expect([save.json(), save.patch()[0].value, save.mergePatch()]).toEqual([
      { sale },
      { sale },
      { sale },
    ]);
  });

  test('an explicit byReference is written whole', () => {
    const order = snapshot({ customer: customer() }, { byReference: ['customer'] });
    expect(toJson(order)).toEqual({ customer: { id: 1, name: 'Ada' } });
  });

  test('a patch rewrites an object whose toJSON may read a link', () => {
    const label = { customer: customer(), toJSON: () => label.customer.name };
    const order = snapshot({ n: 1, label });
    order.n++;
    label.customer.name = 'Ada King';
    expect(toMergePatch(order)).toEqual({ n: 2, label: 'Ada King' });
  });
});

describe('withOptions', () => {
  test('gives a new row its options, and leaves it new', async () => {
    const row = withOptions({ name: 'Ada', cache: 1 }, { ignore: ['cache'] });
    const { isNew, fields } = await saveOf(row);
    row.cache++;
    expect([isNew, fields, isChanged(row)]).toEqual([true, { name: 'Ada' }, false]);
  });

  test.each([
    [() => withOptions(snapshot({}), {}), /already has a baseline.*snapshot/],
    [() => withOptions({}), /^options must be/],
    [() => withOptions(5, {}), /^target must be/],
  ])('refuses bad input', (call, message) => {
    expect(thrownBy(call)).toMatchObject({
      name: 'TypeError',
      message: expect.stringMatching(message),
    });
  });
});
