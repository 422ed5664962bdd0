import { isChanged, saveAllChanged, saveIfChanged, snapshot } from 'changecheck';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Box, range } from '../support/fixtures.js';

const RUNS = 400;
const OPERATIONS_PER_RUN = 30;

const operations = fc.array(
  fc.record({
    action: fc.constantFrom('edit', 'edit', 'save', 'batch'),
    picks: fc.array(fc.nat(4), { minLength: 1, maxLength: 4 }),
    value: fc.nat(2),
    fails: fc.nat(3).map((roll) => roll === 0),
  }),
  { minLength: OPERATIONS_PER_RUN, maxLength: OPERATIONS_PER_RUN },
);

const LIBRARY = {
  one: (target, write) => saveIfChanged(target, (save) => write(() => [save.json()])),
  all: (targets, write) =>
    saveAllChanged(targets, (saves) => write(() => saves.map((save) => save.json()))),
};

async function obviousSave(targets, write) {
  const changed = targets.filter((target) => target.isChanged());
  const rows = JSON.parse(JSON.stringify(changed));
  if (changed.length) await write(() => rows);
  for (const target of changed) target.snapshot();
}

const OBVIOUS = { one: (target, write) => obviousSave([target], write), all: obviousSave };

/** Three parents, two of which share a child. A parent's write also writes its child's row. */
function storeMatchesCleanTargets(saver, counts) {
  return fc.asyncProperty(fc.scheduler(), operations, async (scheduler, steps) => {
    const children = range(2, (id) => new Box({ id, n: 0 }));
    const targets = [
      ...children,
      ...range(3, (id) => new Box({ id: id + 2, n: 0, child: children[id % 2] })),
    ];
    const store = targets.map((target) => snapshot(target).n);
    const inFlight = targets.map(() => 0);
    const family = (target) => (target.child ? [target, target.child] : [target]);
    const refusal = new Error('refused');
    const problems = [];

    const write = (fails) => async (readRows) => {
      await scheduler.schedule(Promise.resolve(), 'reaches the store');
      if (!fails) for (const { id, n } of readRows().flatMap(family)) store[id] = n;
      await scheduler.schedule(Promise.resolve(), 'is acknowledged');
      if (fails) throw refusal;
    };

    function check() {
      for (const target of targets) {
        if (family(target).some(({ id }) => inFlight[id]) || isChanged(target)) continue;
        counts.checks++;
        if (family(target).some(({ id, n }) => store[id] !== n))
          problems.push(`lost an edit of ${target.id}`);
      }
    }

    async function run({ action, picks, value, fails }) {
      const picked = (action === 'batch' ? picks : picks.slice(0, 1)).map((id) => targets[id]);
      counts.operations++;
      if (action === 'edit') picked[0].n = value;
      else {
        for (const { id } of picked.flatMap(family)) inFlight[id]++;
        const saving =
          action === 'save' ? saver.one(picked[0], write(fails)) : saver.all(picked, write(fails));
        await saving.catch((error) => error === refusal || problems.push(error));
        for (const { id } of picked.flatMap(family)) inFlight[id]--;
      }
      check();
    }

    scheduler.scheduleSequence(steps.map((step) => async () => void run(step)));
    await scheduler.waitIdle();
    expect(inFlight, 'a save never ended').toEqual([0, 0, 0, 0, 0]);
    expect(problems.join()).toBe('');
  });
}

test('whenever a target reads unchanged with no write in flight, the store equals it', async () => {
  const counts = { operations: 0, checks: 0 };
  await fc.assert(storeMatchesCleanTargets(LIBRARY, counts), { seed: 612, numRuns: RUNS });
  expect(counts.operations).toBeGreaterThanOrEqual(10_000);
  expect(counts.checks).toBeGreaterThan(1000);
});

test('check, await the write, then snapshot: the obvious code fails the same test', async () => {
  const counts = { operations: 0, checks: 0 };
  const outcome = await fc.check(storeMatchesCleanTargets(OBVIOUS, counts), {
    seed: 612,
    numRuns: RUNS,
    endOnFailure: true,
  });
  expect(outcome.errorInstance.message).toContain('lost an edit');
});
