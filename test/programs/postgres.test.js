import { expect, onTestFinished, test } from 'vitest';
import { node } from '../support/run.js';
import { SLOW } from '../support/slow.js';

const inOrder = (rows) =>
  rows.map((row) => JSON.stringify(row, Object.keys(row).sort().concat('city', 'express'))).sort();

test('after each step of examples/postgres, the tables are what memory holds', SLOW, async () => {
  const { openDatabase } = await import('../../examples/postgres/database.js');
  const { runSteps } = await import('../../examples/postgres/steps.js');
  const { UnitOfWork } = await import('../../examples/postgres/unit-of-work.js');
  const db = await openDatabase(() => {});
  onTestFinished(() => db.$client.close());
  const work = new UnitOfWork(db);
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

test(
  'its unit of work stores a column that toJSON hides, and refuses a link to an unsaved row',
  SLOW,
  async () => {
    const { openDatabase } = await import('../../examples/postgres/database.js');
    const { Customer, Order } = await import('../../examples/postgres/model.js');
    const { UnitOfWork } = await import('../../examples/postgres/unit-of-work.js');
    class Discreet extends Order {
      toJSON() {
        return { id: this.id, customer: this.customer };
      }
    }
    const db = await openDatabase(() => {});
    onTestFinished(() => db.$client.close());
    const work = new UnitOfWork(db);
    const order = work.add(new Discreet({ customer: work.add(new Customer({ name: 'Ada' })) }));
    for (const note of ['inserted', 'updated']) {
      order.note = note;
      await work.flush();
      expect((await db.$client.query('select note from orders')).rows).toEqual([{ note }]);
    }
    order.customer = new Customer({ name: 'Grace' });
    await expect(work.flush()).rejects.toThrow('has no id');
  },
);

test('examples/postgres writes only what changed', SLOW, async () => {
  const output = await node(['examples/postgres/main.js']);
  const steps = output.split(/\n(?! )/).map((step) => step.split('\n  ').slice(1));
  const [, , renamed, moved, retagged, rebased, retried, deleted, idle] = steps;
  expect([renamed, moved, idle]).toEqual([
    [
      'update customers set version = 2, name = Ada King where (customers.id = 1 and customers.version = 1)',
    ],
    ['update lines set version = 2, order_id = 2 where (lines.id = 2 and lines.version = 1)'],
    [],
  ]);
  expect(retagged.slice(1)).toEqual([
    'delete from order_tags where (order_tags.order_id = 1 and order_tags.tag_id = 1)',
    'insert into order_tags (order_id, tag_id) values (1, 2)',
  ]);
  expect(rebased.slice(2)).toEqual([
    'conflict at note: ours "ring twice", theirs "leave at the door"; taking theirs',
    'update orders set version = 4, shipping = {"city":"York","express":true} where (orders.id = 1 and orders.version = 3)',
  ]);
  const verbs = retried.map((line) => line.split(' ', 3).join(' '));
  expect(verbs).toEqual([...verbs.slice(6), 'rolled back: lines_qty_check', ...verbs.slice(6)]);
  expect(deleted.map((line) => line.split(' ')[2])).toEqual(['lines', 'orders']);
});
