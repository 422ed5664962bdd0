import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { marked } from 'marked';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { compile, node, ROOT } from '../support/run.js';

// Inside the package, so that the blocks can import it by name.
const folder = join(ROOT, 'reports/code-blocks');
const manual = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'));
const pages = ['README.md', ...manual.map((name) => `docs/${name}`)];
const blocks = pages.flatMap((page) =>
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
  await compile('typescript', ['-p', folder]);
});

afterAll(() => rmSync(folder, { recursive: true }));

test.concurrent.each(blocks)(
  '$name compiles, and prints what its page says',
  async ({ name, output }) => {
    expect(await node([join(folder, `${name}.js`)])).toBe(output);
  },
);

/** The anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

test.each(pages)('the links in %s lead somewhere', (page) => {
  const broken = [];
  marked.walkTokens(marked.lexer(readFileSync(join(ROOT, page), 'utf8')), ({ href }) => {
    if (!href) return;
    const [file, anchor] = href.split('#');
    const path = file ? join(ROOT, dirname(page), file) : join(ROOT, page);
    const headings = () =>
      readFileSync(path, 'utf8')
        .match(/(?<=^#+ ).*/gm)
        .map(anchorOf);
    if (!existsSync(path) || (anchor && !headings().includes(anchor))) broken.push(href);
  });
  expect(broken).toEqual([]);
});
