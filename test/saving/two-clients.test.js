// Two clients edit one versioned document. After every step, memory must be what a model says.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ACCESSOR_KINDS } from '../support/accessors.js';
import { Dice } from '../support/simulation.js';
import { SLOW } from '../support/slow.js';
import { Client } from '../support/two-clients/client.js';
import { FORMATS, Store } from '../support/two-clients/stores.js';
import { TARGETS } from '../support/two-clients/targets.js';

const STEPS = 16;
const EVENTS = [
  'conflicts',
  'orderConflicts',
  'ids',
  'whole',
  'sorted',
  'others',
  'rollbacks',
  'savepoints',
  'retries',
  'failedCommits',
  'stragglers',
];

const firstDocument = () => ({
  id: 1,
  version: 1,
  title: 0,
  owner: 0,
  meta: { revision: 1 },
  rows: [1, 2, 3, 4].map((id) => ({ id, uid: id, text: 0, qty: 0, maker: 0 })),
});

async function runHistory(kind, dice, counts) {
  // A patch would name backing fields, so classes with accessors are stored by column.
  const format = kind in ACCESSOR_KINDS ? 'child rows' : dice.pick(Object.keys(FORMATS));
  const store = new Store(firstDocument(), format);
  const otherThan = (client) => clients.find((other) => other !== client);
  const world = { store, dice, counts, otherThan, lastUid: 10, firstIds: new Map() };
  const clients = [new Client(kind, world), new Client(kind, world)];
  for (let step = 0; step < STEPS; step++) {
    const client = dice.pick(clients);
    const roll = dice.below(10);
    if (roll < 6) client.edit();
    else if (roll < 7) client.rebase();
    else if (roll < 8) await client.transact();
    else if (!(await client.save())) client.rebase();
  }
  for (const client of clients) await client.saveAll();
  clients[0].rebase();
  expect(clients.map((client) => client.matchesStore())).toEqual([true, true]);
}

async function runHistories(kind, numRuns) {
  const counts = Object.fromEntries(EVENTS.map((event) => [event, 0]));
  const rolls = fc.array(fc.nat(839), { minLength: 400, maxLength: 400 });
  const property = fc.asyncProperty(fc.noBias(rolls), (list) =>
    runHistory(kind, new Dice(list), counts),
  );
  await fc.assert(property, { seed: Number(process.env.SEED ?? 612), numRuns, endOnFailure: true });
  // The rows of a child table have no order to conflict.
  const unmet = kind in ACCESSOR_KINDS ? ['orderConflicts'] : [];
  expect(EVENTS.filter((event) => counts[event] === 0)).toEqual(unmet);
}

const KINDS = Object.keys(TARGETS);

describe.each(KINDS)('two clients with %s', (kind) => {
  test('lose no edit, meet no false conflict, and edit nothing borrowed', () =>
    runHistories(kind, Number(process.env.HISTORIES ?? 80)));

  test('do so in 50,000 histories over all kinds', SLOW, () =>
    runHistories(kind, Math.ceil(50_000 / KINDS.length)),
  );
});
