// Saves that overlap on the same checkers must not each go through all the others.
import { isChanged, saveIfChanged, snapshot } from 'changecheck';
import { describe, expect, test } from 'vitest';
import { Box, range } from '../support/fixtures.js';
import { growthOf } from '../support/growth.js';

describe.each([
  ['assigns nothing', async () => {}],
  ['assigns a version', async ({ assign }) => assign({ version: 2 })],
])('saves at once, whose writer %s', (_, write) => {
  function editAndSave(rows) {
    for (const row of rows) row.n++;
    return () => Promise.all(rows.map((row) => saveIfChanged(row, write)));
  }

  test('take linear work over rows that share an unedited checker', async () => {
    let rows;
    const growth = await growthOf(400, (count) => {
      const currency = new Box({ code: 'GBP' });
      rows = range(count, () => snapshot(new Box({ n: 1, version: 1, currency })));
      return editAndSave(rows);
    });
    expect(growth).toBeLessThan(1.1);
    expect(rows.filter((row) => isChanged(row))).toEqual([]);
  });

  test('take quadratic work over rows with an undeclared parent link', async () => {
    const growth = await growthOf(40, (count) => {
      const table = new Box();
      table.rows = range(count, () => new Box({ n: 1, version: 1, table }));
      return editAndSave(snapshot(table).rows);
    });
    expect(growth).toBeLessThan(2.1);
  });
});
