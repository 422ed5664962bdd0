// The React example's draft, against a colleague and a server that checks versions.
import fc from 'fast-check';
import { freeze, produce } from 'immer';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  autosave,
  createDraft,
  Refusal,
  unsavedIds,
  VersionConflict,
} from '../../examples/react/draft.ts';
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
  // The recipe asks a server to name a field that it has dropped.
  function read() {
    const sheet = server.read();
    for (const { row } of server.habits.has('dropsFiles') ? placesIn(sheet) : []) row.file = null;
    return sheet;
  }
  const replies = new Map();
  const writes = [];
  function write(sheet, key) {
    writes.push(key);
    if (replies.has(key)) return structuredClone(replies.get(key));
    if (sheet.title === 'invalid') throw new Refusal('invalid title');
    if (sheet.version !== server.sheet.version) throw new VersionConflict();
    server.write(sheet);
    replies.set(key, read());
    return read();
  }
  const api = {
    read: async () => freeze(network(read), true),
    write: async (sheet, _, key) =>
      freeze(
        network(() => write(sheet, key)),
        true,
      ),
  };
  const draft = createDraft({ value: server.read() }, api, OPTIONS);
  const edit = (recipe) =>
    draft.edit((value) => produce(value, (next) => void recipe(next, (row) => row)));
  return { typed, server, draft, edit, writes };
}

/** Without a colleague, any conflict would be one with the user's own write. */
async function runHistory(dice, counts, hasColleague) {
  let isQuiet = false;
  const { typed, server, draft, edit } = open(dice, (call) => {
    if (!isQuiet && dice.below(6) === 0) throw OFFLINE;
    const answer = call();
    if (!isQuiet && dice.below(2)) type();
    if (isQuiet || dice.below(4)) return answer;
    counts.lostReplies++;
    throw OFFLINE;
  });
  const newId = NEW_IDS[dice.pick(['a key of its own', 'a temporary id'])];
  const sheet = () => draft.getState().value;

  /** The colleague leaves the title alone, so it must end as it was last typed. */
  let title;
  function typeTitle(text) {
    title = text;
    edit((next) => (text ? (next.title = text) : delete next.title));
  }

  function type() {
    // With so few titles, an edit often undoes the last.
    if (dice.below(4) === 0) return typeTitle(dice.pick([undefined, 'a', 'a', 'b', 'invalid']));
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
      expect([hasColleague, conflict.path[1]]).toEqual([true, 'rows']);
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
    await draft.save().catch((error) => {
      expect(error.message).toMatch(/offline|to settle|invalid/);
      if (error.message !== 'invalid title') return;
      counts.refusals++;
      if (dice.below(2)) typeTitle('a');
    });
    if (hadConflicts) expect(server.sheet.version).toBe(version);
  }

  for (let step = 0; step < 20; step++) {
    const roll = dice.below(10);
    if (roll < 4) type();
    else if (roll < 6) void (hasColleague ? server.colleagueTypes() : type());
    else if (roll < 9) await save();
    else await draft.refetch().catch((error) => expect(error).toBe(OFFLINE));
    if (dice.below(2)) await save();
    settleAll();
    const { isSaved, value } = draft.getState();
    if (!isSaved || hasColleague) continue;
    typed.check(server.sheet);
    expect([server.sheet.title, server.sheet.version]).toEqual([title, value.version]);
  }
  isQuiet = true;
  if (title === 'invalid') typeTitle('b');
  await draft.refetch();
  settleAll();
  await draft.save();
  typed.check(server.sheet);
  expect(server.sheet.title).toBe(title);
  expect(draft.getState()).toMatchObject({ value: server.sheet, unsaved: [], error: null });
}

async function runHistories(numRuns) {
  const counts = { conflicts: 0, lostReplies: 0, refusals: 0 };
  const rolls = fc.noBias(fc.array(fc.nat(839), { minLength: 300, maxLength: 300 }));
  const property = fc.asyncProperty(rolls, async (list) => {
    for (const hasColleague of [true, false])
      await runHistory(new Dice(list), counts, hasColleague);
  });
  await fc.assert(property, { seed: Number(process.env.SEED ?? 612), numRuns, endOnFailure: true });
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(numRuns / 4);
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

describe('after a write whose reply was lost', () => {
  async function afterLostReply(recipe) {
    const errors = [new Error('timeout')];
    const world = open(undefined, (call) => {
      const answer = call();
      if (errors.length > 0) throw errors.pop();
      return answer;
    });
    world.edit(recipe);
    await expect(world.draft.save()).rejects.toThrow('timeout');
    return world;
  }

  test.each([
    ['an undone edit', ({ edit }) => edit((sheet) => delete sheet.title)],
    ['a discard', ({ draft }) => draft.discard()],
  ])('%s is still to be saved, and autosave does so', async (_, undo) => {
    vi.useFakeTimers();
    onTestFinished(() => vi.useRealTimers());
    const world = await afterLostReply((sheet) => (sheet.title = 'typed'));
    onTestFinished(autosave(world.draft, 100));
    undo(world);
    expect(world.draft.getState()).toMatchObject({ unsaved: [], isSaved: false });
    await vi.advanceTimersByTimeAsync(1000);
    expect([world.server.sheet, world.draft.getState().isSaved]).toEqual([
      { id: 1, version: 3, rows: [] },
      true,
    ]);
  });

  test('a new row that a colleague has deleted since does not come back', async () => {
    const { draft, server } = await afterLostReply(({ rows }) =>
      rows.push({ id: 'key1', code: 'tea' }),
    );
    server.write({ ...server.sheet, rows: [] });
    await draft.refetch();
    await draft.save();
    expect([server.sheet.rows, draft.getState().value.rows]).toEqual([[], []]);
  });
});

test('after a permanent refusal, autosave waits for the next edit', async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const { draft, edit, server, writes } = open();
  onTestFinished(autosave(draft, 100));
  edit((sheet) => (sheet.title = 'invalid'));
  await vi.advanceTimersByTimeAsync(600_000);
  expect([writes.length, draft.getState().error.message]).toEqual([1, 'invalid title']);
  edit((sheet) => (sheet.title = 'valid'));
  await vi.advanceTimersByTimeAsync(100);
  expect(server.sheet.title).toBe('valid');
});

test('after other failures it backs off, up to a minute', async () => {
  vi.useFakeTimers({ now: 0 });
  onTestFinished(() => vi.useRealTimers());
  const times = [];
  const { draft, edit } = open(undefined, () => {
    times.push(Date.now() / 1000);
    throw OFFLINE;
  });
  onTestFinished(autosave(draft, 10_000));
  edit((sheet) => (sheet.title = 'typed'));
  await vi.advanceTimersByTimeAsync(200_000);
  expect(times).toEqual([10, 30, 70, 130, 190]);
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
