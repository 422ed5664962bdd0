// Runs processing steps over 250 countries, and after each writes only what is dirty to SQLite.
import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { saveAllChanged, toJson } from 'changecheck';
import records from 'world-countries';
import { Country } from './country.js';
import { CountryStore } from './store.js';

const folder = mkdtempSync(join(tmpdir(), 'changecheck-'));
process.on('exit', () => rmSync(folder, { recursive: true }));
const file = join(folder, 'countries.sqlite');
const store = new CountryStore(file);
const countries = records.map((record) => new Country(record));

async function step(name, work = () => {}) {
  countries.forEach(work);
  let cells = 0;
  const outcome = await saveAllChanged(countries, (saves) => (cells = store.write(saves))).then(
    (rows) => `wrote ${rows} rows (${cells} cells)`,
    (error) => `rolled back: ${error.message}`,
  );
  console.log(`${name.padEnd(26)} checked ${countries.length}, ${outcome}`);
}

await step('load');

await step('rename the euro', ({ currencies }) => {
  if (currencies.has('EUR')) currencies.get('EUR').name = 'European euro';
});

await step('rewrite with equal values', (country) => {
  country.name = structuredClone(country.name);
  country.translations = new Map([...country.translations].reverse());
  country.geography.latlng = [...country.geography.latlng];
});

await step('do nothing');

const unlock = store.lockRow('CHE');
await step('list borders from Z to A', ({ geography }) => geography.borders.sort().reverse());
unlock();
await step('retry');

store.close();
const reopened = new CountryStore(file);
const rows = reopened.readAll();
reopened.close();
deepStrictEqual(rows, toJson(countries));
console.log(`reopened the file: all ${rows.length} rows match memory`);
