// Runs the steps on PostgreSQL, and prints the statements that each one makes.
import { openDatabase } from './database.js';
import { runSteps } from './steps.js';
import { UnitOfWork } from './unit-of-work.js';

const lines = [];
const db = await openDatabase((query, parameters) => {
  if (query.startsWith('select')) return;
  lines.push(
    query.replace(/ returning .*|"/g, '').replace(/\$(\d+)/g, (_, n) => parameters[n - 1]),
  );
});
for await (const title of runSteps(new UnitOfWork(db), (line) => lines.push(line))) {
  console.log([title, ...lines.splice(0)].join('\n  '));
}
await db.$client.close();
