// What a feature of the data costs, as our own time with it and without it.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { isChanged, saveAllChanged, snapshot } from 'changecheck';
import { saveOfCheckers } from './jobs.js';
import { race, raceOnThreeBuilds } from './measure.js';
import { asJson, makeOrder, makeOrders, Order } from './workloads.js';

class Entity extends Order {
  static changeEntityKey = 'id';
}

class WithToJson extends Order {
  toJSON() {
    return { ...this };
  }
}

function deepFreeze(value) {
  if (typeof value === 'object' && value !== null)
    Object.values(Object.freeze(value)).forEach(deepFreeze);
  return value;
}

/**
 * Whichever batch is built first lands in the gaps that earlier data left, and is up to three times
 * slower to read, with links or without. So the two are built row by row in turn.
 */
function savesOfEntities() {
  const shop = new Entity({ id: 0, orders: [] });
  const unlinked = [];
  for (let id = 0; id < 10_000; id++) {
    shop.orders.push(snapshot(new Entity({ ...makeOrder(id), shop })));
    unlinked.push(snapshot(new Entity({ ...makeOrder(id) })));
  }
  const saveOf = (orders) => async () => {
    orders[5000].total++;
    strictEqual(await saveAllChanged(orders, () => {}), 1);
  };
  return { oursWith: saveOf(shop.orders), oursWithout: saveOf(unlinked) };
}

function checkOf(orders) {
  const state = snapshot({ orders });
  return () => strictEqual(isChanged(state), false);
}

function importTime(file) {
  const url = new URL(`../dist/${file}`, import.meta.url);
  const program = `const start = performance.now(); await import('${url}'); console.log(performance.now() - start);`;
  const run = () =>
    Number(execFileSync(process.execPath, ['--input-type=module', '--eval', program]));
  return Math.min(...Array.from({ length: 9 }, run));
}

const MEASURES = {
  'save one of 10,000 entities, with a link to their parent': () =>
    raceOnThreeBuilds(savesOfEntities),
  'save 10,000 dirty checkers, with a `toJSON`': () =>
    race({
      oursWith: saveOfCheckers(10_000, 1, WithToJson),
      oursWithout: saveOfCheckers(10_000, 1),
    }),
  'check 10,000 orders, with deep freezing': () =>
    race({
      oursWith: checkOf(deepFreeze(asJson(makeOrders()))),
      oursWithout: checkOf(asJson(makeOrders())),
    }),
  'check them with a Date in each, with deep freezing': () =>
    raceOnThreeBuilds(() => ({
      oursWith: checkOf(deepFreeze(makeOrders())),
      oursWithout: checkOf(makeOrders()),
    })),
  'import the package, with one file': () => ({
    oursWith: importTime('node.js'),
    oursWithout: importTime('index.js'),
  }),
};

export async function* variants() {
  for (const [workload, measure] of Object.entries(MEASURES)) {
    yield ['variants', { workload, ...(await measure()) }];
  }
}
