import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { transformSync } from 'esbuild';
import { afterAll } from 'vitest';
import { codeBlocks } from './code-blocks.js';
import { ROOT } from './run.js';

/** Runs the code of the manual from a folder inside the package, where it can import that by name. */
export function useRecipes() {
  mkdirSync(join(ROOT, 'reports'), { recursive: true });
  const folder = mkdtempSync(join(ROOT, 'reports/recipes-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  function write(name, code) {
    const file = join(folder, `${name}.js`);
    writeFileSync(file, transformSync(code, { loader: 'ts' }).code);
    return pathToFileURL(file);
  }

  /** Imports the first block of a page that has `mark` in it. */
  function load(page, mark) {
    const { code } = codeBlocks(`docs/${page}.md`).find((block) => block.code.includes(mark));
    return import(write(mark.replace(/\W/g, ''), code));
  }
  return { folder, write, load };
}
