// A compiler may keep private state in a WeakMap, and leave no trace of it in the class's text.
import { changes, isChanged, rebase, snapshot } from 'changecheck';
import { transformSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { pathsOf } from '../support/fixtures.js';

const BODIES = {
  'a private field': '#qty; get qty() { return this.#qty; } set qty(qty) { this.#qty = qty; }',
  'an accessor': 'accessor qty;',
  'a decorated accessor': '@keep accessor qty;',
  'a WeakMap': 'get qty() { return hidden.get(this); } set qty(qty) { hidden.set(this, qty); }',
};

describe.each(Object.keys(BODIES))('under deep, an instance with %s', (kind) => {
  test.each([false, true])('is compared by its getters when swapped, with minify: %s', (minify) => {
    const source = `
      const [hidden, keep] = [new WeakMap(), () => {}];
      export class Item { name = 'tea'; ${BODIES[kind]} }`;
    const options = { target: 'es2020', format: 'iife', globalName: 'made', minify };
    const { Item } = new Function(`${transformSync(source, options).code}; return made;`)();
    const itemOf = (qty) => Object.assign(new Item(), { qty });
    const order = snapshot({ item: itemOf(1) }, { deep: [Item] });
    expect(isChanged(Object.assign(order, { item: itemOf(1) }))).toBe(false);
    expect(pathsOf(changes(Object.assign(order, { item: itemOf(2) })))).toEqual(['item']);
    rebase(snapshot(order), { item: itemOf(3) });
    expect([order.item.qty, isChanged(order)]).toEqual([3, false]);
  });
});

test('a getter that follows from the fields is never run on the instance itself', () => {
  class Lazy {
    n = 1;
    get double() {
      return (this.cached = 2 * this.n);
    }
  }
  const order = Object.assign(snapshot({ item: new Lazy() }, { deep: true }), { item: new Lazy() });
  expect([isChanged(order), { ...order.item }]).toEqual([false, { n: 1 }]);
});
