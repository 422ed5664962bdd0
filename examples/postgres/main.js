// Saves orders to PostgreSQL, and prints the statements that each save makes.
import { deepStrictEqual } from 'node:assert';
import { toJson } from 'changecheck';
import { Decimal } from 'decimal.js';
import { openDatabase } from './database.js';
import { loadOrder, Order, readOrder, saveOrders, saveOrRebase } from './orders.js';

const db = await openDatabase((query, parameters) => {
  if (query.startsWith('select')) return;
  const filled = query
    .replace(/ returning .*|"/g, '')
    .replace(/\$(\d+)/g, (_, n) => parameters[n - 1]);
  console.log(`  ${filled}`);
});

console.log('A new order');
const order = new Order({
  total: new Decimal('12.50'),
  note: 'gift',
  shipping: { city: 'Leeds', express: false },
  lines: [
    { sku: 'tea', qty: 1 },
    { sku: 'mug', qty: 1 },
  ],
});
await saveOrders(db, order);

console.log('An equal total, and the lines in another order');
order.total = new Decimal('12.5');
order.lines.reverse();
await saveOrders(db, order);

console.log('A line removed, one edited and one added, and the note cleared');
order.lines.shift();
order.lines[0].qty = 3;
order.lines.push({ sku: 'jam', qty: 2 });
order.total = new Decimal('19.90');
order.note = null;
await saveOrders(db, order);

console.log('A second writer');
const theirs = await loadOrder(db, order.id);
theirs.shipping.express = true;
theirs.lines[0].qty = 5;
await saveOrders(db, theirs);

console.log('Our save meets their version, and is rebased and retried');
order.shipping.city = 'York';
order.lines[0].qty = 4;
await saveOrRebase(db, order, ({ path, value, storedValue, takeStored }) => {
  console.log(
    `  conflict at ${path.join('.')}: ours ${value}, theirs ${storedValue}; taking theirs`,
  );
  takeStored();
});

console.log('A transaction of two orders, which the second makes roll back');
order.lines.push({ sku: 'pot', qty: 1 });
const other = new Order({
  total: new Decimal(0),
  note: null,
  shipping: {},
  lines: [{ sku: 'tin', qty: 0 }],
});
await saveOrders(db, order, other).catch((error) =>
  console.log(`  rolled back: ${error.cause.constraint}`),
);

console.log('The retry');
other.lines[0].qty = 1;
await saveOrders(db, order, other);

for (const saved of [order, other])
  deepStrictEqual(toJson(await readOrder(db, saved.id)), toJson(saved));
console.log('The tables match memory');
await db.$client.close();
