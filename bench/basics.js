// The check and the snapshot by themselves, on many kinds of data. Every answer, ours and the
// peers', is checked first.
import { strictEqual } from 'node:assert';
import { isDeepStrictEqual } from 'node:util';
import { checkpoint, snapshot } from 'changecheck';
import { race, raceOnThreeBuilds, retainedBytes } from './measure.js';
import { CHECKERS, CLONERS } from './peers.js';
import { versus } from './ratio.js';
import { ours, WORKLOADS } from './workloads.js';

const [ORDERS, SEPARATE, , COUNTRIES] = WORKLOADS;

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

/** A baseline is made to be kept, so on both sides the last few outlive the runs that made them. */
const retained = [];

function retain(baseline) {
  if (retained.push(baseline) > 3) retained.shift();
}

/** A snapshot for each peer whose copy is equal, and shares no object with the original. */
function peerSnapshots(workload, data = workload.build()) {
  const originals = objectsIn(data);
  const snapshots = {};
  for (const [name, clone] of Object.entries(CLONERS)) {
    const run = () => parts(workload, data).map((part) => clone(part));
    const copy = holds(run);
    const isDetached = ![...objectsIn(copy)].some((object) => originals.has(object));
    if (isDetached && isDeepStrictEqual(copy, parts(workload, data)))
      snapshots[name] = () => retain(run());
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
  for (const workload of WORKLOADS) {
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

async function* checks() {
  for (const workload of WORKLOADS) {
    const { name, swap, build } = workload;
    ourCheck(workload, true, workload.edit)();
    const times = await raceOnThreeBuilds(() => ({
      ours: ourCheck(workload, false),
      oursSwapped: ourCheck(workload, false, (target) => swap(target, build())),
      ...peerChecks(workload),
    }));
    yield ['unchanged', versus(name, times)];
    yield ['swapped', versus(name, times, times.oursSwapped)];
  }
}

async function* reloadWithAnEdit() {
  const { build, edit, swap } = ORDERS;
  const times = await raceOnThreeBuilds(() => {
    const [data, copy] = [build(), build()];
    edit(data);
    const peers = ['fast-equals', 'fast-deep-equal', 'dequal'].map((name) => [
      name,
      () => strictEqual(CHECKERS[name].changed(data, copy), true),
    ]);
    return {
      ours: ourCheck(ORDERS, true, (target) => (swap(target, build()), edit(target))),
      ...Object.fromEntries(peers),
    };
  });
  yield ['swapped', versus('orders, with one edit', times)];
}

async function* snapshots() {
  for (const workload of WORKLOADS) {
    const data = workload.build();
    const cases = {
      ours: {
        prepare: () => ours(workload, data),
        run: (fresh) => (fresh.snapshot(), retain(fresh)),
      },
      ...peerSnapshots(workload, data),
    };
    yield ['snapshot', versus(workload.name, await race(cases, 4))];
  }
}

function* memory() {
  const row = (name, workload, bytes) => {
    const clone = retainedBytes(workload.build, CLONERS.rfdc);
    return ['memory', { workload: name, ours: bytes / 1024, clone: clone / 1024 }];
  };
  for (const workload of [ORDERS, SEPARATE, COUNTRIES]) {
    const bytes = retainedBytes(
      () => ours(workload),
      (fresh) => void fresh.snapshot(),
    );
    yield row(workload.name, workload, bytes);
  }
  const bytes = retainedBytes(() => snapshot(ORDERS.build()), checkpoint);
  yield row('a checkpoint of snapshotted orders', ORDERS, bytes);
}

export const BASICS = { checks, reload: reloadWithAnEdit, snapshots, memory };
