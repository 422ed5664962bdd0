// Run under a heap cap by programs/memory.test.js: checker rows that link back to a plain object.
import * as library from 'changecheck';
import { Box, range } from './fixtures.js';

const [call, count] = process.argv.slice(2);
const table = {};
table.rows = range(Number(count), (n) => new Box({ n, table }));

const CALLS = {
  snapshot() {
    library.snapshot(table);
    const wasChanged = library.isChanged(table);
    table.rows.at(-1).n++;
    return [wasChanged, library.isChanged(table)];
  },
  saveIfChanged: () => library.saveIfChanged(table, () => {}),
  checkpoint: () => library.checkpoint({ table }).isChanged(),
  blindSpots: () => library.blindSpots(table.rows[0]).length,
};

try {
  console.log(JSON.stringify(await CALLS[call]()));
} catch ({ code, path, message }) {
  console.log(JSON.stringify({ code, path, message }));
}
