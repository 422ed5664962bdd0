// Runs passes over syntax trees until nothing changes, and writes only what did. This is the part to copy.
import { readFile, writeFile } from 'node:fs/promises';
import { generate } from '@babel/generator';
import { parse } from '@babel/parser';
import babelTraverse from '@babel/traverse';
import { checkpoint, saveIfChanged, snapshot } from 'changecheck';

const traverse = babelTraverse.default ?? babelTraverse;
const MOST_ROUNDS = 20;

export async function open(path) {
  const ast = parse(await readFile(path, 'utf8'), {
    sourceType: 'module',
    plugins: ['typescript'],
  });
  // The nodes are instances, so without `deep` no edit inside them would be seen.
  return snapshot({ path, ast }, { deep: true });
}

/** Each pass is a Babel visitor. `report` is told of each that changed something, or threw and was undone. */
export function runPasses(file, passes, report) {
  const left = new Map(Object.entries(passes));
  for (let round = 0; round < MOST_ROUNDS; round++) {
    let hasSettled = true;
    for (const [pass, visitor] of left) {
      const before = checkpoint(file);
      try {
        traverse(file.ast, visitor);
      } catch (error) {
        before.revert();
        // Babel remembers where it has put each node.
        traverse.cache.clear();
        left.delete(pass);
        report({ pass, error });
      }
      if (!before.isChanged()) continue;
      hasSettled = false;
      report({ pass, changes: before.changes() });
    }
    if (hasSettled) return;
  }
  throw new Error(`${file.path}: the passes still make changes after ${MOST_ROUNDS} rounds`);
}

export const writeIfChanged = (file) =>
  saveIfChanged(file, ({ fields }) => writeFile(file.path, `${generate(fields.ast).code}\n`));
