import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { ROOT } from '../support/run.js';

// The goals are not met (see docs/performance.md). Until they are, the ceilings stop growth.
test.each([
  { names: '{ ChangeChecker }', goal: 6000, ceiling: 10_300 },
  { names: '*', goal: 13_000, ceiling: 19_900 },
])('export $names stays under $ceiling bytes, minified and gzipped', ({ names, goal, ceiling }) => {
  const stdin = { contents: `export ${names} from './dist/index.js'`, resolveDir: ROOT };
  const [bundle] = buildSync({
    stdin,
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  }).outputFiles;
  const { length } = gzipSync(bundle.contents, { level: 9 });
  console.log(
    `export ${names}: ${length} bytes; the goal of ${goal} is ${length <= goal ? 'met' : 'MISSED'}`,
  );
  expect(length).toBeLessThanOrEqual(ceiling);
});
