// examples/mongodb and the manual's recipes, with the official driver on a replica set.
import { changes, isChanged, markChanged, snapshot } from 'changecheck';
import fc from 'fast-check';
import { Binary, BSON, Decimal128, Double, Int32, ObjectId } from 'mongodb';
import { describe, expect, inject, onTestFinished, test } from 'vitest';
import { Line, Order, Stock } from '../../examples/mongodb/model.js';
import { inTransaction, Repository, VersionConflict } from '../../examples/mongodb/repository.js';
import { mongoClient, newName, unreliableNetwork } from '../support/databases.js';
import { SETTINGS } from '../support/documents.js';
import { pathsOf, range } from '../support/fixtures.js';
import { useRecipes } from '../support/recipes.js';
import { node } from '../support/run.js';
import { Dice } from '../support/simulation.js';

const { load } = useRecipes();

async function openClient(name = newName(), url) {
  const appName = newName();
  const client = mongoClient({ appName }, url);
  const db = client.db(name);
  const admin = mongoClient().db('admin');
  const configure = (mode, data = {}) =>
    admin.command({ configureFailPoint: 'failCommand', mode, data });
  onTestFinished(() => configure('off'));
  return {
    client,
    db,
    orders: new Repository(await db.createCollection('orders'), Order),
    stocks: new Repository(await db.createCollection('stocks'), Stock),
    failNext: (command, data) =>
      configure({ times: 1 }, { failCommands: [command], appName, ...data }),
    stopFailing: () => configure('off'),
    // Killing every session would also interrupt the test's own commands.
    async killOpenTransactions() {
      const pipeline = [{ $currentOp: {} }, { $match: { appName, type: 'idleSession' } }];
      const sessions = await admin.aggregate(pipeline).toArray();
      for (const { lsid } of sessions) await admin.command({ killSessions: [{ id: lsid.id }] });
    },
  };
}

async function openTwo() {
  const name = newName();
  return [await openClient(name), await openClient(name)];
}

/** The document that an order should have, written by hand, with the type of each number. */
function documentOf({ tags, shipping, lines, ...rest }) {
  const document = {
    ...rest,
    tags: [...tags].sort(),
    shipping: { city: shipping.city, days: [...shipping.days].sort() },
    lines: lines.map((line) => ({ ...line })),
  };
  return BSON.EJSON.serialize(document, { relaxed: false, ignoreUndefined: true });
}

async function expectStored({ orders }, order) {
  const stored = await orders.collection.findOne({ _id: order._id }, { promoteValues: false });
  expect([Array.isArray(stored.tags), Array.isArray(stored.shipping.days)]).toEqual([true, true]);
  stored.shipping.days = stored.shipping.days.map(Number);
  const present = Object.fromEntries(
    Object.entries(order).filter(([, value]) => value !== undefined),
  );
  expect([documentOf(stored), isChanged(order)]).toEqual([documentOf(present), false]);
}

const orderOf = (...skus) =>
  Object.assign(new Order(), { lines: skus.map((sku) => Object.assign(new Line(), { sku })) });

const COMMIT_FAILURES = {
  'that may be retried': { errorCode: 112, errorLabels: ['TransientTransactionError'] },
  'that breaks the connection': { closeConnection: true },
  'on which the driver gives up': { errorCode: 50 },
  'that lands, although the driver gives up': { writeConcernError: { code: 50, errmsg: 'slow' } },
};
const FATAL = { errorCode: 8 };

test('the program runs', async () => {
  expect((await node(['examples/mongodb/main.js', inject('mongodb')])).split('\n')).toEqual([
    'inserted: 2 true',
    'merged with 0 conflicts: lines[0].qty: 1 → 3',
    'stored: a total of 27.00 at version 4, and 7 in stock',
  ]);
});

