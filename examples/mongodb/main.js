// Two clients edit one order. Give it the URL of a replica set, on which it makes and drops a database.
import { changes, formatChanges } from 'changecheck';
import { Decimal128, Int32, MongoClient, ObjectId } from 'mongodb';
import { Line, Order, Stock } from './model.js';
import { inTransaction, Repository, VersionConflict } from './repository.js';

const [url] = process.argv.slice(2);
if (!url) throw new Error('Usage: node examples/mongodb/main.js mongodb://127.0.0.1:27017');
const client = new MongoClient(url);
const db = client.db(`changecheck-${new ObjectId()}`);
const orders = new Repository(db.collection('orders'), Order);
const stocks = new Repository(db.collection('stocks'), Stock);

try {
  const [order, stock] = [new Order(), Object.assign(new Stock(), { qty: 10 })];
  order.lines.push(...['tea', 'mug'].map((sku) => Object.assign(new Line(), { sku })));
  console.log('inserted:', await orders.saveAll([order, new Order()]), await stocks.save(stock));

  const theirs = await orders.load(order._id);
  theirs.lines.shift();
  await orders.save(theirs);

  order.lines[1].qty = new Int32(3);
  await orders.save(order).catch(async (error) => {
    if (!(error instanceof VersionConflict)) throw error;
    const conflicts = await orders.refresh(order);
    console.log(`merged with ${conflicts.length} conflicts: ${formatChanges(changes(order))}`);
    await orders.save(order);
  });

  order.total = new Decimal128('27.00');
  await inTransaction(client, async (unit) => {
    await orders.save(order, unit);
    // This may run again, so the stock is loaded afresh each time.
    const taken = await stocks.load(stock._id, unit);
    taken.qty -= 3;
    await stocks.save(taken, unit);
  });
  const [{ total, version }, { qty }] = [
    await orders.load(order._id),
    await stocks.load(stock._id),
  ];
  console.log(`stored: a total of ${total} at version ${version}, and ${qty} in stock`);
} finally {
  await db.dropDatabase();
  await client.close();
}
