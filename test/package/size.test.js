import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { beforeAll, expect, test } from 'vitest';
import { useWorkspace } from '../support/workspace.js';

const workspace = useWorkspace();
let resolveDir;

beforeAll(async () => {
  resolveDir = await workspace.project('size', [workspace.tarball]);
}, 600_000);

// These guard against accidents, such as a module that can no longer be shaken out of a bundle.
test.each([
  ['{ ChangeChecker }', 'browser', 18_500],
  ['{ ChangeChecker, saveIfChanged }', 'browser', 55_000],
  ['*', 'browser', 67_000],
  ['{ ChangeChecker }', 'node', 30_000],
  ['{ ChangeChecker, saveIfChanged }', 'node', 55_000],
  ['*', 'node', 67_000],
])('export %s for %s stays under %i bytes, minified and gzipped', (names, platform, ceiling) => {
  const stdin = { contents: `export ${names} from 'changecheck'`, resolveDir };
  const options = { stdin, platform, bundle: true, minify: true, format: 'esm', write: false };
  const { length } = gzipSync(buildSync(options).outputFiles[0].contents, { level: 9 });
  console.log(`export ${names} for ${platform}: ${length} bytes`);
  expect(length).toBeLessThanOrEqual(ceiling);
});
