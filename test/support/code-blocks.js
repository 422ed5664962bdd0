import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { ROOT } from './run.js';

/** A page's `ts` and `js` blocks. A `text` block right after one is what it prints. */
export function codeBlocks(page) {
  const blocks = marked
    .lexer(readFileSync(join(ROOT, page), 'utf8'))
    .filter(({ type }) => type !== 'space');
  return blocks.flatMap(({ lang, text }, index) => {
    const next = blocks[index + 1];
    return ['ts', 'js'].includes(lang)
      ? { code: text, output: next?.lang === 'text' ? next.text : '' }
      : [];
  });
}
