// How the time of a job follows the size of its input.
import { strictEqual } from 'node:assert';
import { isChanged, snapshot } from 'changecheck';
import { saveOfCheckers, saveOfPatch } from './jobs.js';
import { race } from './measure.js';
import { makeOrders } from './workloads.js';

/** Each makes its input at one size, and returns the call to time. */
const JOBS = {
  'unchanged check of orders'(count) {
    const orders = snapshot(makeOrders(count));
    return () => strictEqual(isChanged(orders), false);
  },
  'save one edit as a patch': saveOfPatch,
  'save checkers, 10% dirty': (count) => saveOfCheckers(count, 10),
};

export async function* growth() {
  for (const [workload, prepare] of Object.entries(JOBS)) {
    const small = await race({ ours: prepare(10_000) }, 3);
    const large = await race({ ours: prepare(100_000) }, 2);
    yield ['growth', { workload, small: small.ours, large: large.ours }];
  }
}
