import { deepStrictEqual, ok } from 'node:assert';
import { markChanged } from 'changecheck';
import { Box } from './fixtures.js';

let lastSerial = 0;

/** The serial names a line for the test, whether or not it has an id yet. */
const newLine = (dice) => {
  const fields = { id: null, serial: ++lastSerial, qty: 0 };
  return dice.below(2) ? fields : new Box(fields);
};

export function editLines(order, dice) {
  const { lines } = order;
  const at = dice.below(lines.length || 1);
  const line = lines[at];
  const edits = [
    () => lines.splice(at, 0, newLine(dice)),
    () => lines.push(newLine(dice)),
    () => lines.splice(at, 1),
    () => lines.reverse(),
    () => line && (line.qty = dice.below(3)),
    () => line && (dice.below(2) ? (line.note = 'gift') : delete line.note),
    () => line?.id && (lines[at] = dice.below(2) ? { ...line } : new Box({ ...line })),
    () => markChanged(dice.below(2) && line ? line : order),
  ];
  dice.pick(edits)();
}

/** The rows of one order's lines, written from `members` as SQL would be. */
export class ChildTable {
  #rows = new Map();
  #lastId = 0;

  constructor(target) {
    this.target = target;
  }

  write(save) {
    const { added, updated, removed } = save.members('lines');
    for (const { id } of removed) ok(this.#rows.delete(id), `there is no row ${id} to delete`);
    for (const { target, fields, removedFields } of updated) {
      const row = this.#rows.get(target.id);
      ok(row, `there is no row ${target.id} to update`);
      Object.assign(row, fields);
      for (const name of removedFields) delete row[name];
    }
    for (const { fields, assign } of added) {
      const isThere = [...this.#rows.values()].some(({ serial }) => serial === fields.serial);
      ok(!isThere, 'a row was inserted twice');
      const id = ++this.#lastId;
      this.#rows.set(id, { ...fields, id });
      assign({ id });
    }
  }

  /** Returns the way to roll back to this moment. As in a database, ids are not given out again. */
  savepoint() {
    const rows = structuredClone(this.#rows);
    return () => (this.#rows = rows);
  }

  check() {
    deepStrictEqual(this.#rows, new Map(this.target.lines.map((line) => [line.id, { ...line }])));
  }
}
