import sqlite from 'node-sqlite3-wasm';

// Column names come from this list, never from the data. Each column holds JSON.
const COLUMNS = ['name', 'capitals', 'currencies', 'translations', 'geography'];

export class CountryStore {
  #database;

  constructor(file) {
    this.#database = new sqlite.Database(file);
    this.#database.exec(`CREATE TABLE IF NOT EXISTS countries (code PRIMARY KEY, ${COLUMNS})`);
  }

  /** Writes a batch in one transaction, and returns how many cells it wrote. */
  write(saves) {
    this.#database.exec('BEGIN');
    try {
      const cells = saves.reduce((total, save) => total + this.#writeRow(save), 0);
      this.#database.exec('COMMIT');
      return cells;
    } catch (error) {
      this.#database.exec('ROLLBACK');
      throw error;
    }
  }

  #writeRow({ isNew, fields, json }) {
    const row = json();
    const columns = COLUMNS.filter((column) => column in fields);
    const sql = isNew
      ? `INSERT INTO countries (${columns}, code) VALUES (${columns.map(() => '?')}, ?)`
      : `UPDATE countries SET ${columns.map((column) => `${column} = ?`)} WHERE code = ?`;
    this.#database.run(sql, [...columns.map((column) => JSON.stringify(row[column])), row.code]);
    return columns.length;
  }

  /** Makes SQLite refuse updates of one row, until the returned function is called. */
  lockRow(code) {
    this.#database.exec(`
      CREATE TEMP TABLE locked (code);
      CREATE TEMP TRIGGER refuse BEFORE UPDATE ON countries WHEN OLD.code IN locked
      BEGIN SELECT RAISE(ABORT, 'a row is locked'); END`);
    this.#database.run('INSERT INTO locked VALUES (?)', code);
    return () => this.#database.exec('DROP TRIGGER refuse; DROP TABLE locked');
  }

  readAll() {
    return this.#database.all('SELECT * FROM countries ORDER BY rowid').map((row) => ({
      code: row.code,
      ...Object.fromEntries(COLUMNS.map((column) => [column, JSON.parse(row[column])])),
    }));
  }

  close() {
    this.#database.close();
  }
}
