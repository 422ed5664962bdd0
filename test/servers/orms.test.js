// Runs what docs/orms.md says of each ORM, in that ORM and on a real server.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, inject, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { newPostgres } from '../support/databases.js';
import { node, ROOT } from '../support/run.js';
import { useWorkspace } from '../support/workspace.js';

const workspace = useWorkspace();
const PACKAGES = [
  'typeorm@0.3',
  'objection@3',
  'knex@3',
  'sequelize@6',
  'mongoose@9',
  '@mikro-orm/core@6',
  '@mikro-orm/postgresql@6',
  'pg@8',
];
let folder;

beforeAll(async () => {
  const programs = join(ROOT, 'test/servers/orms');
  const files = Object.fromEntries(
    readdirSync(programs).map((name) => [name, readFileSync(join(programs, name))]),
  );
  const [sequelize, mongoose] = codeBlocks('docs/orms.md').map(({ code }) => code);
  folder = await workspace.project('orms', [workspace.tarball, ...PACKAGES], {
    ...files,
    'package.json': '{ "private": true, "type": "module" }',
    'sequelize-recipe.js': sequelize,
    'mongoose-recipe.js': mongoose,
  });
}, 600_000);

test.each(['sequelize', 'mongoose', 'typeorm', 'objection', 'mikro-orm'])(
  'what the manual says of %s holds',
  async (orm) => {
    const url = orm === 'mongoose' ? inject('mongodb') : await newPostgres();
    expect(await node([`${orm}.js`, url], folder)).toBe('every step passed');
  },
);
