// Each suite yields rows of the report. Every answer, ours and the peers', is checked first.
import { strictEqual } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { changes, isChanged, snapshot } from 'changecheck';
import onChange from 'on-change';
import { fastestPeer, garbageBytes, race, raceOnThreeBuilds, retainedBytes } from './measure.js';
import { CHECKERS, CLONERS, DIFFERS, sameOrderByHand } from './peers.js';
import { makeOrders, ours, WORKLOADS } from './workloads.js';

const [ORDERS, SEPARATE, NESTED, COUNTRIES, MIME, , PAIRS] = WORKLOADS;

function holds(claim) {
  try {
    return claim();
  } catch {
    return false;
  }
}

/** With separate checkers, a peer too is called once for each order. */
const parts = ({ separate }, data) => (separate ? data : [data]);

/** An unchanged check for each peer that tells an edited copy from an equal one. */
function peerChecks(workload) {
  const [data, copy, edited] = [workload.build(), workload.build(), workload.build()];
  workload.edit(edited);
  const checks = {};
  for (const [name, { keep, changed }] of Object.entries(CHECKERS)) {
    if (workload.without.includes(name)) continue;
    const kept = holds(() => parts(workload, copy).map((part) => keep(part)));
    const check = (now) => parts(workload, now).some((part, index) => changed(part, kept[index]));
    if (holds(() => !check(data) && check(edited))) checks[name] = () => check(data);
  }
  return checks;
}

function objectsIn(value, found = new Set()) {
  if (typeof value !== 'object' || value === null || found.has(value)) return found;
  found.add(value);
  if (ArrayBuffer.isView(value)) return found;
  for (const child of value instanceof Map ? value.values() : Object.values(value))
    objectsIn(child, found);
  return found;
}

/** A snapshot for each peer whose copy is equal, and shares no object with the original. */
function peerSnapshots(workload, data = workload.build()) {
  const originals = objectsIn(data);
  const snapshots = {};
  for (const [name, clone] of Object.entries(CLONERS)) {
    const run = () => parts(workload, data).map((part) => clone(part));
    const copy = holds(run);
    const isDetached = ![...objectsIn(copy)].some((object) => originals.has(object));
    if (isDetached && isDeepStrictEqual(copy, parts(workload, data))) snapshots[name] = run;
  }
  return snapshots;
}

function ourCheck(workload, expected, alter = () => {}) {
  const { target, snapshot, check } = ours(workload);
  snapshot();
  alter(target);
  return () => strictEqual(check(), expected);
}

/** Every call site meets every shape before anything is timed. */
export function warmUp() {
  for (const workload of [...WORKLOADS, ...WORKLOADS]) {
    const swapped = ourCheck(workload, false, (target) => workload.swap(target, workload.build()));
    for (const check of [
      ourCheck(workload, false),
      swapped,
      ...Object.values(peerChecks(workload)),
    ]) {
      for (let call = 0; call < 3; call++) check();
    }
    peerSnapshots(workload);
  }
}

function versus(workload, time, [peer, peerTime], atLeast) {
  return { workload, ours: time, peer, theirs: peerTime, ratio: peerTime / time, atLeast };
}

async function* checks() {
  for (const workload of WORKLOADS) {
    const { name, edit, swap, build } = workload;
    const times = await raceOnThreeBuilds(() => ({
      ours: ourCheck(workload, false),
      oursEdited: ourCheck(workload, true, edit),
      oursSwapped: ourCheck(workload, false, (target) => swap(target, build())),
      ...peerChecks(workload),
    }));
    const goal = [ORDERS, COUNTRIES].includes(workload)
      ? 3
      : [SEPARATE, NESTED, PAIRS].includes(workload)
        ? 2
        : 0.9;
    yield ['unchanged', versus(name, times.ours, fastestPeer(times), goal)];
    yield ['edited', versus(name, times.oursEdited, ['our unchanged check', times.ours], 1)];
    yield ['swapped', versus(name, times.oursSwapped, fastestPeer(times), 1 / 3)];
  }
}

async function* snapshots() {
  for (const workload of WORKLOADS) {
    const data = workload.build();
    const again = ours(workload);
    const times = await race(
      {
        ours: { prepare: () => ours(workload, data), run: (fresh) => fresh.snapshot() },
        oursAgain: {
          prepare: () => (again.snapshot(), workload.edit(again.target)),
          run: again.snapshot,
        },
        ...peerSnapshots(workload, data),
      },
      5,
    );
    strictEqual(again.check(), false);
    const goal = [ORDERS, SEPARATE, NESTED, COUNTRIES, PAIRS].includes(workload) ? 1 : undefined;
    yield ['snapshot', versus(workload.name, times.ours, fastestPeer(times), goal)];
    if (goal) yield ['again', versus(workload.name, times.oursAgain, fastestPeer(times))];
  }
}

