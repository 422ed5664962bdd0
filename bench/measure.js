import { measure } from 'mitata';

const ROUNDS = 6;

const isPeer = (name) => !name.startsWith('ours');

/**
 * Times several cases against each other, and returns each one's milliseconds. They take turns and
 * the best median counts, so that a busy moment on the machine does not fall on one of them.
 *
 * A case is a function, or `{ prepare, run }` if each call needs fresh input, which is not timed.
 */
export async function race(cases, rounds = ROUNDS) {
  const best = {};
  for (let round = 0; round < rounds; round++) {
    for (const [name, work] of Object.entries(cases)) {
      // What is far behind after one round cannot be the fastest peer.
      if (round > 0 && isPeer(name) && best[name] > 2 * fastestPeer(best)[1]) continue;
      const settings = { min_samples: 5, min_cpu_time: 40e6, warmup_samples: 0, inner_gc: false };
      const { p50 } = await measure(work.prepare ? withFreshInput(work) : work, settings);
      best[name] = Math.min(best[name] ?? Infinity, p50 / 1e6);
    }
  }
  return best;
}

/**
 * Races cases that are built anew three times, and returns each one's median. Where one build
 * happens to lie in the heap can double the time of a loop that does little but read memory.
 */
export async function raceOnThreeBuilds(buildCases) {
  const runs = [];
  for (let build = 0; build < 3; build++) runs.push(await race(buildCases(), 2));
  return Object.fromEntries(
    Object.keys(runs[0]).map((name) => [name, median(runs.map((run) => run[name]))]),
  );
}

function withFreshInput({ prepare, run }) {
  return function* () {
    yield { [0]: prepare, bench: (input) => run(input) };
  };
}

export function fastestPeer(times) {
  const peers = Object.entries(times).filter(([name]) => isPeer(name));
  return peers.sort((a, b) => a[1] - b[1])[0];
}

function usedBytes() {
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

export const median = (values) => values.sort((a, b) => a - b)[values.length >> 1];

const held = [];

/** The bytes that `run` leaves reachable, from its input or its result. */
export function retainedBytes(prepare, run, repeats = 3) {
  const once = () => {
    held.push(prepare());
    globalThis.gc();
    globalThis.gc();
    const before = usedBytes();
    held.push(run(held[0]));
    globalThis.gc();
    const bytes = usedBytes() - before;
    held.length = 0;
    return bytes;
  };
  return median(Array.from({ length: repeats }, once));
}
