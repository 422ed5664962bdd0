// A simple target takes a short route through a save. It must be answered as on the general one.
import { changes, isChanged, saveAllChanged, saveIfChanged, snapshot } from 'changecheck';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { anyDocument, anyEdits, applyEdits, build, SETTINGS } from '../support/documents.js';
import { Box } from '../support/fixtures.js';
import { saveOf } from '../support/writer.js';

/** Its override changes nothing, but keeps it off the short route. */
class General extends Box {
  snapshot() {
    super.snapshot();
  }
}

/** A target with no checkers, one with a few that hold none, the same with keys, and one with any. */
const SHAPES = {
  flat: (plan) => build(withoutCheckers(plan)),
  nested: (plan) => ({
    ...SHAPES.flat(plan),
    a: [new Box(SHAPES.flat(plan)), new Box({ a: 1 })],
    b: new Box({ c: [] }),
  }),
  keyed: (plan) => ({
    ...SHAPES.flat(plan),
    a: [1, 2].map((id) => new Box({ id, b: [{ id }] })),
  }),
  any: build,
};

const OPTIONS = { keyed: { matchBy: [{ path: '**', key: (row) => row.id }], unordered: ['b'] } };

const withoutCheckers = (plan) =>
  JSON.parse(JSON.stringify(plan).replaceAll('"checker"', '"object"'));

function attempt(read) {
  try {
    return read();
  } catch (error) {
    return error.message;
  }
}

async function answersOf(Class, shape, plan, before, during, ending) {
  const target = snapshot(new Class(SHAPES[shape](plan)), OPTIONS[shape]);
  applyEdits(target, before);
  let shown;
  // A single save has a short way of its own to find that there is nothing to write.
  const saveIt = (write) =>
    Class === Box
      ? saveIfChanged(target, write)
      : saveAllChanged([target, target], ([save]) => write(save));
  await saveIt(({ isNew, assign, ...save }) => {
    applyEdits(target, during);
    const forms = [save.json, save.patch, save.mergePatch, save.mongoUpdate].map(attempt);
    const members = attempt(() => Object.values(save.members('a')).map(({ length }) => length));
    shown = [isNew, save.fields, save.removedFields, save.changes, forms, members];
    if (ending === 'fails') throw new Error('the store is down');
    if (ending === 'assigns an id') assign({ id: 7, version: 2 });
    if (ending === 'assigns more') assign({ id: 7, b: { a: 1 } });
  }).catch(({ message }) => expect(message).toBe('the store is down'));
  return [shown, { ...target }, isChanged(target), changes(target)];
}

test.each(Object.keys(SHAPES))(
  'the short route gives a writer the same, and leaves the same baseline: %s',
  async (shape) => {
    let writes = 0;
    const endings = fc.constantFrom('succeeds', 'fails', 'assigns an id', 'assigns more');
    const property = fc.asyncProperty(
      anyDocument,
      anyEdits,
      anyEdits,
      endings,
      async (...inputs) => {
        const [short, general] = await Promise.all(
          [Box, General].map((Class) =>
            answersOf(Class, shape, ...(shape === 'any' ? inputs : withoutCheckers(inputs))),
          ),
        );
        expect(short).toEqual(general);
        if (short[0]) writes++;
      },
    );
    await fc.assert(property, SETTINGS);
    expect(writes).toBeGreaterThan(SETTINGS.numRuns / 2);
  },
);

test('it asks for the keys when the write starts', async () => {
  const matchBy = [{ path: 'rows', key: (row) => row.id }];
  const target = snapshot({ rows: [{ id: 1, n: 1 }] }, { matchBy });
  target.rows = [{ id: 1, n: 2 }];
  const save = await saveOf(target, () => (target.rows[0].id = 2));
  expect(save.members('rows').updated.map(({ fields }) => fields)).toEqual([{ n: 2 }]);
});
