// Compiles the source into dist, one module for each file, which is what bundlers can shake best.
// In one file, the top-level calls of `keepOptimised` keep them from dropping what is not used.
// So does a `#private` method that names its own class, for which TypeScript emits a top-level alias.
// Node loads one file several times faster, so it gets dist/node.js, and CommonJS gets dist/cjs.
// Tools that run in Node must get that file too, or Vitest would load two copies.
import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { rollup } from 'rollup';

// A file whose source has gone must not be packed.
rmSync('dist', { recursive: true, force: true });
const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
const { status } = spawnSync(process.execPath, [tsc], { stdio: 'inherit' });
if (status !== 0) process.exit(1);

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const bundle = await rollup({
  input: 'dist/index.js',
  external: Object.keys(dependencies),
  treeshake: false,
});

// TypeScript takes declarations to be CommonJS only under a package.json that says so.
for (const name of readdirSync('dist', { recursive: true })) {
  if (name.endsWith('.d.ts')) cpSync(`dist/${name}`, `dist/cjs/${name}`);
}
writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
await bundle.write({ file: 'dist/node.js', format: 'es' });
await bundle.write({ file: 'dist/cjs/index.js', format: 'cjs', esModule: true });
