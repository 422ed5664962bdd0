// The model: what people have typed into a sheet. It knows a row by its code, whatever its id.
import { deepStrictEqual, strictEqual } from 'node:assert';
import { listOf, placesIn, rowWith } from './server.js';

/** The ids that a client may give a new row. */
export const NEW_IDS = {
  'no id': () => ({}),
  'a null id': () => ({ id: null }),
  'a negative id': (number) => ({ id: -number }),
  'a temporary id': (number) => ({ id: `tmp${number}` }),
  'a key of its own': (number) => ({ id: `key${number}` }),
};

export class Typed {
  #rows = new Map();
  #lastNumber = 0;

  nextNumber() {
    return ++this.#lastNumber;
  }

  has(code) {
    return this.#rows.has(code);
  }

  /** Returns a new row for a sheet, or a new part for a row. */
  add(holder, newId = NEW_IDS['no id']) {
    const number = this.nextNumber();
    const code = `P-${number}`;
    this.#rows.set(code, { under: holder.code, qty: 1, label: '' });
    const fields = { code, unit: 'kg', qty: 1, label: '', total: 0, v: 0, file: `${code}.png` };
    return { ...newId(number), ...fields, ...(holder.rows && { parts: [] }) };
  }

  edit(code, fields) {
    if (this.has(code)) Object.assign(this.#rows.get(code), fields);
  }

  remove(code) {
    for (const [other, { under }] of this.#rows) {
      if (other === code || under === code) this.#rows.delete(other);
    }
  }

  /** Takes a row back in, with its parts, as the server has it. */
  restore(place) {
    for (const { row, holder } of [place, ...placesIn(place.row)]) {
      this.#rows.set(row.code, { under: holder.code, qty: row.qty, label: row.label });
    }
  }

  /** Notes one edit by the user, and returns the way to make it in a sheet. */
  nextEdit(dice, sheet, newId) {
    const places = placesIn(sheet);
    const kind = places.length > 0 ? dice.below(6) : 0;
    if (kind < 2) {
      const holder = dice.pick([sheet, sheet, ...sheet.rows.slice(0, 2)]);
      const [row, at] = [this.add(holder, newId), dice.below(listOf(holder).length + 1)];
      return (draft, makeRow) =>
        listOf(rowWith(holder.code, draft)?.row ?? draft).splice(at, 0, makeRow(row));
    }
    const { code } = dice.pick(places).row;
    if (kind < 4) {
      const qty = dice.below(4);
      this.edit(code, { qty });
      return (draft) => (rowWith(code, draft).row.qty = qty);
    }
    if (kind === 4) this.remove(code);
    return (draft) => {
      const list = listOf(rowWith(code, draft).holder);
      const taken = list.splice(
        list.findIndex((row) => row.code === code),
        1,
      );
      if (kind === 5) list.unshift(...taken);
    };
  }

  /** A sheet must have exactly the rows that were typed, each with its own file if it has one. */
  check(sheet) {
    const rows = placesIn(sheet).map(({ row: { code, qty, label, file }, holder }) => {
      strictEqual(file ?? `${code}.png`, `${code}.png`);
      return [code, { under: holder.code, qty, label }];
    });
    deepStrictEqual(rows.sort(), [...this.#rows].sort());
  }
}
