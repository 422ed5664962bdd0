// The pitfall of saves that wait for each other, and its remedies.
import { isChanged, saveAllChanged, saveIfChanged } from 'changecheck';
import { expect, test } from 'vitest';
import { manualWriter, nextTurn } from '../support/writer.js';

/** Whether the saves have all ended, once everything that can run has run. */
async function haveEnded(...saves) {
  let ended = false;
  void Promise.allSettled(saves).then(() => (ended = true));
  for (let turn = 0; turn < 5; turn++) await nextTurn();
  return ended;
}

const write = nextTurn;

// The writers race a release, so that the hung saves of one test leave the queue before the next.
const SAVES_OF_TWO = {
  inside: (release) => (first, second) =>
    saveIfChanged(first, async () => {
      await write();
      await Promise.race([saveIfChanged(second, write), release]);
    }),
  after: () => (first, second) =>
    saveIfChanged(first, write).then(() => saveIfChanged(second, write)),
};

test.each([
  ['a batch that waits', (save, a, b) => [save(a, b), saveAllChanged([a, b], write)]],
  ["two writers that save each other's target", (save, a, b) => [save(a, b), save(b, a)]],
])('with %s, a save inside the write hangs, and one after it does not', async (_, start) => {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  expect(await haveEnded(...start(SAVES_OF_TWO.inside(released), {}, {}))).toBe(false);
  release();
  const targets = [{}, {}];
  expect(await haveEnded(...start(SAVES_OF_TWO.after(), ...targets))).toBe(true);
  expect(targets.map((target) => isChanged(target))).toEqual([false, false]);
});

test('a timeout frees the next save only if it is inside the writer', async () => {
  const { writes, write: stuck } = manualWriter();
  const timed = (work) => Promise.race([work, nextTurn().then(() => Promise.reject('timeout'))]);
  const [outside, inside] = [{}, {}];
  await expect(timed(saveIfChanged(outside, stuck))).rejects.toBe('timeout');
  await expect(saveIfChanged(inside, () => timed(stuck()))).rejects.toBe('timeout');
  expect(await haveEnded(saveIfChanged(outside, write))).toBe(false);
  expect(await saveIfChanged(inside, write)).toBe(true);
  writes[0].finish();
});
