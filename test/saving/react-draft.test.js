// The React example's draft, against a colleague and a server that checks versions.
import fc from 'fast-check';
import { freeze, produce } from 'immer';
import { expect, onTestFinished, test, vi } from 'vitest';
import { autosave, createDraft, unsavedIds, VersionConflict } from '../../examples/react/draft.ts';
import { HABITS, placesIn, rowWith, Server } from '../support/sheet/server.js';
import { NEW_IDS, Typed } from '../support/sheet/typed.js';
import { Dice } from '../support/simulation.js';
import { SLOW } from '../support/slow.js';

const OPTIONS = { matchBy: ['value.rows', '**.parts'].map((path) => ({ path, key: 'id' })) };
const OFFLINE = new Error('offline');

/** `network` stands between the draft and the server, and is given the call to make. */
function open(dice = new Dice([0]), network = (call) => call()) {
  const typed = new Typed();
  // The colleague writes between our calls, and so makes our version stale.
  const server = new Server(
    dice,
    typed,
    dice.some(HABITS.filter((habit) => habit !== 'hasColleague')),
  );
  function write(sheet) {
    if (sheet.version !== server.sheet.version) throw new VersionConflict();
    return server.write(sheet);
  }
  const api = {
    read: async () =>
      freeze(
        network(() => server.read()),
        true,
      ),
    write: async (sheet) =>
      freeze(
        network(() => write(sheet)),
        true,
      ),
  };
  const draft = createDraft({ value: server.read() }, api, OPTIONS);
  const edit = (recipe) =>
    draft.edit((value) => produce(value, (next) => void recipe(next, (row) => row)));
  return { typed, server, draft, edit };
}

async function runHistory(dice, counts) {
  let isQuiet = false;
  const { typed, server, draft, edit } = open(dice, (call) => {
    if (!isQuiet && dice.below(6) === 0) throw OFFLINE;
    const answer = call();
    if (!isQuiet && dice.below(2)) type();
    return answer;
  });
  const newId = NEW_IDS[dice.pick(['a key of its own', 'a temporary id'])];
  const sheet = () => draft.getState().value;

  function type() {
    const places = placesIn(sheet());
    if (places.length === 0 || dice.below(4)) return edit(typed.nextEdit(dice, sheet(), newId));
    const [{ code }, label] = [dice.pick(places).row, `mine ${typed.nextNumber()}`];
    typed.edit(code, { label });
    edit((next) => (rowWith(code, next).row.label = label));
  }

  function settleAll() {
    const before = sheet();
    for (const conflict of draft.getState().conflicts) {
      counts.conflicts++;
      const side = dice.pick(['mine', 'theirs']);
      draft.settle(conflict, side);
      const { path, storedValue } = conflict;
      if (path.at(-1) === 'label') {
        const { code } = path.slice(1, -1).reduce((holder, key) => holder[key], before);
        const { label } = rowWith(code, side === 'mine' ? before : server.sheet).row;
        typed.edit(code, { label });
      } else if (side === 'theirs' && storedValue?.code) {
        typed.restore(rowWith(storedValue.code, server.sheet));
      }
    }
  }

  async function save() {
    const hadConflicts = draft.getState().conflicts.length > 0;
    const { version } = server.sheet;
    await draft.save().catch((error) => expect(error.message).toMatch(/offline|to settle/));
    if (hadConflicts) expect(server.sheet.version).toBe(version);
  }

  for (let step = 0; step < 20; step++) {
    const roll = dice.below(10);
    if (roll < 4) type();
    else if (roll < 6) server.colleagueTypes();
    else if (roll < 9) await save();
    else await draft.refetch().catch((error) => expect(error).toBe(OFFLINE));
    if (dice.below(2)) await save();
    settleAll();
  }
  isQuiet = true;
  await draft.refetch();
  settleAll();
  await draft.save();
  typed.check(server.sheet);
  expect(draft.getState()).toMatchObject({ value: server.sheet, unsaved: [], error: null });
}

async function runHistories(numRuns) {
  const counts = { conflicts: 0 };
  const rolls = fc.noBias(fc.array(fc.nat(839), { minLength: 300, maxLength: 300 }));
  const property = fc.asyncProperty(rolls, (list) => runHistory(new Dice(list), counts));
  await fc.assert(property, { seed: Number(process.env.SEED ?? 612), numRuns, endOnFailure: true });
  expect(counts.conflicts).toBeGreaterThan(numRuns / 4);
}

test("loses neither the user's edits nor the colleague's", () =>
  runHistories(Number(process.env.HISTORIES ?? 100)));

test('loses none in 3,000 histories', SLOW, () => runHistories(3000));

test('a save that fails rejects, and the edit waits for the next', async () => {
  let isOnline = false;
  const { draft, edit, server } = open(undefined, (call) => {
    if (!isOnline) throw OFFLINE;
    return call();
  });
  edit((sheet) => (sheet.title = 'typed'));
  await expect(draft.save()).rejects.toBe(OFFLINE);
  expect(draft.getState()).toMatchObject({ unsaved: ['title'], error: OFFLINE });
  isOnline = true;
  await draft.save();
  expect(server.sheet.title).toBe('typed');
});

test('a row with a key of its own is stored once, although its write timed out', async () => {
  const errors = [new Error('timeout')];
  const { draft, edit, server } = open(undefined, (call) => {
    const answer = call();
    if (errors.length > 0) throw errors.pop();
    return answer;
  });
  edit(({ rows }) => rows.push({ id: 'key1', code: 'tea' }));
  await expect(draft.save()).rejects.toThrow('timeout');
  await draft.save();
  expect([server.sheet.rows, draft.getState().value.rows]).toEqual(
    Array(2).fill([{ id: 'key1', code: 'tea' }]),
  );
});

test('autosave waits until the conflicts are settled', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { draft, edit, server } = open();
  onTestFinished(autosave(draft, 100));
  server.write({ ...server.sheet, title: 'theirs' });
  edit((sheet) => (sheet.title = 'mine'));
  await vi.advanceTimersByTimeAsync(1000);
  await draft.refetch();
  expect([server.sheet.title, draft.getState().conflicts.length]).toEqual(['theirs', 1]);
  draft.settle(draft.getState().conflicts[0], 'mine');
  await vi.advanceTimersByTimeAsync(1000);
  expect(server.sheet.title).toBe('mine');
});

test('rows are marked by their keys, so a delete marks none', async () => {
  const { draft, edit } = open();
  edit(({ rows }) => rows.push(...['a', 'b', 'c'].map((code) => ({ id: code, code }))));
  await draft.save();
  const marked = () => [...unsavedIds(draft.getState(), 'rows')].sort();
  edit(({ rows }) => rows.shift());
  expect(marked()).toEqual([]);
  edit(({ rows }) => ((rows[1].qty = 2), rows.unshift({ id: 'd' })));
  expect(marked()).toEqual(['c', 'd']);
});