async function* others() {
  const [old, now] = [makeOrders(), snapshot(makeOrders())];
  const floor = await race({
    ours: () => strictEqual(isChanged(now), false),
    'by hand': () =>
      strictEqual(
        now.every((order, index) => sameOrderByHand(order, old[index])),
        true,
      ),
  });
  yield ['other', versus('unchanged check, against the floor', floor.ours, fastestPeer(floor))];

  ORDERS.edit(now);
  const differs = Object.entries({ ours: () => () => changes(now), ...DIFFERS }).map(
    ([name, prepare]) => {
      const list = prepare(old, now);
      return [name, () => strictEqual(list().length, 1)];
    },
  );
  const lists = await race(Object.fromEntries(differs));
  yield ['other', versus('`changes` after one edit', lists.ours, fastestPeer(lists), 3)];

  for (const edits of [10, 100_000]) {
    const edit = (orders) => {
      for (let count = 0; count < edits; count++)
        orders[(count * 997) % orders.length].lines[0].qty++;
    };
    let dirty = false;
    const proxied = onChange(makeOrders(), () => (dirty = true), { pathAsArray: true });
    const cycle = await race({
      ours: () => (edit(now), strictEqual(isChanged(now), true), snapshot(now)),
      'on-change': () => (edit(proxied), strictEqual(dirty, true), (dirty = false)),
    });
    yield [
      'other',
      versus(`${edits.toLocaleString('en')} edits, check, reset`, cycle.ours, fastestPeer(cycle)),
    ];
  }
}

const baselineBytes = (workload, repeats) =>
  retainedBytes(
    () => ours(workload),
    (fresh) => void fresh.snapshot(),
    repeats,
  );

/** Shows what the garbage of the orders is: V8 boxes a fraction when it is read from a field. */
const WHOLE_NUMBERS = {
  ...ORDERS,
  name: 'orders without fractions',
  build: () =>
    makeOrders().map(({ id, placedAt, tags, address, lines }) => ({
      number: id,
      placedAt,
      tags,
      address,
      items: lines.map(({ sku, qty, price }) => ({
        article: sku,
        qty,
        cents: Math.round(price * 100),
      })),
    })),
};

function tenthOf(data) {
  const keep = (_, index) => index % 10 === 0;
  return Array.isArray(data)
    ? data.filter(keep)
    : Object.fromEntries(Object.entries(data).filter(keep));
}

function* memory() {
  for (const [workload, atLeast] of [
    [ORDERS, 1],
    [COUNTRIES, 1],
    [SEPARATE, 1 / 1.5],
  ]) {
    const clone = retainedBytes(workload.build, CLONERS.rfdc);
    yield [
      'memory',
      versus(workload.name, baselineBytes(workload) / 1024, ['rfdc', clone / 1024], atLeast),
    ];
  }
  for (const workload of [ORDERS, WHOLE_NUMBERS, COUNTRIES, PAIRS, MIME]) {
    const tenth = { ...workload, build: () => tenthOf(workload.build()) };
    const [small, full] = [tenth, workload].map((sized) => garbageBytes(ourCheck(sized, false)));
    yield ['garbage', { workload: workload.name, small, full }];
  }
}

async function* growth() {
  const figures = [];
  for (const count of [100_000, 1_000_000]) {
    const workload = { ...ORDERS, build: () => makeOrders(count) };
    const orders = workload.build();
    const times = await race({ oursSnapshot: { prepare: () => [orders], run: snapshot } }, 2);
    snapshot(orders);
    const check = await race({ ours: () => strictEqual(isChanged(orders), false) }, 3);
    figures.push([
      check.ours,
      times.oursSnapshot,
      retainedBytes(() => [orders], snapshot, 1) / 2 ** 20,
    ]);
  }
  for (const [index, [workload, atMost]] of [
    ['unchanged check, ms', 15],
    ['snapshot, ms', 15],
    ['baseline, MB', 11],
  ].entries()) {
    yield ['growth', { workload, small: figures[0][index], full: figures[1][index], atMost }];
  }
}

export const SUITES = { checks, snapshots, others, memory, growth };
