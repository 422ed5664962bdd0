import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { brokenLinks } from '../support/links.js';
import { compile, node, ROOT } from '../support/run.js';

// Inside the package, so that the blocks can import it by name.
const folder = join(ROOT, 'reports/code-blocks');
const manual = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'examples/README.md', ...manual.map((name) => `docs/${name}`)];
// The ORMs are not installed here, so `test:servers` runs their page.
const blocks = pages
  .filter((page) => page !== 'docs/orms.md')
  .flatMap((page) =>
    codeBlocks(page).map((block, index) => ({
      ...block,
      name: `${page.replace(/\W/g, '-')}-${index + 1}`,
    })),
  );

beforeAll(async () => {
  mkdirSync(folder, { recursive: true });
  const compilerOptions = {
    strict: true,
    target: 'es2022',
    module: 'nodenext',
    types: ['node'],
    skipLibCheck: true,
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  for (const { name, code } of blocks) writeFileSync(join(folder, `${name}.ts`), code);
  cpSync(join(ROOT, 'examples/react/draft.ts'), join(folder, 'draft.ts'));
  await compile('typescript', ['-p', folder]);
});

afterAll(() => rmSync(folder, { recursive: true }));

test.concurrent.each(blocks)(
  '$name compiles, and prints what its page says',
  async ({ name, output }) => {
    expect(await node([join(folder, `${name}.js`)])).toBe(output);
  },
);

test.each(pages)('the links in %s lead somewhere', (page) => {
  expect(brokenLinks(ROOT, page)).toEqual([]);
});
