// examples/postgres, through a pool of connections to a real server.
import { expect, onTestFinished, test } from 'vitest';
import { openDatabase } from '../../examples/postgres/database.js';
import { Customer, Line, Order } from '../../examples/postgres/model.js';
import { runSteps } from '../../examples/postgres/steps.js';
import { UnitOfWork } from '../../examples/postgres/unit-of-work.js';
import { newPostgres, unreliableNetwork } from '../support/databases.js';
import { node } from '../support/run.js';

async function open() {
  const network = await unreliableNetwork(await newPostgres());
  const db = await openDatabase(() => {}, network.url);
  onTestFinished(() => db.$client.end());
  const select = async (query) => (await db.$client.query(`select ${query}`)).rows;
  return { db, work: new UnitOfWork(db), network, select };
}

const addOrder = (work, fields) =>
  work.add(new Order({ customer: work.add(new Customer({ name: 'Ada' })), ...fields }));

const inOrder = (rows) =>
  rows.map((row) => JSON.stringify(row, Object.keys(row).sort().concat('city', 'express'))).sort();

test('after each step of examples/postgres, the tables are what memory holds', async () => {
  const { db, work } = await open();
  const all = (name) => [...work.rows].filter((row) => row.constructor.name === name);

  let steps = 0;
  for await (const title of runSteps(work, () => {})) {
    const memory = {
      customers: all('Customer').map((row) => ({ ...row })),
      tags: all('Tag').map((row) => ({ ...row })),
      orders: all('Order').map(({ id, version, customer, note, shipping }) => ({
        id,
        version,
        customer_id: customer.id,
        note,
        shipping,
      })),
      lines: all('Order').flatMap((order) =>
        order.lines.map(({ id, version, sku, qty }) => ({
          id,
          version,
          order_id: order.id,
          sku,
          qty,
        })),
      ),
      order_tags: all('Order').flatMap(({ id, tags }) =>
        tags.map((tag) => ({ order_id: id, tag_id: tag.id })),
      ),
    };
    for (const [table, rows] of Object.entries(memory)) {
      const stored = await db.$client.query(`select * from ${table}`);
      expect(inOrder(stored.rows), `${title}: ${table}`).toEqual(inOrder(rows));
    }
    expect([...work.rows].filter((row) => row.isChanged())).toEqual([]);
    steps++;
  }
  expect(steps).toBe(9);
});

test('its unit of work stores a column that toJSON hides, and refuses a link to an unsaved row', async () => {
  class Discreet extends Order {
    toJSON() {
      return { id: this.id, customer: this.customer };
    }
  }
  const { db, work } = await open();
  const order = work.add(new Discreet({ customer: work.add(new Customer({ name: 'Ada' })) }));
  for (const note of ['inserted', 'updated']) {
    order.note = note;
    await work.flush();
    expect((await db.$client.query('select note from orders')).rows).toEqual([{ note }]);
  }
  order.customer = new Customer({ name: 'Grace' });
  await expect(work.flush()).rejects.toThrow('has no id');
});

test('the program prints the same on a server as in its own process', async () => {
  const program = 'examples/postgres/main.js';
  const statements = async (...url) =>
    (await node([program, ...url])).replace(/\n *(begin|commit|rollback)$/gm, '');
  expect(await statements(await newPostgres())).toBe(await statements());
});

test('two flushes at once meet no conflict', async () => {
  const { work, select } = await open();
  const order = addOrder(work);
  work.add(new Line({ sku: 'tea', qty: 1 })).moveTo(order);
  const first = work.flush();
  while (!order.id) await new Promise(setImmediate);
  order.note = 'typed';
  await Promise.all([first, work.flush(), work.refresh(order)]);
  expect(await select('note, version from orders')).toEqual([{ note: 'typed', version: 2 }]);
});

test("a new row's field without a value gets the column's default", async () => {
  const { work, select } = await open();
  work.add(new Customer({ id: undefined, version: undefined, name: 'Ada' }));
  await work.flush();
  expect(await select('* from customers')).toEqual([{ id: 1, version: 1, name: 'Ada' }]);
});

test.each([
  [[], []],
  [{ days: new Set([1]) }, { days: [1] }],
])('a JSON column stores %o', async (shipping, stored) => {
  const { work, select } = await open();
  addOrder(work, { shipping });
  await work.flush();
  expect(await select('shipping from orders')).toEqual([{ shipping: stored }]);
});

test.each([
  ['reply', 'fulfilled'],
  ['request', 'rejected'],
])('if the %s of COMMIT is lost, the flush is %s, and no row is doubled', async (side, outcome) => {
  const { work, network, select } = await open();
  const order = addOrder(work);
  network.cutAt(/commit/, side);
  network.cutAt(/pg_xact_status/, 'reply');
  const [{ status }] = await Promise.allSettled([work.flush()]);
  expect([status, order.isChanged(), network.cuts]).toEqual([outcome, side === 'request', []]);
  await work.flush();
  expect(await select('id from orders')).toEqual([{ id: order.id }]);
});
