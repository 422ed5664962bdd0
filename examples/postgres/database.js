import { PGlite } from '@electric-sql/pglite';
import { Decimal } from 'decimal.js';
import { customType, integer, jsonb, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle } from 'drizzle-orm/pglite';

const decimal = customType({
  dataType: () => 'numeric',
  toDriver: (value) => value.toString(),
  fromDriver: (value) => new Decimal(value),
});

export const orders = pgTable('orders', {
  id: serial().primaryKey(),
  version: integer().notNull().default(1),
  total: decimal().notNull(),
  note: text(),
  shipping: jsonb().notNull(),
});

export const lines = pgTable('lines', {
  id: serial().primaryKey(),
  orderId: integer('order_id').notNull(),
  sku: text().notNull(),
  qty: integer().notNull(),
});

/** PostgreSQL in this process. `logQuery` is called with each statement and its parameters. */
export async function openDatabase(logQuery) {
  const client = new PGlite();
  await client.exec(`
    create table orders (
      id serial primary key,
      version integer not null default 1,
      total numeric not null,
      note text,
      shipping jsonb not null
    );
    create table lines (
      id serial primary key,
      order_id integer not null references orders,
      sku text not null,
      qty integer not null check (qty > 0)
    );
  `);
  return drizzle({ client, logger: { logQuery } });
}
