import { PGlite } from '@electric-sql/pglite';
import { drizzle } from 'drizzle-orm/node-postgres';
import { integer, jsonb, pgTable, serial, text } from 'drizzle-orm/pg-core';
import { drizzle as onPGlite } from 'drizzle-orm/pglite';
import pg from 'pg';

const row = () => ({ id: serial().primaryKey(), version: integer().notNull().default(1) });

// A foreign key has the name of the field that holds the link, so that a link's JSON fits it.
export const customers = pgTable('customers', { ...row(), name: text() });
export const tags = pgTable('tags', { ...row(), label: text() });
export const orders = pgTable('orders', {
  ...row(),
  customer: integer('customer_id'),
  note: text(),
  shipping: jsonb(),
});
export const lines = pgTable('lines', {
  ...row(),
  order: integer('order_id'),
  sku: text(),
  qty: integer(),
});
export const orderTags = pgTable('order_tags', {
  order: integer('order_id'),
  tag: integer('tag_id'),
});

function poolFor(connectionString) {
  // A broken connection also fails its query. Without a listener, its event would end the process.
  const ignore = () => {};
  const pool = new pg.Pool({ connectionString });
  return pool.on('error', ignore).on('connect', (client) => client.on('error', ignore));
}

/**
 * Makes the tables in an empty database: the one at `url`, or else one in this process. `logQuery`
 * is called with each statement and its parameters.
 */
export async function openDatabase(logQuery, url) {
  const client = url ? poolFor(url) : new PGlite();
  const row = 'id serial primary key, version integer not null default 1';
  await client[url ? 'query' : 'exec'](`
    create table customers (${row}, name text not null);
    create table tags (${row}, label text not null);
    create table orders (
      ${row},
      customer_id integer not null references customers,
      note text,
      shipping jsonb
    );
    create table lines (
      ${row},
      order_id integer not null references orders,
      sku text not null,
      qty integer not null check (qty > 0)
    );
    create table order_tags (
      order_id integer references orders on delete cascade,
      tag_id integer references tags,
      primary key (order_id, tag_id)
    );
  `);
  return (url ? drizzle : onPGlite)({ client, logger: { logQuery } });
}