describe('two clients', () => {
  async function withOneOrder(order = orderOf('tea', 'mug', 'jam')) {
    const [us, them] = await openTwo();
    await us.orders.save(order);
    return { us, them, order, theirs: await them.orders.load(order._id) };
  }

  async function merge({ us, them, order, theirs }) {
    await them.orders.save(theirs);
    await expect(us.orders.save(order)).rejects.toThrow(VersionConflict);
    expect(await us.orders.refresh(order)).toEqual([]);
    await us.orders.save(order);
    await expectStored(us, order);
  }

  test('an edit stays on its line when they remove another, or edit the same', async () => {
    const world = await withOneOrder();
    world.theirs.lines.shift();
    world.theirs.lines[0].kilos = new Double(2);
    world.order.lines[1].qty = new Int32(5);
    await merge(world);
    expect(world.order.lines.map(({ sku, qty, kilos }) => `${sku} ${qty} ${kilos}`)).toEqual([
      'mug 5 2',
      'jam 1 0',
    ]);
  });

  test('their $unset is taken', async () => {
    const world = await withOneOrder(Object.assign(orderOf(), { note: 'old' }));
    world.theirs.note = undefined;
    world.order.tags.add('gift');
    await merge(world);
    expect(world.order.note).toBe(undefined);
  });

  test('Decimal128, Binary, Int32 and Double meet no false conflict', async () => {
    const world = await withOneOrder(Object.assign(orderOf('tea'), { label: new Binary([1]) }));
    world.theirs.note = 'theirs';
    Object.assign(world.order, { total: new Decimal128('1.10'), label: new Binary([2]) });
    Object.assign(world.order.lines[0], { qty: new Int32(2), kilos: new Double(3) });
    await merge(world);
  });

  test('a default that an old document lacks is stored whole, and gives way to theirs', async () => {
    const [us, them] = await openTwo();
    const { insertedId } = await us.orders.collection.insertOne({ note: 'old' });
    const [order, theirs] = [await us.orders.load(insertedId), await them.orders.load(insertedId)];
    theirs.dims[1] = 5;
    markChanged(theirs);
    await merge({ us, them, order, theirs });
    expect([order.dims, order.version]).toEqual([[0, 5, 0], 1]);
  });

  test('a batch with one stale order stores none', async () => {
    const { us, them, order, theirs } = await withOneOrder();
    await them.orders.save(Object.assign(theirs, { note: 'theirs' }));
    const batch = [new Order(), Object.assign(order, { total: new Decimal128('5') })];
    await expect(us.orders.saveAll(batch)).rejects.toThrow(VersionConflict);
    expect([await us.orders.collection.countDocuments(), batch[0].version]).toEqual([1, undefined]);
    await us.orders.refresh(order);
    expect(await us.orders.saveAll(batch)).toBe(2);
    for (const each of batch) await expectStored(us, each);
  });

  test('after a write conflict on the stock, the order is stored too', async () => {
    const [us, them] = await openTwo();
    const [order, stock] = [orderOf('tea'), Object.assign(new Stock(), { qty: 10 })];
    await them.stocks.save(stock);
    let runs = 0;
    await inTransaction(us.client, async (unit) => {
      await us.orders.save(order, unit);
      const ours = await us.stocks.load(stock._id, unit);
      if (++runs === 1) await them.stocks.save(Object.assign(stock, { qty: 20 }));
      await us.stocks.save(Object.assign(ours, { qty: ours.qty - 1 }), unit);
    });
    expect([runs, order.version, (await us.stocks.load(stock._id)).qty]).toEqual([2, 1, 19]);
    await expectStored(us, order);
  });
});

test.each(Object.keys(COMMIT_FAILURES))(
  'after a commit %s, an insert is stored once',
  async (kind) => {
    const [us, order] = [await openClient(), orderOf('tea')];
    await us.failNext('commitTransaction', COMMIT_FAILURES[kind]);
    expect([await us.orders.save(order), order.version]).toEqual([true, 1]);
    await expectStored(us, order);
  },
);

test.each([/commitTransaction/, /updates/])(
  'the reply to %s may be lost three times',
  async (command) => {
    const network = await unreliableNetwork(inject('mongodb'));
    const [us, order] = [await openClient(newName(), network.url), orderOf('tea')];
    await us.orders.save(order);
    range(3, () => network.cutAt(command, 'reply'));
    await us.orders.save(Object.assign(order, { note: 'typed' }));
    expect([order.version, network.cuts]).toEqual([2, []]);
    await expectStored(us, order);
  },
);

test("the manual's writer inserts, updates a marked target, and refuses a stale one", async () => {
  const { savePost } = await load('stores', 'savePost');
  const posts = (await openClient()).db.collection('posts');
  const post = { _id: new ObjectId(), version: 0, tags: new Set(['a']), draft: true };
  await savePost(posts, post);
  const stale = snapshot(await posts.findOne());
  expect(stale).toEqual({ ...post, version: 1, tags: ['a'] });
  delete post.draft;
  markChanged(post);
  await savePost(posts, post);
  stale.tags[0] = 'b';
  await expect(savePost(posts, stale)).rejects.toThrow('version conflict');
  expect([await posts.findOne(), isChanged(post)]).toEqual([
    { _id: post._id, version: 2, tags: ['a'] },
    false,
  ]);
});

test("the guide's attempt stores what a failed commit did not", async () => {
  const { save } = await load('guide', 'withTransaction');
  const { client, orders, failNext } = await openClient();
  await failNext('commitTransaction', COMMIT_FAILURES['that may be retried']);
  await client.withSession((session) =>
    save(session, { n: 1 }, ({ fields }) => orders.collection.insertOne(fields, { session })),
  );
  expect(await orders.collection.find().toArray()).toMatchObject([{ n: 1 }]);
});

