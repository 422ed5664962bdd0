import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Tests import the package by name, and get the build as Node loads it. Coverage needs the source.
const entry = process.argv.includes('--coverage') ? 'src/index.ts' : 'dist/node.js';

const project = (name, include, exclude = []) => ({
  extends: true,
  test: { name, include, exclude },
});

export default defineConfig({
  resolve: { alias: { changecheck: fileURLToPath(new URL(entry, import.meta.url)) } },
  test: {
    server: { deps: { external: [/\/(dist|reports)\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxConcurrency: 2,
    maxWorkers: 2,
    isolate: false,
    tags: [{ name: 'slow', timeout: 900_000 }],
    execArgv: ['--expose-gc'],
    coverage: { include: ['src/**'], reporter: ['text'], thresholds: { lines: 95, branches: 95 } },
    projects: [
      project('unit', ['test/**/*.test.js'], ['test/{programs,package,browser}/**']),
      project('programs', ['test/programs/*.test.js']),
      project('package', ['test/package/*.test.js']),
      project('browser', ['test/browser/*.test.js']),
    ],
  },
});
