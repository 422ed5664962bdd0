import { mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { compile, node, ROOT } from '../support/run.js';

// Inside the package, so that the blocks can import it by name.
const folder = join(ROOT, 'reports/code-blocks');
const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((name) => `docs/${name}`)];
const blocks = pages
  .filter((page) => page.endsWith('.md'))
  .flatMap((page) =>
    codeBlocks(page).map((block, index) => ({
      ...block,
      name: `${page.replace(/\W/g, '-')}-${index + 1}`,
    })),
  );

beforeAll(async () => {
  mkdirSync(folder, { recursive: true });
  const compilerOptions = { strict: true, target: 'es2022', module: 'nodenext', types: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  for (const { name, code } of blocks) writeFileSync(join(folder, `${name}.ts`), code);
  await compile('typescript', ['-p', folder]);
});

afterAll(() => rmSync(folder, { recursive: true }));

test.each(blocks)('$name compiles, and prints what its page says', async ({ name, output }) => {
  expect(await node([join(folder, `${name}.js`)])).toBe(output);
});
