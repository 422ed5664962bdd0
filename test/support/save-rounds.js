// Prints by how many bytes 100,000 rounds of edit and save grow the heap.
import { saveIfChanged } from 'changecheck';
import { Box } from './fixtures.js';

const parent = new Box({ list: [], child: new Box({ n: 0 }) });

async function heapAfter(rounds) {
  for (let round = 1; round <= rounds; round++) {
    parent.child.n++;
    parent.list = [{ [`key${round}`]: round }];
    const wrote = await saveIfChanged(parent, ({ assign }) => assign({ version: round }));
    if (!wrote) throw new Error('an edit was not saved');
  }
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const before = await heapAfter(10_000);
console.log((await heapAfter(100_000)) - before);
