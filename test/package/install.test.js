// Installs the package as a user would, in folders outside the checkout.
import { cpSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { brokenLinks } from '../support/links.js';
import { compile, COMPILERS, node, ROOT, run } from '../support/run.js';
import { useWorkspace } from '../support/workspace.js';

const workspace = useWorkspace();
const example = codeBlocks('README.md').at(-1);
const sources = {};
const install = (name, ...packages) => workspace.project(name, packages);

/** A repository of the working tree, so that uncommitted work is what is tested. */
async function commitWorkingTree(folder) {
  const files = await run('git', ['ls-files', '--cached', '--others', '--exclude-standard']);
  for (const file of files.split('\n'))
    if (existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(folder, file));
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Working tree']])
    await run('git', args, folder);
}

beforeAll(async () => {
  const repository = join(workspace.root, 'repository');
  await commitWorkingTree(repository);
  Object.assign(sources, { tarball: workspace.tarball, git: `git+${pathToFileURL(repository)}` });
});

describe.each(['tarball', 'git'])('installed from %s', (source) => {
  let folder;

  beforeAll(async () => {
    folder = await install(source, sources[source]);
    writeFileSync(join(folder, 'example.mts'), example.code);
    writeFileSync(join(folder, 'example.mjs'), example.code);
    writeFileSync(
      join(folder, 'example.cjs'),
      `(async () => {\n${example.code.replace(/import (.*) from (.*);/g, 'const $1 = require($2);')}\n})();`,
    );
  }, 600_000);

  test.each(['example.mjs', 'example.cjs'])("the README's example runs as %s", async (file) => {
    expect(await node([file], folder)).toBe(example.output);
  });

  test("the manual's links lead somewhere", () => {
    const root = join(folder, 'node_modules/changecheck');
    const manual = readdirSync(join(root, 'docs')).filter((name) => name.endsWith('.md'));
    const pages = ['README.md', ...manual.map((name) => `docs/${name}`)];
    expect(pages.flatMap((page) => brokenLinks(root, page))).toEqual([]);
  });

  describe.each(COMPILERS)('with %s', (compiler) => {
    test.each([
      ['nodenext', 'nodenext'],
      ['bundler', 'esnext'],
    ])('its types check under %s', async (resolution, module) => {
      const flags = [
        '--noEmit',
        '--strict',
        '--target',
        'es2022',
        '--module',
        module,
        '--moduleResolution',
        resolution,
      ];
      expect(await compile(compiler, [...flags, 'example.mts'], folder)).toBe('');
    });
  });
});

test('publint and are-the-types-wrong find nothing', async () => {
  expect(await run('npx', ['publint', 'run', '--strict', sources.tarball])).toContain('All good');
  await expect(run('npx', ['attw', sources.tarball])).resolves.toContain('changecheck');
});

test("two installed copies delegate to each other's checkers", async () => {
  const folder = await install(
    'twice',
    `one@file:${sources.tarball}`,
    `two@file:${sources.tarball}`,
  );
  const program = `
    import * as one from 'one';
    import * as two from 'two';
    const parent = new one.ChangeChecker();
    const child = Object.assign(new two.ChangeChecker(), { parent, n: 1 });
    Object.assign(parent, { child, n: 1 }).snapshot();
    const answers = [one.ChangeChecker === two.ChangeChecker, parent.isChanged(), child.isChanged()];
    child.n++;
    answers.push(parent.isChanged());
    await one.saveIfChanged(parent, () => {});
    answers.push(parent.isChanged(), child.isChanged());
    parent.n++;
    console.log(...answers, child.isChanged());`;
  expect(await node(['--input-type=module', '--eval', program], folder)).toBe(
    'false false false true false false true',
  );
});
