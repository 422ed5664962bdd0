// Runs the steps on PostgreSQL, and prints the statements that each one makes. Give it the URL of an
// empty database, or nothing to use one in this process.
import { openDatabase } from './database.js';
import { runSteps } from './steps.js';
import { UnitOfWork } from './unit-of-work.js';

const [url] = process.argv.slice(2);
const lines = [];
const db = await openDatabase((query, parameters) => {
  if (query.startsWith('select')) return;
  lines.push(
    query.replace(/ returning .*|"/g, '').replace(/\$(\d+)/g, (_, n) => parameters[n - 1]),
  );
}, url);
for await (const title of runSteps(new UnitOfWork(db), (line) => lines.push(line))) {
  console.log([title, ...lines.splice(0)].join('\n  '));
}
await (url ? db.$client.end() : db.$client.close());
