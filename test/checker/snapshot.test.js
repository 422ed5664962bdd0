// A snapshot that meets no override needs no run, and keeps a baseline in which nothing is new.
import { changes, isChanged, markChanged, saveIfChanged, snapshot, transaction } from 'changecheck';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SETTINGS } from '../support/documents.js';
import { Box, range } from '../support/fixtures.js';

/** Its override changes nothing, but makes every snapshot of it a run with new baselines. */
class InARun extends Box {
  snapshot() {
    super.snapshot();
  }
}

const COUNT = 5;
const ROLLBACK = new Error('rolled back');

const ACTIONS = {
  edit: (box) => (box.n = (box.n + 1) % 2),
  link: (box, other) => box.children.push(other),
  unlink: (box) => box.children.shift(),
  mark: (box) => markChanged(box),
  snapshot: (box) => box.snapshot(),
  save: (box) => saveIfChanged(box, () => {}),
  'snapshot during a save': (box, other) =>
    saveIfChanged(box, () => (ACTIONS.edit(other), other.snapshot())),
  'snapshot before a rollback': (box, other) =>
    transaction(async (tx) => {
      await tx.saveIfChanged(box, () => {});
      other.snapshot();
      throw ROLLBACK;
    }).catch((error) => expect(error).toBe(ROLLBACK)),
};

async function answersOf(classAt, steps) {
  const boxes = range(COUNT, (index) => snapshot(new (classAt(index))({ n: 0, children: [] })));
  const answers = [];
  for (const [action, at, other] of steps) {
    await ACTIONS[action](boxes[at], boxes[other]);
    answers.push(
      boxes.map((box) => [isChanged(box), changes(box).map(({ type, path }) => [type, path])]),
    );
  }
  return answers;
}

test('it leaves the same answers as a run, and so does one that a run takes over', () => {
  const index = fc.nat(COUNT - 1);
  const action = fc.constantFrom('link', 'edit', 'snapshot', ...Object.keys(ACTIONS));
  const steps = fc.array(fc.tuple(action, index, index), { minLength: 10, maxLength: 30 });
  const property = fc.asyncProperty(steps, async (steps) => {
    const expected = await answersOf(() => InARun, steps);
    expect(await answersOf(() => Box, steps)).toEqual(expected);
    expect(await answersOf((index) => (index % 2 ? InARun : Box), steps)).toEqual(expected);
  });
  return fc.assert(property, SETTINGS);
});
