// All that a writer is given shows the target as it was when the write started.
import { isChanged, markChanged, snapshot, toJson } from 'changecheck';
import { observable } from 'mobx';
import { describe, expect, test } from 'vitest';
import { Box, nest, Point, refusal, thrownBy } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

const serialised = (value) => JSON.parse(JSON.stringify(value));

describe('a value under compareBy', () => {
  test('is captured by its fields', async () => {
    const target = snapshot(
      { at: new Point(0) },
      { compareBy: [{ type: Point, key: (p) => p.x }] },
    );
    target.at.x = 1;
    const { fields, changes, json, patch } = await saveOf(target, () => (target.at.x = 2));
    expect([fields.at.x, changes[0].value.x, json().at.x, patch()[0].value.x]).toEqual([
      1, 1, 1, 1,
    ]);
    expect([changes[0].oldValue.x, isChanged(target)]).toEqual([0, true]);
  });

  test('is captured at every depth', async () => {
    const options = { compareBy: [{ path: 'data', key: (data) => data.deep.list.length }] };
    const target = snapshot({ data: { deep: { list: [] } } }, options);
    target.data.deep.list.push({ n: 1 });
    const { fields, json } = await saveOf(target, () => target.data.deep.list[0].n++);
    expect([fields.data.deep.list, json().data.deep.list]).toEqual([[{ n: 1 }], [{ n: 1 }]]);
  });

  test('with a constant key never causes a save, but is stored as it is now', async () => {
    const options = { compareBy: [{ path: 'seen', key: () => 0 }] };
    const target = snapshot({ text: 'a', seen: { count: 1 } }, options);
    target.seen.count = 2;
    expect(isChanged(target)).toBe(false);
    target.text = 'b';
    const { fields, json } = await saveOf(target, () => target.seen.count++);
    expect([fields, json()]).toEqual([{ text: 'b' }, { text: 'b', seen: { count: 2 } }]);
  });
});

describe('toJSON', () => {
  class Line extends Box {
    static changeOptions = { ignore: ['order'] };

    toJSON() {
      return { orderId: this.order.id, qty: this.qty };
    }
  }

  class Secret extends Box {
    #code = 1;

    advance() {
      this.#code++;
      markChanged(this);
    }

    toJSON() {
      return { code: this.#code };
    }
  }

  test('may read an ignored link', async () => {
    const order = new Box({ id: 7, lines: [] });
    order.lines.push(new Line({ order, qty: 1 }));
    snapshot(order).lines[0].qty = 2;
    const save = await saveOf(order, () => Object.assign(order.lines[0], { qty: 3, order: null }));
    expect(serialised(save.fields)).toEqual({ lines: [{ orderId: 7, qty: 2 }] });
    expect(save.patch()).toEqual([
      { op: 'replace', path: '/lines/0', value: { orderId: 7, qty: 2 } },
    ]);
  });

  test('may read private state', async () => {
    const holder = snapshot(new Box({ secret: new Secret() }));
    holder.secret.advance();
    const expected = toJson(holder);
    const save = await saveOf(holder, () => holder.secret.advance());
    expect([serialised(save.fields), save.json()]).toEqual([expected, expected]);
    expect(serialised(save.changes[0].value)).toEqual(expected.secret);
  });

  test('that cannot be converted fails only the JSON, which names the place', async () => {
    const save = await saveOf({ list: [{ toJSON: () => ({ id: 5n }) }], n: 1 });
    expect(save.fields.n).toBe(1);
    expect(thrownBy(save.json)).toMatchObject(refusal('NOT_JSON', ['list', 0, 'id']));
  });

  test('is asked again by the next save, although the node is the same', async () => {
    const order = new Box({ id: 7, n: 0 });
    order.line = new Line({ order, qty: 1 });
    await saveOf(order);
    order.id = 8;
    expect((await saveOf(order)).json().line.orderId).toBe(8);
  });
});

describe('a copy in fields can be read and serialised', () => {
  class Registry extends Map {
    #reads = 0;

    get(key) {
      this.#reads++;
      return super.get(key);
    }

    get reads() {
      return this.#reads;
    }
  }

  class Stack extends Array {
    #limit = 3;

    get limit() {
      return this.#limit;
    }

    toJSON() {
      return { items: [...this], limit: this.#limit };
    }
  }

  class Wallet extends Box {
    #cents = 5;

    get cents() {
      return this.#cents;
    }
  }

  const readAll = (value) => {
    const names = [value, Object.getPrototypeOf(value)].flatMap(Object.getOwnPropertyNames);
    return [names.map((name) => value[name]), String(value), JSON.stringify(value)];
  };

  test.each([
    ['a MobX map', () => observable.map({ a: 1 }), (map) => [map.get('a'), map.size], [1, 1]],
    ['a MobX set', () => observable.set([1]), (set) => [...set], [1]],
    ['a MobX array', () => observable([1]), (array) => [...array], [1]],
    ['a Map with private fields', () => new Registry([['a', 1]]), (map) => map.get('a'), 1],
    ['an Array with private fields', () => Stack.of(1), serialised, { items: [1], limit: 3 }],
    ['a checker with private fields', () => new Wallet({ n: 1 }), serialised, { n: 1 }],
  ])('%s', async (_, make, read, expected) => {
    const { fields } = await saveOf({ value: make() });
    expect(() => readAll(fields.value)).not.toThrow();
    expect(read(fields.value)).toEqual(expected);
  });
});

test('fields of heavily shared data do not pay for the JSON that it would unfold into', async () => {
  const leaf = { n: 1 };
  const target = snapshot({ tree: nest(60, leaf, (half) => ({ left: half, right: half })) });
  leaf.n++;
  const { tree } = (await saveOf(target)).fields;
  expect(tree.left).toBe(tree.right);
});

test('a toJSON on a cycle is called when the write starts', async () => {
  const ring = { n: 1, toJSON: () => ring.n };
  ring.self = ring;
  expect((await saveOf({ ring }, () => ring.n++)).json()).toEqual({ ring: 1 });
});

test('equals is asked when the write starts, not when the save is read', async () => {
  class Tag {
    constructor(name) {
      this.name = name;
    }

    equals(other) {
      return this.name === other.name;
    }
  }
  const target = snapshot({ tag: new Tag('a'), n: 0 });
  Object.assign(target, { tag: new Tag('b'), n: 1 });
  const save = await saveOf(target, () => (target.tag.name = 'a'));
  expect([Object.keys(save.fields), save.changes.length, save.patch().length]).toEqual([
    ['tag', 'n'],
    2,
    2,
  ]);
});

test('the members of a save are own, enumerable, stable, assignable and callable unbound', async () => {
  const save = await saveOf({ list: [{ n: 1 }] });
  const { json, patch, fields, changes } = { ...save };
  expect([json(), patch().length]).toEqual([{ list: [{ n: 1 }] }, 1]);
  expect([save.fields === fields, save.changes === changes]).toEqual([true, true]);
  for (const name of Object.keys(save)) {
    save[name] = name;
    expect(save[name]).toBe(name);
  }
});

test("toJSON in a subclass's own field is called when the write starts", async () => {
  let total = 1;
  class Lines extends Array {
    summary = { toJSON: () => total };
  }
  const save = await saveOf({ lines: new Lines() }, () => total++);
  expect(serialised(save.fields.lines.summary)).toBe(1);
});
