// A server for a sheet of rows, each of which has a list of parts. It does to them what real ones do.
import { ok, strictEqual } from 'node:assert';

export const HABITS = ['prices', 'raisesVersions', 'dropsFiles', 'sorts', 'hasColleague'];

export const copyOf = (data) => JSON.parse(JSON.stringify(data));

/** A sheet or a row, and its rows or parts. */
export const listOf = (holder) => holder.rows ?? holder.parts ?? [];

/** Each row and part, with what holds it. */
export const placesIn = (holder) =>
  [...listOf(holder)].flatMap((row) => [{ row, holder }, ...placesIn(row)]);

export const rowWith = (code, sheet) => placesIn(sheet).find(({ row }) => row.code === code);

const isTemporary = (id) => !id || id < 0 || String(id).startsWith('tmp');

export class Server {
  sheet = { id: 1, version: 1, rows: [] };
  #ids = new Map();
  #lastId = 0;

  /** @param typed The model, which hears of what the colleague types. */
  constructor(dice, typed, habits = dice.some(HABITS)) {
    Object.assign(this, { dice, typed, habits: new Set(habits) });
  }

  read() {
    return copyOf(this.sheet);
  }

  /** Stores a sheet, and answers with what it then has. */
  write(sheet) {
    strictEqual(sheet.version, this.sheet.version);
    this.sheet = copyOf(sheet);
    this.#process();
    if (this.habits.has('hasColleague')) this.colleagueTypes();
    return this.read();
  }

  /** The colleague adds rows and labels them. */
  colleagueTypes() {
    const { dice, typed, sheet } = this;
    const places = placesIn(sheet);
    if (places.length > 0 && dice.below(2)) {
      const { row } = dice.pick(places);
      row.label = `label ${typed.nextNumber()}`;
      typed.edit(row.code, { label: row.label });
    }
    if (dice.below(2)) {
      const holder = dice.pick([sheet, ...sheet.rows.filter(({ code }) => typed.has(code))]);
      const list = listOf(holder);
      list.splice(dice.below(list.length + 1), 0, typed.add(holder));
    }
    this.#process();
  }

  #process() {
    const { habits, sheet } = this;
    const places = placesIn(sheet);
    ok(new Set(places.map(({ row }) => row.code)).size === places.length, 'a row is doubled');
    for (const { row } of places) {
      if (isTemporary(row.id)) row.id = ++this.#lastId;
      this.#checkId(row);
      if (habits.has('prices')) row.total = 3 * row.qty;
      if (habits.has('raisesVersions')) row.v++;
      if (habits.has('dropsFiles')) delete row.file;
    }
    for (const holder of habits.has('sorts') ? [sheet, ...sheet.rows] : []) {
      listOf(holder).sort((a, b) => a.qty - b.qty || b.code.localeCompare(a.code));
    }
    sheet.version++;
  }

  #checkId({ id, code }) {
    if (!this.#ids.has(code)) {
      ok(![...this.#ids.values()].includes(id), `${code} has the id of another row`);
      this.#ids.set(code, id);
    }
    strictEqual(id, this.#ids.get(code), `${code} has changed its id`);
  }
}
