import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { marked } from 'marked';
import { ROOT } from './run.js';

/** A line such as `order.isChanged(); // true` has its answer beside it. */
const ANSWERED = /^(\S.*\)); \/\/ (true|false)\b.*$/gm;

/** A page's `ts` and `js` blocks. One prints its answers, or else the `text` block right after it. */
export function codeBlocks(page) {
  const blocks = marked
    .lexer(readFileSync(join(ROOT, page), 'utf8'))
    .filter(({ type }) => type !== 'space');
  return blocks.flatMap(({ lang, text }, index) => {
    const next = blocks[index + 1];
    if (!['ts', 'js'].includes(lang)) return [];
    const answers = [...text.matchAll(ANSWERED)].map(([, , answer]) => answer);
    const output = next?.lang === 'text' ? next.text : answers.join('\n');
    return { code: text.replace(ANSWERED, 'console.log($1);'), output };
  });
}
