// Run under a heap cap by programs/memory.test.js, one case in each process. Prints what happened as JSON.
import { strictEqual } from 'node:assert';
import * as library from 'changecheck';
import { Box, nest, range } from './fixtures.js';

const { changes, isChanged, saveIfChanged, snapshot } = library;

const endless = (make) =>
  Object.defineProperty(make(), 'next', { enumerable: true, get: () => endless(make) });
const forking = () => ({
  get left() {
    return forking();
  },
  get right() {
    return forking();
  },
});

const FIELDS = Object.fromEntries(range(60, (index) => [`field${index}`, index]));
const alternating = (key, other) =>
  Object.defineProperty({ ...FIELDS }, key, {
    enumerable: true,
    get: () => alternating(other, key),
  });

const VALUES = {
  'an endless getter of wide objects under changing keys': () => alternating('odd', 'even'),
  'an endless getter of wide checkers': () => endless(() => new Box(FIELDS)),
  'an endless getter': () => endless(() => ({})),
  'an endless getter that forks': forking,
  'an endless getter of checkers': () => endless(() => new Box()),
  'nesting of 1,000,000': () => nest(1_000_000, 1),
  'nesting of 999,000': () => nest(999_000, 1),
  'an array of 50,000,000': () => new Array(50_000_000),
  'an array of 4,294,967,295': () => new Array(2 ** 32 - 1),
  'an array of 49,999,999': () => new Array(49_999_999),
  'JSON that doubles': () => nest(60, 1, (next) => [next, next]),
  'JSON of 20,000,001 values': () => new Array(20_000_001),
};

const CALLS = {
  ...library,
  'changes of a list': (data) => {
    const list = snapshot([0]);
    list.push(data.odd);
    changes(list);
  },
  accept: (data) => library.accept(data, 'odd'),
  'changes against a ring': (data) => {
    const ring = { ...data.odd };
    const holder = snapshot({ ring: (ring.next = ring) });
    holder.ring = data.odd;
    changes(holder);
  },
  saveIfChanged: (data) => saveIfChanged(data, () => {}),
  'snapshot and check': (data) => strictEqual(isChanged(snapshot(data)), false),
  'save as JSON': (data) => saveIfChanged(data, (save) => save.json()),
};

const [call, value] = process.argv.slice(2);
const data = snapshot({ n: 1, odd: null });
data.n++;
data.odd = VALUES[value]();
let code = 'accepted';
try {
  await CALLS[call](data);
} catch (error) {
  code = error.code ?? error.message;
}
data.odd = null;
console.log(JSON.stringify({ code, changed: changes(data).map(({ path }) => path.join('.')) }));
