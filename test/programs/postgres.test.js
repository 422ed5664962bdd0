import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { node, ROOT } from '../support/run.js';
import { SLOW } from '../support/slow.js';

test(
  'examples/postgres writes only what changed, through a conflict and a rollback',
  SLOW,
  async () => {
    const output = await node(['examples/postgres/main.js']);
    const steps = output.split(/\n(?! )/).map((step) => step.split('\n  ').slice(1));
    const [, equal, edited, , rebased, rolledBack, retried] = steps;
    expect(equal).toEqual([]);
    expect(edited).toEqual([
      'update orders set version = 2, total = 19.9, note = null where (orders.id = 1 and orders.version = 1)',
      'delete from lines where lines.id in (2)',
      'update lines set qty = 3 where lines.id = 1',
      'insert into lines (id, order_id, sku, qty) values (default, 1, jam, 2)',
    ]);
    expect(rebased.slice(1)).toEqual([
      'conflict at lines.0.qty: ours 4, theirs 5; taking theirs',
      'update orders set version = 4, shipping = {"city":"York","express":true} where (orders.id = 1 and orders.version = 3)',
    ]);
    expect([rolledBack.at(-1), retried.length]).toEqual(['rolled back: lines_qty_check', 4]);
    expect(retried.slice(0, 3)).toEqual(rolledBack.slice(0, 3));
    expect(output).toMatch(/The tables match memory$/);
  },
);

async function importRecipe() {
  const { default: typescript } = await import('typescript');
  const [{ code }] = codeBlocks('docs/orms.md');
  const file = join(ROOT, 'reports/sequelize-recipe.js');
  mkdirSync(join(ROOT, 'reports'), { recursive: true });
  writeFileSync(file, typescript.transpile(code, { module: 'esnext', target: 'es2022' }));
  return import(pathToFileURL(file));
}

async function connectSequelize() {
  const { PGlite } = await import('@electric-sql/pglite');
  const { PGLiteSocketServer } = await import('@electric-sql/pglite-socket');
  const { Sequelize } = await import('sequelize');
  const db = await PGlite.create();
  const server = new PGLiteSocketServer({ db, host: '127.0.0.1', port: 0 });
  await server.start();
  const sequelize = new Sequelize(`postgres://postgres@${server.getServerConn()}/postgres`, {
    logging: false,
    pool: { max: 1 },
  });
  onTestFinished(async () => {
    await sequelize.close();
    await server.stop();
    await db.close();
  });
  return sequelize;
}

test("the manual's Sequelize recipe stores an edit inside a JSON column", SLOW, async () => {
  const { DataTypes } = await import('sequelize');
  const { track, saveModel } = await importRecipe();
  const User = (await connectSequelize()).define('user', {
    name: DataTypes.TEXT,
    settings: DataTypes.JSONB,
  });
  await User.sync();
  await User.create({ name: 'Ada', settings: { theme: 'light' } });
  const user = await User.findOne();
  track(user);
  user.settings.theme = 'dark';
  expect(user.changed()).toBe(false);
  expect([await saveModel(user), await saveModel(user)]).toEqual([true, false]);
  expect((await User.findOne()).settings).toEqual({ theme: 'dark' });
});
