// The tools that people already use, each in a new project as its own guide would set it up.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, test } from 'vitest';
import { codeBlocks } from '../support/code-blocks.js';
import { compile, COMPILERS, node, run } from '../support/run.js';
import { useWorkspace } from '../support/workspace.js';

const workspace = useWorkspace();
const example = codeBlocks('README.md').at(-1);
const INSTALLS = { timeout: 600_000 };

const JEST_TEST = `
  test('an edit is seen and saved', async () => {
    class Order extends ChangeChecker {
      lines = [{ qty: 1 }];
      parsed = structuredClone({ tags: new Set(['a']), at: new Date(0) });
    }
    const order = new Order();
    order.snapshot();
    order.lines[0].qty = 3;
    order.parsed.at.setTime(1);
    expect(order.isChanged('lines.0.qty')).toBe(true);
    await saveIfChanged(order, ({ fields }) => expect(Object.keys(fields)).toEqual(['lines', 'parsed']));
    expect(order.isChanged()).toBe(false);
  });`;

test.each([29, 30])(
  'Jest %i loads it, unconfigured and with ts-jest',
  INSTALLS,
  async (version) => {
    const packages = [`jest@${version}`, `@types/jest@${version}`, 'ts-jest@29', 'typescript@5'];
    const folder = await workspace.project(`jest-${version}`, [workspace.tarball, ...packages], {
      'plain.test.js': `const { ChangeChecker, saveIfChanged } = require('changecheck');${JEST_TEST}`,
      'typed.test.ts': `import { ChangeChecker, saveIfChanged } from 'changecheck';${JEST_TEST}`,
      'tsconfig.json':
        '{ "compilerOptions": { "target": "es2022", "module": "commonjs", "strict": true } }',
    });
    for (const args of [['plain.test.js'], ['--preset', 'ts-jest', 'typed.test.ts']]) {
      const report = JSON.parse(await run('npx', ['jest', '--json', ...args], folder));
      expect(report).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
    }
  },
);

test.each([2, 3])(
  'Vitest %i on Vite 5 shares its copy with a dependency',
  INSTALLS,
  async (version) => {
    const folder = await workspace.project(
      `vitest-${version}`,
      [workspace.tarball, `vitest@${version}`, 'vite@5'],
      {
        'package.json': '{ "private": true, "type": "module" }',
        'one.test.js': `
      import { isChanged } from 'changecheck';
      import { loaded } from 'dependency';
      import { expect, test } from 'vitest';
      test('has its baseline', () => expect(isChanged(loaded)).toBe(false));`,
      },
    );
    const dependency = join(folder, 'node_modules/dependency');
    mkdirSync(dependency);
    writeFileSync(join(dependency, 'package.json'), '{ "type": "module", "main": "index.js" }');
    writeFileSync(
      join(dependency, 'index.js'),
      "import { snapshot } from 'changecheck'; export const loaded = snapshot({});",
    );
    const report = JSON.parse(await run('npx', ['vitest', 'run', '--reporter=json'], folder));
    expect(report).toMatchObject({ numPassedTests: 1, numFailedTests: 0 });
  },
);

test('import and require give one instance, in Node and in a bundle', INSTALLS, async () => {
  const folder = await workspace.project('both', [workspace.tarball], {
    'required.cjs': "module.exports = require('changecheck');",
    'main.mjs': `
      import { snapshot } from 'changecheck';
      import required from './required.cjs';
      console.log(required.snapshot === snapshot, required.isChanged(snapshot({})));`,
  });
  expect(await node(['main.mjs'], folder)).toBe('true false');
  for (const platform of ['browser', 'node']) {
    buildSync({
      absWorkingDir: folder,
      entryPoints: ['main.mjs'],
      bundle: true,
      platform,
      outfile: 'bundle.cjs',
    });
    expect(await node(['bundle.cjs'], folder)).toBe('true false');
  }
});

test('Node loads the package from one file', INSTALLS, async () => {
  const folder = await workspace.project('one-file', [workspace.tarball], {
    'main.mjs': "console.log(import.meta.resolve('changecheck'));",
  });
  const source = readFileSync(new URL(await node(['main.mjs'], folder)), 'utf8');
  expect(source.match(/(?<=^import .* from ').*(?=';)/gm)).toEqual(['fast-deep-equal', 'rfdc']);
});

describe.each(COMPILERS)('%s', (compiler) => {
  const STRICT = ['--strict', '--target', 'es2022', '--module', 'node16'];

  test('compiles and runs a CommonJS project under module: node16', INSTALLS, async () => {
    const folder = await workspace.project(`node16-${compiler}`, [workspace.tarball], {
      'main.ts': `${example.code.match(/^import .*/gm).join('\n')}
        async function main() { ${example.code.replace(/^import .*/gm, '')} }
        main();`,
    });
    expect(await compile(compiler, [...STRICT, 'main.ts'], folder)).toBe('');
    // Without require(esm), as in Jest, it is the CommonJS build that runs.
    expect(await node(['--no-experimental-require-module', 'main.js'], folder)).toBe(
      example.output,
    );
  });

  test("keeps TypeORM's static methods on an entity with the mixin", INSTALLS, async () => {
    const folder = await workspace.project(
      `typeorm-${compiler}`,
      [workspace.tarball, 'typeorm@0.3', '@types/node@20'],
      {
        'user.ts': `
        import { withChangeChecker } from 'changecheck';
        import { BaseEntity } from 'typeorm';

        export class User extends withChangeChecker(BaseEntity) {
          id = 0;
          name = '';
        }

        export async function isRenamed(): Promise<boolean | undefined> {
          User.create({ name: 'Ada' }).snapshot();
          // @ts-expect-error a typo in a column
          await User.findOneBy({ nmae: 'Ada' });
          return (await User.findOneBy({ id: 1 }))?.isChanged('name');
        }`,
      },
    );
    expect(
      await compile(compiler, [...STRICT, '--declaration', '--skipLibCheck', 'user.ts'], folder),
    ).toBe('');
  });
});

test.each([
  ['bun', []],
  ['deno', ['run', '--allow-read']],
])("%s runs the README's example", INSTALLS, async (runtime, args) => {
  const folder = await workspace.project(runtime, [workspace.tarball, runtime], {
    'package.json': JSON.stringify({ private: true, allowScripts: { [runtime]: true } }),
    'example.mjs': example.code,
  });
  expect(await run('npx', [runtime, ...args, 'example.mjs'], folder)).toBe(example.output);
});
