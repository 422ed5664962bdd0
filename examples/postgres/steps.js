// A day in a shop. Each step edits, and then flushes once.
import { Customer, Line, Order, Tag } from './model.js';
import { UnitOfWork, VersionConflict } from './unit-of-work.js';

/** Yields the title of each step once it has been flushed. `report` is told of conflicts and failures. */
export async function* runSteps(work, report) {
  const addLine = (order, sku, qty) => work.add(new Line({ sku, qty })).moveTo(order);
  async function flushed(title) {
    await work.flush();
    return title;
  }

  const ada = work.add(new Customer({ name: 'Ada' }));
  const [gift, rush] = ['gift', 'rush'].map((label) => work.add(new Tag({ label })));
  const first = work.add(new Order({ customer: ada, tags: [gift], shipping: { city: 'Leeds' } }));
  const [tea, mug] = [addLine(first, 'tea', 1), addLine(first, 'mug', 1)];
  yield flushed('A new customer with a new order');

  const second = work.add(new Order({ customer: ada }));
  yield flushed('A second order for the same customer');

  ada.name = 'Ada King';
  yield flushed('The customer is renamed');

  mug.moveTo(second);
  yield flushed('A line moves to the other order');

  first.tags = [rush];
  yield flushed('One tag takes the place of another');

  const theirs = new UnitOfWork(work.db);
  Object.assign(await theirs.loadOrder(first.id), { note: 'leave at the door' }).shipping.express =
    true;
  await theirs.flush();
  first.note = 'ring twice';
  first.shipping.city = 'York';
  await work.flush().catch(async (error) => {
    if (!(error instanceof VersionConflict)) throw error;
    for (const { path, value, storedValue, takeStored } of await work.refresh(error.row)) {
      report(
        `conflict at ${path.join('.')}: ours "${value}", theirs "${storedValue}"; taking theirs`,
      );
      takeStored();
    }
  });
  yield flushed('Someone else saved first, so we rebase and retry');

  const third = work.add(
    new Order({ customer: work.add(new Customer({ name: 'Grace' })), tags: [gift] }),
  );
  const jam = addLine(third, 'jam', 0);
  tea.qty = 2;
  await work.flush().catch((error) => report(`rolled back: ${error.cause.constraint}`));
  jam.qty = 1;
  yield flushed('A bad line rolls everything back, and the retry writes it all');

  work.remove(mug.moveTo(null));
  work.remove(second);
  yield flushed('An order and its line are deleted');

  yield flushed('Nothing has changed');
}
