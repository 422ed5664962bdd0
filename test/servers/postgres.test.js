// The manual's recipes and pitfalls for PostgreSQL, through node-postgres.
import { isChanged, saveIfChanged, snapshot } from 'changecheck';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { newPostgres } from '../support/databases.js';
import { Account } from '../support/fixtures.js';
import { useRecipes } from '../support/recipes.js';

const { load } = useRecipes();
const { inTransaction, inSavepoint } = await load('stores', 'inSavepoint');
const { jsonColumn } = await load('stores', 'jsonColumn');

async function open(options) {
  const pool = new pg.Pool({ connectionString: await newPostgres(), ...options });
  onTestFinished(() => pool.end());
  await pool.query(`
    create table rows (
      id integer primary key, version integer default 1, qty integer check (qty >= 0),
      big bigint, data jsonb, unique (qty) deferrable initially deferred
    );
    insert into rows (id, qty) values (1, 1), (2, 2), (3, 3)`);
  const read = async () => (await pool.query('select id, version, qty from rows order by id')).rows;
  return { pool, read, rows: (await read()).map((row) => snapshot(row)) };
}

const writeBy =
  (sql) =>
  async ({ target, fields, assign }) => {
    const query = 'update rows set qty = $2, version = version + 1 where id = $1 returning version';
    assign((await sql.query(query, [target.id, fields.qty])).rows[0]);
  };

const changed = (rows) => rows.map((row) => isChanged(row));
const setAll = (rows, values) => rows.forEach((row, index) => (row.qty = values[index]));

test.each([
  ['a statement fails', [10, -1, 30], /check/, false],
  ['a failed save is caught', [10, -1, 30], /rolled back/, true],
  ['the COMMIT fails', [10, 10, 30], /unique/, false],
])('if %s, every row reads changed, and a retry stores them', async (_, values, error, catches) => {
  const { pool, rows, read } = await open({ max: 1 });
  const saveEach = async (tx, sql) => {
    for (const row of rows) {
      await tx.saveIfChanged(row, writeBy(sql)).catch((error) => catches || Promise.reject(error));
    }
  };
  setAll(rows, values);
  await expect(inTransaction(pool, saveEach)).rejects.toThrow(error);
  expect([changed(rows), rows[0].version]).toEqual([[true, true, true], 1]);
  rows[1].qty = 20;
  await inTransaction(pool, saveEach);
  expect([await read(), changed(rows)]).toEqual([rows, [false, false, false]]);
});

test('with a savepoint on both sides, only the saves in the failed one are taken back', async () => {
  const { pool, rows, read } = await open();
  setAll(rows, [10, 20, -1]);
  await inTransaction(pool, async (outer, sql) => {
    await inSavepoint(outer, sql, (tx) => tx.saveIfChanged(rows[0], writeBy(sql)));
    const failing = inSavepoint(outer, sql, async (tx) => {
      await inSavepoint(tx, sql, (inner) => inner.saveIfChanged(rows[1], writeBy(sql)));
      await tx.saveIfChanged(rows[2], writeBy(sql));
    });
    await expect(failing).rejects.toThrow('check');
  });
  expect((await read()).map(({ qty }) => qty)).toEqual([10, 2, 3]);
  expect([changed(rows), rows.map(({ version }) => version)]).toEqual([
    [false, true, true],
    [2, 1, 1],
  ]);
});

test('a plain save between two of a transaction waits until lock_timeout ends it', async () => {
  const { pool, rows, read } = await open({ lock_timeout: 300 });
  const [row] = rows;
  await inTransaction(pool, async (tx, sql) => {
    await tx.saveIfChanged(Object.assign(row, { qty: 10 }), writeBy(sql));
    const plain = saveIfChanged(Object.assign(row, { qty: 11 }), writeBy(pool));
    const second = tx.saveIfChanged(row, writeBy(sql));
    await expect(plain).rejects.toThrow('lock timeout');
    expect(await second).toBe(true);
  });
  expect([await read(), isChanged(row)]).toEqual([rows, false]);
});

test.each([
  [[], []],
  [
    [{ a: 1 }, 'b'],
    [{ a: 1 }, 'b'],
  ],
  [new Map([[1, new Set(['a'])]]), { 1: ['a'] }],
  [Object.assign(new Account(), { balance: 5 }), { balance: 5 }],
  ['text', 'text'],
  [0, 0],
  [undefined, null],
])('a JSON column stores %o beside a bigint', async (data, stored) => {
  const { pool } = await open();
  const row = Object.assign(snapshot({ data: {} }), { data, big: 2n ** 60n });
  await saveIfChanged(row, ({ fields }) =>
    pool.query('update rows set data = $1, big = $2', [jsonColumn(fields.data), fields.big]),
  );
  const { rows } = await pool.query('select data, big, data is null as absent from rows limit 1');
  expect(rows).toEqual([{ data: stored, big: String(2n ** 60n), absent: stored === null }]);
});
