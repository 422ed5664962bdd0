// Loads and saves an order with its lines. This is the part to copy.
import { ChangeChecker, rebase, transaction } from 'changecheck';
import { and, eq, inArray } from 'drizzle-orm';
import { lines, orders } from './database.js';

export class Order extends ChangeChecker {
  static changeOptions = {
    matchBy: [{ path: 'lines', key: 'id' }],
    // The table keeps no order among the lines.
    unordered: ['lines'],
  };

  constructor(fields) {
    super();
    Object.assign(this, fields);
  }
}

class VersionConflict extends Error {}

export async function readOrder(db, id) {
  const [row] = await db.select().from(orders).where(eq(orders.id, id));
  const rows = await db
    .select({ id: lines.id, sku: lines.sku, qty: lines.qty })
    .from(lines)
    .where(eq(lines.orderId, id))
    .orderBy(lines.id);
  return { ...row, lines: rows };
}

export async function loadOrder(db, id) {
  const order = new Order(await readOrder(db, id));
  order.snapshot();
  return order;
}

/** A query builder skips `undefined`, so a field that has gone is set to NULL by name. */
function columnsOf({ fields, removedFields }) {
  return { ...fields, ...Object.fromEntries(removedFields.map((name) => [name, null])) };
}

async function writeRow(sql, save) {
  const columns = columnsOf(save);
  delete columns.lines;
  // Only the JSON form has a Map or a Set as a jsonb column needs it.
  if ('shipping' in columns) columns.shipping = save.json().shipping;
  const returned = { id: orders.id, version: orders.version };
  if (save.isNew) return sql.insert(orders).values(columns).returning(returned);

  const { id, version } = save.target;
  return sql
    .update(orders)
    .set({ ...columns, version: version + 1 })
    .where(and(eq(orders.id, id), eq(orders.version, version)))
    .returning(returned);
}

/** The writer. It needs a database transaction, since it makes several statements. */
export async function writeOrder(sql, save) {
  const [row] = await writeRow(sql, save);
  if (!row) throw new VersionConflict('the order has been changed by someone else');
  save.assign(row);

  const { added, updated, removed } = save.members('lines');
  const removedIds = removed.map(({ id }) => id);
  if (removedIds.length > 0) await sql.delete(lines).where(inArray(lines.id, removedIds));
  for (const line of updated) {
    await sql.update(lines).set(columnsOf(line)).where(eq(lines.id, line.target.id));
  }
  for (const { fields, assign } of added) {
    const values = { ...fields, orderId: row.id };
    const [inserted] = await sql.insert(lines).values(values).returning({ id: lines.id });
    assign(inserted);
  }
}

/** Saves orders in one transaction. If it rolls back, they all read changed again. */
export function saveOrders(db, ...all) {
  return transaction((tx) =>
    db.transaction(async (sql) => {
      for (const order of all) await tx.saveIfChanged(order, (save) => writeOrder(sql, save));
    }),
  );
}

/** Saves an order. If someone else got there first, it merges their edits with ours and tries again. */
export async function saveOrRebase(db, order, onConflict) {
  for (;;) {
    try {
      return await saveOrders(db, order);
    } catch (error) {
      if (!(error instanceof VersionConflict)) throw error;
      rebase(order, await readOrder(db, order.id)).forEach(onConflict);
    }
  }
}
