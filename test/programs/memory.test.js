import { expect, test } from 'vitest';
import { node } from '../support/run.js';
import { SLOW } from '../support/slow.js';

const underHeapCap = async (call, value) =>
  JSON.parse(await node(['--max-old-space-size=1024', 'test/support/limit-case.js', call, value]));

const RECORDING = ['snapshot', 'checkpoint', 'watch', 'blindSpots', 'saveIfChanged'];

test.concurrent.each([
  ...RECORDING.flatMap((call) => [
    [call, 'an endless getter that forks'],
    [call, 'an array of 50,000,000'],
  ]),
  ['snapshot', 'an endless getter'],
  ['snapshot', 'an endless getter of checkers'],
  ['checkpoint', 'an endless getter of checkers'],
  ['snapshot', 'an endless getter of wide objects under changing keys'],
  ['snapshot', 'an endless getter of wide checkers'],
  ['accept', 'an endless getter of wide checkers'],
  ['changes of a list', 'an endless getter'],
  ['changes against a ring', 'an endless getter'],
  ['snapshot', 'nesting of 1,000,000'],
  ['snapshot', 'an array of 4,294,967,295'],
  ['toJson', 'an endless getter'],
  ['toJson', 'JSON of 20,000,001 values'],
  ['toJsonPatch', 'JSON that doubles'],
  ['save as JSON', 'JSON that doubles'],
])('within 1 GB, %s refuses %s and leaves the baseline usable', SLOW, async (call, value) => {
  expect(await underHeapCap(call, value)).toEqual({ code: 'LIMIT', changed: ['n'] });
});

test.concurrent.each(['nesting of 999,000', 'an array of 49,999,999'])(
  'within 1 GB, %s works',
  SLOW,
  async (value) => {
    expect(await underHeapCap('snapshot and check', value)).toEqual({
      code: 'accepted',
      changed: ['odd'],
    });
  },
);

const PARENT_LIMIT = {
  code: 'LIMIT',
  path: ['table'],
  message: expect.stringMatching(/^table: .*link to one plain parent.*ignore or byReference/),
};

test.concurrent.each([
  ['snapshot', 5999, [false, true]],
  ['saveIfChanged', 5999, true],
  ['checkpoint', 5999, false],
  ['snapshot', 6000, PARENT_LIMIT],
  ['snapshot', 10_000, PARENT_LIMIT],
  ['saveIfChanged', 100_000, PARENT_LIMIT],
  ['checkpoint', 10_000, PARENT_LIMIT],
  ['blindSpots', 10_000, 10_000],
])('within 1 GB, %s of %i rows that link to a plain parent', SLOW, async (call, count, outcome) => {
  const program = ['--max-old-space-size=1024', 'test/support/plain-parent.js', call, count];
  expect(JSON.parse(await node(program))).toEqual(outcome);
});

test('100,000 rounds of edit and save do not grow the heap', SLOW, async () => {
  // Keeping even one pointer for each round would take 800,000 bytes.
  expect(Number(await node(['--expose-gc', 'test/support/save-rounds.js']))).toBeLessThan(400_000);
});
