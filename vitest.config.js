import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// Tests import the package by name, and get the source. With `--mode build` they get the file that
// Node loads, and the projects that can only run a build take part.
const testsTheBuild = /--mode[= ]build/.test(process.argv.join(' '));
const entry = testsTheBuild ? 'dist/node.js' : 'src/index.ts';

const project = (name, include, exclude = []) => ({
  extends: true,
  test: {
    name,
    include,
    exclude,
    globalSetup: name === 'servers' ? ['test/support/servers.js'] : [],
  },
});

const NEED_A_BUILD = ['programs', 'package', 'browser', 'servers'];

export default defineConfig({
  resolve: { alias: { changecheck: fileURLToPath(new URL(entry, import.meta.url)) } },
  test: {
    server: { deps: { external: [/\/(dist|reports)\//] } },
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxConcurrency: 2,
    maxWorkers: 2,
    isolate: false,
    tags: [{ name: 'slow', timeout: 900_000, skip: !testsTheBuild }],
    execArgv: ['--expose-gc'],
    coverage: { include: ['src/**'], reporter: ['text'], thresholds: { lines: 95, branches: 95 } },
    projects: [
      project('unit', ['test/**/*.test.js'], [`test/{${NEED_A_BUILD}}/**`]),
      ...(testsTheBuild ? NEED_A_BUILD : []).map((name) =>
        project(name, [`test/${name}/*.test.js`]),
      ),
    ],
  },
});
