// Runs each writer of docs/orms.md against its ORM, on PostgreSQL, through a row's whole life.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { node, ROOT } from '../support/run.js';
import { useWorkspace } from '../support/workspace.js';

const workspace = useWorkspace();
const PACKAGES = [
  'typeorm@0.3',
  'objection@3',
  'knex@3',
  'sequelize@6',
  '@mikro-orm/core@6',
  '@mikro-orm/postgresql@6',
  'pg@8',
  '@electric-sql/pglite@0.6',
  '@electric-sql/pglite-socket@0.3',
];
let folder;

beforeAll(async () => {
  const programs = join(ROOT, 'test/package/orms');
  const files = Object.fromEntries(
    readdirSync(programs).map((name) => [name, readFileSync(join(programs, name))]),
  );
  const [typeorm, objection, sequelize] = codeBlocks('docs/orms.md').map(({ code }) => code);
  folder = await workspace.project('orms', [workspace.tarball, ...PACKAGES], {
    ...files,
    'package.json': '{ "private": true, "type": "module" }',
    'typeorm-recipe.js': typeorm,
    'objection-recipe.js': objection,
    'sequelize-recipe.js': sequelize,
  });
}, 600_000);

test.each(['typeorm', 'objection', 'sequelize', 'mikro-orm'])(
  'what the manual says of %s holds',
  async (orm) => {
    expect(await node([`${orm}.js`], folder)).toBe('every step passed');
  },
);
