import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/run.js';

// These guard against accidents, such as a module that can no longer be shaken out of a bundle.
test.each([
  { names: '{ ChangeChecker }', ceiling: 17_500 },
  { names: '{ ChangeChecker, saveIfChanged }', ceiling: 52_000 },
  { names: '*', ceiling: 64_000 },
])('export $names stays under $ceiling bytes, minified and gzipped', ({ names, ceiling }) => {
  const stdin = { contents: `export ${names} from './dist/index.js'`, resolveDir: ROOT };
  const [bundle] = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  const { length } = gzipSync(bundle.contents, { level: 9 });
  console.log(`export ${names}: ${length} bytes`);
  expect(length).toBeLessThanOrEqual(ceiling);
});
