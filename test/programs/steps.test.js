// The recipes for processing steps, on real trees and with the printed output as the judge.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { generate } from '@babel/generator';
import * as acorn from 'acorn';
import { checkpoint, isChanged, saveIfChanged, snapshot, toJson } from 'changecheck';
import postcss from 'postcss';
import { describe, expect, test } from 'vitest';
import { open, runPasses, writeIfChanged } from '../../examples/codemod/codemod.js';
import { PASSES } from '../../examples/codemod/passes.js';
import { Box, Linked } from '../support/fixtures.js';
import { useRecipes } from '../support/recipes.js';
import { ROOT } from '../support/run.js';

const { folder } = useRecipes();

const MORE_PASSES = {
  rename: { Identifier: ({ node }) => void (node.name = node.name.replace(/^scope$/, 'scope2')) },
  sortImports: {
    ImportDeclaration: ({ node }) =>
      void node.specifiers.sort((a, b) => b.local.name.localeCompare(a.local.name)),
  },
  editComments: {
    ClassDeclaration({ parent }) {
      for (const comment of parent.leadingComments ?? [])
        comment.value = comment.value.toUpperCase();
    },
  },
  copyLists: { CallExpression: ({ node }) => void (node.arguments = [...node.arguments]) },
  breakHalfway: {
    ImportDeclaration: (path) => path.remove(),
    Identifier: ({ node }) => void (node.name += '2'),
    Program: { exit: () => JSON.parse('') },
  },
};

test("over the project's own source, a pass is reported exactly when the printed code differs", async () => {
  const counts = { reported: 0, undone: 0, written: 0, leftAlone: 0 };
  cpSync(join(ROOT, 'src'), join(folder, 'src'), { recursive: true });
  const names = readdirSync(join(folder, 'src'), { recursive: true }).filter((name) =>
    name.endsWith('.ts'),
  );
  for (const path of names.map((name) => join(folder, 'src', name))) {
    const [text, file] = [readFileSync(path, 'utf8'), await open(path)];
    const print = () => generate(file.ast).code;
    const first = print();
    let last = first;
    runPasses(file, { ...PASSES, ...MORE_PASSES }, ({ pass, error }) => {
      // An edit that went unreported would show here as one that the next undo has left.
      expect(print() === last, `${pass} in ${path}`).toBe(error !== undefined);
      counts[error ? 'undone' : 'reported']++;
      last = print();
    });
    expect(print()).toBe(last);
    counts[(await writeIfChanged(file)) ? 'written' : 'leftAlone']++;
    expect(readFileSync(path, 'utf8')).toBe(last === first ? text : `${last}\n`);
  }
  expect(counts.undone).toBe(names.length);
  expect(Math.min(...Object.values(counts))).toBeGreaterThan(0);
});

test.each([
  [
    'acorn',
    () =>
      acorn.parse(readFileSync(join(ROOT, 'bench/main.js'), 'utf8'), {
        ecmaVersion: 'latest',
        sourceType: 'module',
      }),
    (tree) => (tree.body[0].source.value = 'fs'),
    JSON.stringify,
  ],
  [
    'PostCSS',
    () => postcss.parse(readFileSync(join(ROOT, 'examples/form/style.css'), 'utf8')),
    (tree) => tree.walkDecls('color', (declaration) => declaration.remove()),
    String,
  ],
])('a tree of %s needs deep, with which an edit is seen and undone', (_, parse, edit, print) => {
  const tree = parse();
  const text = print(tree);
  const [shallow, deep] = [checkpoint({ tree }), checkpoint({ tree }, { deep: true })];
  edit(tree);
  expect([print(tree) === text, shallow.isChanged(), deep.isChanged()]).toEqual([
    false,
    false,
    true,
  ]);
  deep.revert();
  expect(print(tree)).toBe(text);
});

test('a PostCSS walk edits its nodes only under the names that the manual ignores', () => {
  const tree = postcss.parse(readFileSync(join(ROOT, 'examples/form/style.css'), 'utf8'));
  const steps = [[], ['**.lastEach', '**.indexes']].map((ignore) =>
    checkpoint(tree, { deep: true, ignore }),
  );
  tree.walk(() => {});
  expect(steps.map((step) => step.isChanged())).toEqual([true, false]);
});

describe('what a step does not show, and the remedy', () => {
  const answers = (steps) => steps.map((step) => step.isChanged());

  test('an edit of an entity', () => {
    const order = { customer: new Linked({ id: 1 }) };
    const steps = [checkpoint(order), checkpoint(order.customer)];
    order.customer.name = 'Ada';
    expect(answers(steps)).toEqual([false, true]);
  });

  test('a checker that is rebuilt', () => {
    const order = { line: new Box({ qty: 1 }) };
    const steps = [
      checkpoint(order),
      checkpoint(order, { compareBy: [{ type: Box, key: toJson }] }),
    ];
    order.line = new Box({ qty: 1 });
    expect(answers(steps)).toEqual([true, false]);
    order.line.qty++;
    expect(answers(steps)).toEqual([true, true]);
  });

  test.each([
    [
      { a: 1, b: 2 },
      { b: 2, a: 1 },
    ],
    [new Set([1, 2]), new Set([2, 1])],
  ])('the order of %o', (scripts, sorted) => {
    const config = { scripts };
    const compareBy = [{ path: 'scripts', key: (value) => JSON.stringify(toJson(value)) }];
    const steps = [checkpoint(config), checkpoint(config, { compareBy })];
    config.scripts = sorted;
    expect(answers(steps)).toEqual([false, true]);
  });

  test.each([
    [false, []],
    [true, ['red']],
  ])(
    'a shared style, when a page is loaded; the others are saved first: %s',
    async (savesFirst, stored) => {
      const style = new Box({ colour: 'blue' });
      const [page, written] = [snapshot({ style }), []];
      const save = () => saveIfChanged(page, ({ fields }) => written.push(fields.style.colour));
      style.colour = 'red';
      if (savesFirst) await save();
      snapshot({ style });
      await save();
      expect([written, isChanged(page)]).toEqual([stored, false]);
    },
  );
});
