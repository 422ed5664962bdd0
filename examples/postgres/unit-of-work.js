// Loads linked rows, and saves whatever changed in one transaction. This is the part to copy.
import { setTimeout as sleep } from 'node:timers/promises';
import { rebase, toJson, transaction } from 'changecheck';
import { and, eq, sql as raw } from 'drizzle-orm';
import { lines, orderTags } from './database.js';
import { Customer, Line, Order, Row, Tag } from './model.js';

/** A row gets its id when its save succeeds, so those that others link to are saved earlier. */
const PARENTS_FIRST = [Customer, Tag, Order, Line];

export class VersionConflict extends Error {
  constructor(row) {
    super(`${row.constructor.name} ${row.id} has been changed by someone else`);
    this.row = row;
  }
}

export class UnitOfWork {
  rows = new Set();
  #removed = new Set();
  #queue = Promise.resolve();

  constructor(db) {
    this.db = db;
  }

  add(row) {
    this.rows.add(row);
    return row;
  }

  remove(row) {
    this.rows.delete(row);
    this.#removed.add(row);
  }

  async loadOrder(id) {
    const order = await this.#load(Order, id);
    const found = await this.db.select().from(lines).where(eq(lines.order, id)).orderBy(lines.id);
    for (const line of found) await this.#load(Line, line.id);
    order.lines = only(Line, this.rows).filter((line) => line.order === order);
    return order;
  }

  /** Merges what the database now has for a row with our edits, and returns the conflicts. */
  refresh(row) {
    return this.#inTurn(async () => rebase(row, await this.#read(row.constructor, row.id)));
  }

  /** If it fails, everything reads changed again and has lost its new id, ready for a retry. */
  flush() {
    return this.#inTurn(() => this.#flush());
  }

  /** Until a flush has committed, no other connection sees the ids and versions that it assigned. */
  #inTurn(work) {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => {});
    return done;
  }

  async #flush() {
    const removed = [...this.#removed];
    await transaction((tx) =>
      commitOrFail(this.db, async (sql) => {
        for (const Class of PARENTS_FIRST) {
          await tx.saveAllChanged(only(Class, this.rows), async (saves) => {
            for (const save of saves) await writeRow(sql, save);
          });
        }
        for (const Class of PARENTS_FIRST.toReversed()) {
          for (const row of only(Class, removed)) await deleteRow(sql, row);
        }
      }),
    );
    for (const row of removed) this.#removed.delete(row);
  }

  async #load(Class, id) {
    const known = only(Class, [...this.rows, ...this.#removed]).find((row) => row.id === id);
    if (known) return known;
    const row = this.add(new Class(await this.#read(Class, id)));
    row.snapshot();
    return row;
  }

  /** A row's fields, with a loaded entity in place of each key. */
  async #read(Class, id) {
    const [fields] = await this.db.select().from(Class.table).where(eq(Class.table.id, id));
    if (Class === Line) fields.order = await this.#load(Order, fields.order);
    if (Class === Order) {
      fields.customer = await this.#load(Customer, fields.customer);
      fields.tags = [];
      const pairs = await this.db.select().from(orderTags).where(eq(orderTags.order, id));
      for (const { tag } of pairs) fields.tags.push(await this.#load(Tag, tag));
    }
    return fields;
  }
}

const only = (Class, rows) => [...rows].filter((row) => row instanceof Class);

/** A COMMIT whose reply was lost may have landed, and a retry would then insert every row again. */
async function commitOrFail(db, work) {
  let id;
  try {
    await db.transaction(async (sql) => {
      await work(sql);
      [{ id }] = (await sql.execute('select pg_current_xact_id()::text as id')).rows;
    });
  } catch (error) {
    if (id === undefined || !(await hasCommitted(db, id))) throw error;
  }
}

async function hasCommitted(db, id) {
  for (;;) {
    const asking = db.execute(raw`select pg_xact_status(${id}::xid8) as status`);
    const { status } = await asking.then(
      ({ rows }) => rows[0],
      () => ({ status: 'in progress' }),
    );
    if (status !== 'in progress') return status === 'committed';
    await sleep(200);
  }
}

function isUnchangedInStore({ constructor: { table }, id, version }) {
  return and(eq(table.id, id), eq(table.version, version));
}

/** A link is stored as its key, and a field that has gone as NULL. */
function columnOf(value, { dataType }) {
  // Drizzle would store a Set or a Map in a JSON column as `{}`.
  if (dataType === 'json') return toJson([value])[0];
  if (!(value instanceof Row)) return value ?? null;
  if (value.id === undefined)
    throw new Error(`a linked ${value.constructor.name} has no id. Add it to the unit of work`);
  return value.id;
}

async function writeRow(sql, save) {
  const { target, isNew, fields } = save;
  const { table } = target.constructor;
  // The values come from `fields`, since a `toJSON` may hide a column from the JSON.
  const names = Object.keys(fields)
    .filter((name) => name in table && name !== 'id')
    // In a new row, a field without a value is left to the column's DEFAULT.
    .filter((name) => !isNew || fields[name] !== undefined);
  const columns = Object.fromEntries(
    names.map((name) => [name, columnOf(fields[name], table[name])]),
  );
  const query = isNew
    ? sql.insert(table).values(columns)
    : sql
        .update(table)
        .set({ ...columns, version: target.version + 1 })
        .where(isUnchangedInStore(target));
  const [stored] = await query.returning({ id: table.id, version: table.version });
  if (!stored) throw new VersionConflict(target);
  save.assign(stored);
  if (target instanceof Order) await writeTags(sql, stored.id, save.members('tags'));
}

async function writeTags(sql, order, { added, removed }) {
  for (const { id } of removed) {
    await sql.delete(orderTags).where(and(eq(orderTags.order, order), eq(orderTags.tag, id)));
  }
  for (const { target } of added) await sql.insert(orderTags).values({ order, tag: target.id });
}

async function deleteRow(sql, row) {
  if (row.id === undefined) return;
  const deleted = await sql
    .delete(row.constructor.table)
    .where(isUnchangedInStore(row))
    .returning();
  if (deleted.length === 0) throw new VersionConflict(row);
}
