// What the README shows: checkers inside checkers, each checked, snapshotted and saved by itself.
import { strictEqual } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { ChangeChecker, saveAllChanged, saveIfChanged, snapshot } from 'changecheck';
import { deepEqual } from 'fast-equals';
import { editEvery, fieldsByHand, saveByHand, writeRows } from './jobs.js';
import { median, raceOnThreeBuilds, retainedBytes } from './measure.js';
import { build, COPIERS, COUNT, OURS, THEIRS } from './orders.js';
import { versus } from './ratio.js';

/** Races our side of a job against the peer's, with each way to copy. */
async function compare(name, shape, ours, theirs) {
  const times = await raceOnThreeBuilds(() => {
    const peers = Object.entries(COPIERS).map(([copier, copy]) => {
      const orders = build(THEIRS[shape]);
      return [
        `fast-equals, ${copier}`,
        theirs(
          orders,
          orders.map((order) => copy(order)),
          copy,
        ),
      ];
    });
    return {
      ours: ours(build(OURS[shape]).map((order) => snapshot(order))),
      ...Object.fromEntries(peers),
    };
  });
  return versus(`${shape}: ${name}`, times);
}

const unchangedCheck = () =>
  compare(
    'unchanged check',
    'nested',
    (orders) => () => {
      let count = 0;
      for (const order of orders) if (order.isChanged()) count++;
      strictEqual(count, 0);
    },
    (orders, kept) => () => {
      let count = 0;
      for (let index = 0; index < COUNT; index++)
        if (!deepEqual(orders[index], kept[index])) count++;
      strictEqual(count, 0);
    },
  );

function aroundAStep(percent) {
  const step = (order) => order.id % (100 / percent) === 0 && order.lines[1].qty++;
  return compare(
    `\`snapshot\`, a step, \`isChanged\`; ${percent}% edited`,
    'nested',
    (orders) => () => {
      let count = 0;
      for (const order of orders) {
        order.snapshot();
        step(order);
        if (order.isChanged()) count++;
      }
      strictEqual(count, (COUNT * percent) / 100);
    },
    (orders, kept, copy) => () => {
      let count = 0;
      for (let index = 0; index < COUNT; index++) {
        kept[index] = copy(orders[index]);
        step(orders[index]);
        if (!deepEqual(orders[index], kept[index])) count++;
      }
      strictEqual(count, (COUNT * percent) / 100);
    },
  );
}

function saveOfEach(shape, percent) {
  let written = 0;
  const write = async ({ fields }) => fields.lines && written++;
  const job = (orders, save) => async () => {
    editEvery(100 / percent, orders);
    written = 0;
    for (let index = 0; index < COUNT; index++) await save(index);
    strictEqual(written, (COUNT * percent) / 100);
  };
  return compare(
    `\`saveIfChanged\` of each, ${percent}% dirty`,
    shape,
    (orders) => job(orders, (index) => saveIfChanged(orders[index], write)),
    (orders, kept, copy) =>
      job(orders, async (index) => {
        if (deepEqual(orders[index], kept[index])) return;
        const next = copy(orders[index]);
        await write({ fields: fieldsByHand(next, kept[index]) });
        kept[index] = next;
      }),
  );
}

const saveOfAll = () =>
  compare(
    '`saveAllChanged`, 100% dirty',
    'nested',
    (orders) => async () => {
      editEvery(1, orders);
      let written;
      await saveAllChanged(orders, async (saves) => (written = await writeRows(saves)));
      strictEqual(written, COUNT);
    },
    (orders, kept, copy) => async () => {
      editEvery(1, orders);
      strictEqual(await saveByHand(orders, kept, copy), COUNT);
    },
  );

function firstSnapshot() {
  const program = fileURLToPath(new URL('first-snapshot.js', import.meta.url));
  const sides = ['ours', ...Object.keys(COPIERS)];
  const runs = Array.from({ length: 7 }, () =>
    sides.map((side) => Number(execFileSync(process.execPath, [program, side]))),
  );
  const times = sides.map((side, index) => [side, median(runs.map((run) => run[index]))]);
  return versus('nested: construct and snapshot, in a fresh process', Object.fromEntries(times));
}

/** What a line costs beyond the same line without the base class. Few lines share their holder's lists less. */
function memoryOfALine(linesEach) {
  const holdersOf = ({ Line }, length) =>
    Array.from({ length: (3 * COUNT) / linesEach }, () =>
      Object.assign(new ChangeChecker(), {
        lines: Array.from({ length }, () => new Line('tea', 1, 4)),
      }),
    );
  const bytesOf = (length, make) =>
    retainedBytes(
      () => {},
      () => make(length),
    );
  const forEach = (make) => (bytesOf(linesEach, make) - bytesOf(0, make)) / (3 * COUNT);
  const own = forEach((length) => holdersOf(THEIRS, length));
  const tracked = forEach((length) => holdersOf(OURS, length).map((holder) => snapshot(holder)));
  return {
    workload: `a line of three fields, ${linesEach} to a holder`,
    own,
    added: tracked - own,
  };
}

const JOBS = [
  unchangedCheck,
  () => aroundAStep(10),
  () => aroundAStep(100),
  () => saveOfEach('flat', 1),
  () => saveOfEach('nested', 1),
  () => saveOfEach('nested', 100),
  saveOfAll,
  firstSnapshot,
];

export async function* nested() {
  for (const job of JOBS) yield ['nested', await job()];
  for (const linesEach of [3, 1000]) yield ['bytes', memoryOfALine(linesEach)];
}
