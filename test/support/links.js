import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { marked } from 'marked';

/** The anchor that GitHub gives a heading. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');

/** The links of a page that lead nowhere, in a checkout or an installed package. */
export function brokenLinks(root, page) {
  const broken = [];
  marked.walkTokens(marked.lexer(readFileSync(join(root, page), 'utf8')), ({ href }) => {
    if (!href) return;
    const [file, anchor] = href.split('#');
    const path = file ? join(root, dirname(page), file) : join(root, page);
    const headings = () =>
      readFileSync(path, 'utf8')
        .match(/(?<=^#+ ).*/gm)
        .map(anchorOf);
    if (!existsSync(path) || (anchor && !headings().includes(anchor))) broken.push(href);
  });
  return broken;
}
