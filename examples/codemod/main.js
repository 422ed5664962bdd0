// Rewrites the files that it is given. Without any, it works on three samples in a temporary folder.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { open, runPasses, writeIfChanged } from './codemod.js';
import { PASSES } from './passes.js';

const SAMPLES = {
  'fetch.js': 'if (FLAGS.RETRIES > 1) retry(); else giveUp();',
  'log.js': 'log(FLAGS.DEBUG, FLAGS.COLOUR);',
  'sum.js': 'export const sum = (a, b) => a + b;',
};

async function rewrite(path) {
  const file = await open(path);
  console.log(basename(path));
  runPasses(file, PASSES, ({ pass, changes, error }) => {
    if (error) return console.log(`  ${pass}: undone, since ${error.message}`);
    const more = changes.length > 1 ? `, and ${changes.length - 1} more` : '';
    console.log(`  ${pass}: ${changes[0].path.slice(2).join('.')}${more}`);
  });
  console.log((await writeIfChanged(file)) ? '  written' : '  left alone');
}

const paths = process.argv.slice(2);
for (const path of paths) await rewrite(path);
if (paths.length === 0) {
  const folder = await mkdtemp(join(tmpdir(), 'codemod-'));
  for (const [name, code] of Object.entries(SAMPLES)) {
    await writeFile(join(folder, name), code);
    await rewrite(join(folder, name));
  }
  await rm(folder, { recursive: true });
}
