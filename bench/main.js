// npm run bench [-- suite ...]   prints the tables; `--docs` also puts the main rows into the manual.
import { readFileSync, writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { format } from 'prettier';
import { BASICS, warmUp } from './basics.js';
import { growth } from './growth.js';
import { JOBS } from './jobs.js';
import { models } from './models.js';
import { nested } from './nested.js';
import { rowsForManual, toChart, toMarkdown } from './report.js';
import { variants } from './variants.js';

const SUITES = { nested, models, ...JOBS, ...BASICS, variants, growth };

const { values, positionals } = parseArgs({
  options: { docs: { type: 'boolean' } },
  allowPositionals: true,
});
const names = positionals.length ? positionals : Object.keys(SUITES);
if (names.some((name) => !Object.hasOwn(SUITES, name)) || (values.docs && positionals.length)) {
  throw new Error(`Give --docs, or some of: ${Object.keys(SUITES).join(', ')}`);
}

warmUp();
const rowsByTable = {};
for (const name of names) {
  console.error(`measuring ${name}`);
  for await (const [table, row] of SUITES[name]()) (rowsByTable[table] ??= []).push(row);
}
const print = (rows) => format(toMarkdown(rows), { parser: 'markdown' });
console.log(await print(rowsByTable));

if (values.docs) {
  const chosen = rowsForManual(rowsByTable);
  const report = await print(chosen);
  const page = new URL('../docs/performance.md', import.meta.url);
  const figures = /(?<=<!-- figures -->\n)[^]*(?=<!-- end of figures -->)/;
  writeFileSync(
    page,
    readFileSync(page, 'utf8').replace(figures, () => `\n${report}\n`),
  );
  writeFileSync(new URL('performance.svg', page), toChart(chosen));
}
