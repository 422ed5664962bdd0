// Run in a fresh process, as a script or a serverless call would be. Prints the milliseconds.
import { build, COPIERS, OURS, THEIRS } from './orders.js';

const copy = COPIERS[process.argv[2]];
const start = performance.now();
const orders = build(copy ? THEIRS.nested : OURS.nested);
const kept = copy ? orders.map((order) => copy(order)) : orders.map((order) => order.snapshot());
const time = performance.now() - start;
if (kept.length !== orders.length || (!copy && orders[1].isChanged()))
  throw new Error('no baseline was taken');
console.log(time);
