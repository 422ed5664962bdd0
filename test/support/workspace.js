import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { AS_OF, pinned } from './pinned.js';
import { run } from './run.js';

/** A folder outside the checkout, with the packed package in it, for projects that install it. */
export function useWorkspace() {
  const root = mkdtempSync(join(tmpdir(), 'changecheck-install-'));
  const workspace = {
    root,
    /** Makes a project with these packages and files, and returns its folder. */
    async project(name, packages, files = {}) {
      const folder = join(root, name);
      mkdirSync(folder);
      for (const [file, text] of Object.entries({
        'package.json': '{ "private": true }',
        ...files,
      })) {
        writeFileSync(join(folder, file), text);
      }
      const flags = ['--prefer-offline', '--no-audit', `--before=${AS_OF}`];
      await run('npm', ['install', ...flags, ...packages.map(pinned)], folder);
      return folder;
    },
  };
  beforeAll(async () => {
    const packed = await run('npm', ['pack', '--silent', '--pack-destination', root]);
    workspace.tarball = join(root, packed.split('\n').at(-1));
  });
  afterAll(() => rmSync(root, { recursive: true }));
  return workspace;
}
