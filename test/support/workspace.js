import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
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
      await run('npm', ['install', '--prefer-offline', '--no-audit', ...packages], folder);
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
