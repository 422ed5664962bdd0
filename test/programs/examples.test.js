import { expect, test } from 'vitest';
import { node } from '../support/run.js';

const recoloured = ['[0].colour: "red" → "blue"', '[2].colour: "blue" → "red"'];

const OUTPUTS = {
  'basic/main.js': ['dropEmptyLines changed nothing', 'applyDiscount changed the order'],
  'save-if-dirty/main.js': [
    'load                       checked 250, wrote 250 rows (1250 cells)',
    'rename the euro            checked 250, wrote 37 rows (37 cells)',
    'rewrite with equal values  checked 250, wrote 0 rows (0 cells)',
    'do nothing                 checked 250, wrote 0 rows (0 cells)',
    'list borders from Z to A   checked 250, rolled back: a row is locked',
    'retry                      checked 250, wrote 140 rows (140 cells)',
    'reopened the file: all 250 rows match memory',
  ],
  'pipeline/main.js': [
    'dropEmptyLines: lines[1]: removed {sku: "mug", qty: 0, price: 9}',
    'applyCoupon: rolled back, the coupon has expired',
    'validate: no change',
    'addUp: total: 0 → 10',
    'still to save: lines, total',
  ],
  'codemod/main.js': [
    'fetch.js',
    '  inlineFlags: body.0.test.left',
    '  foldConstants: body.0.test',
    '  dropDeadBranches: body.0.test, and 13 more',
    '  written',
    'log.js',
    '  inlineFlags: undone, since there is no flag COLOUR',
    '  left alone',
    'sum.js',
    '  left alone',
  ],
  'watching/self-aware-list.js': ['CheckerParrot', ...recoloured, 'PlainParrot', ...recoloured],
  'watching/ripple.js': [
    'design.days: 2 → 4',
    'build.start: 2 → 4',
    'ship.start: 7 → 9',
    'MAX_ROUNDS build.start: listeners keep changing build.start, ship.start, design.start after 20 rounds. Break the cycle, or raise maxRounds',
  ],
  'watching/nested-listener.js': [
    'another field changes',
    'the state changes',
    '  heard child.state: "queued" → "done"',
    'the child is swapped',
    '  heard child: Job {state: "done", progress: 50} → Job {state: "queued", progress: 0}',
  ],
  'watching/notifying-collections.js': [
    ['append', '  queue[1]: added "eggs"'],
    ['extend', '  queue[2]: added "jam"', '  queue[3]: added "tea"'],
    ['set by index', '  queue[1]: "eggs" → "beans"'],
    ['remove', '  queue[2]: removed "jam"'],
    ['sort', '  queue[2]: moved from queue[0]'],
    ['set keys', '  stock.eggs: 6 → 4', '  stock.milk: added 1'],
    ['delete a key', '  stock.eggs: removed 4'],
  ].flat(),
  'watching/cooperative-marking.js': [
    'the list reads changed: true',
    'Kiwi changed',
    'the next flush finds: 0',
  ],
};

test.each(Object.entries(OUTPUTS))('examples/%s prints what it should', async (file, lines) => {
  expect((await node([`examples/${file}`])).split('\n')).toEqual(lines);
});

test('examples/autosave ends with both sides equal, despite failures', async () => {
  const output = await node(['examples/autosave/main.js']);
  expect(output).toContain('not saved: the server answered 409');
  expect(output).toContain('no answer: sending it again');
  expect(output).toMatch(/both sides hold "Draft 30" with 24 paragraphs$/);
});
