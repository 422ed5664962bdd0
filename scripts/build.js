// Builds the ES module into dist, and the same source as CommonJS into dist/cjs.
import { execFile } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const compile = (config) => promisify(execFile)(process.execPath, [tsc, '--project', config]);

// A file whose source has gone must not be packed.
rmSync('dist', { recursive: true, force: true });
try {
  await Promise.all(['tsconfig.json', 'tsconfig.cjs.json'].map(compile));
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
} catch (error) {
  console.error(error.stdout || error);
  process.exitCode = 1;
}