function editAtRandom(order, dice) {
  const n = dice.below(4);
  const line = order.lines[dice.below(order.lines.length || 1)] ?? new Line();
  const toggle = (set, member) => set.delete(member) || set.add(member);
  dice.pick([
    () => (order.note = n ? `note ${n}` : undefined),
    () => (order.total = new Decimal128(`${n}.50`)),
    () => (order.label = n ? new Binary([n]) : undefined),
    () => toggle(order.tags, `tag ${n}`),
    () => toggle(order.shipping.days, n),
    () => (order.shipping.city = `city ${n}`),
    () => (order.dims[n % 3] = n),
    () => order.lines.splice(n, 0, Object.assign(new Line(), { sku: `sku ${n}` })),
    () => order.lines.splice(n, 1),
    () => order.lines.reverse(),
    () => (line.qty = new Int32(n)),
    () => (line.kilos = new Double(n / 2)),
    () => markChanged(n ? line : order),
  ])();
}

test('in 4,000 operations of two clients, what is read back after a save is the object', async () => {
  const [rolls] = fc.sample(
    fc.noBias(fc.array(fc.nat(27_719), { minLength: 5003, maxLength: 5003 })),
    { seed: SETTINGS.seed, numRuns: 1 },
  );
  const dice = new Dice(rolls);
  const clients = await openTwo();
  const counts = {
    saves: 0,
    stale: 0,
    clashes: 0,
    writeConflicts: 0,
    failedCommits: 0,
    rollbacks: 0,
  };
  const { insertedId: stockId } = await clients[0].stocks.collection.insertOne({ qty: 0 });
  let expectedStock = 0;

  async function recover(us, targets) {
    counts.stale++;
    for (const order of targets) {
      if (!(await us.orders.collection.findOne({ _id: order._id }))) continue;
      const edited = pathsOf(changes(order));
      for (const { path, takeStored } of await us.orders.refresh(order)) {
        counts.clashes++;
        expect(edited.some((own) => own === '' || own.startsWith(path[0]))).toBe(true);
        if (dice.below(2)) takeStored();
      }
      expect(new Set(order.lines.map(({ _id }) => String(_id))).size).toBe(order.lines.length);
    }
  }

  /** Takes one from the stock, which the other client may update between our read and our write. */
  async function sell(us, them, order) {
    let interferes = dice.below(2);
    await inTransaction(us.client, async (unit) => {
      await us.orders.save(order, unit);
      const stock = await us.stocks.load(stockId, unit);
      if (interferes-- > 0) {
        await them.stocks.collection.updateOne({}, { $inc: { qty: 2, version: 1 } });
        expectedStock += 2;
        counts.writeConflicts++;
      }
      await us.stocks.save(Object.assign(stock, { qty: stock.qty - 1 }), unit);
    });
    expectedStock--;
  }

  async function save(us, them) {
    const [kind, order] = [dice.below(3), dice.pick(us.held)];
    const targets = kind === 0 ? us.held : [order];
    const failure = dice.below(4) === 0 && dice.pick([...Object.values(COMMIT_FAILURES), FATAL]);
    if (failure) await us.failNext('commitTransaction', failure);
    const before = targets.map((each) => [each.version, isChanged(each)]);
    try {
      await [
        () => us.orders.saveAll(targets),
        () => us.orders.save(order),
        () => sell(us, them, order),
      ][kind]();
    } catch (error) {
      expect(targets.map((each) => [each.version, isChanged(each)])).toEqual(before);
      if (error instanceof VersionConflict) return recover(us, targets);
      expect(error.code).toBe(FATAL.errorCode);
      counts.rollbacks++;
      // The refused commit has left its transaction open, with its locks.
      return await us.killOpenTransactions();
    } finally {
      if (failure) await us.stopFailing();
    }
    for (const each of targets.filter((_, index) => before[index][1])) {
      counts.saves++;
      counts.failedCommits += failure ? 1 : 0;
      await expectStored(us, each);
    }
  }

  for (let round = 0; round < 20; round++) {
    const { insertedIds } = await clients[0].orders.collection.insertMany([{}, { note: 'old' }]);
    for (const us of clients) {
      us.held = [
        await us.orders.load(insertedIds[0]),
        await us.orders.load(insertedIds[1]),
        new Order(),
      ];
    }
    for (let step = 0; step < 200; step++) {
      const [us, them] = dice.below(2) ? clients : clients.toReversed();
      if (dice.below(3)) editAtRandom(dice.pick(us.held), dice);
      else await save(us, them);
    }
  }
  expect((await clients[0].stocks.load(stockId)).qty).toBe(expectedStock);
  expect(Object.entries(counts).filter(([, count]) => count < 10)).toEqual([]);
}, 600_000);
