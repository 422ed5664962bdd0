import typescript from 'typescript';
import { expect, test } from 'vitest';
import { compile, COMPILERS, ROOT } from '../support/run.js';

test.each(COMPILERS)('%s accepts right paths and refuses wrong ones', async (compiler) => {
  expect(await compile(compiler, ['-p', 'test/types'])).toBe('');
});

test.each(COMPILERS)('%s does so under exactOptionalPropertyTypes too', async (compiler) => {
  expect(await compile(compiler, ['-p', 'test/types', '--exactOptionalPropertyTypes'])).toBe('');
});

test('every export has JSDoc with an example', () => {
  const entry = `${ROOT}dist/index.d.ts`;
  const program = typescript.createProgram([entry], { module: typescript.ModuleKind.NodeNext });
  const checker = program.getTypeChecker();
  const exported = checker.getExportsOfModule(
    checker.getSymbolAtLocation(program.getSourceFile(entry)),
  );
  const hasExample = (symbol) =>
    checker
      .getAliasedSymbol(symbol)
      .getJsDocTags()
      .some(({ name }) => name === 'example');
  expect(exported.length).toBeGreaterThan(18);
  expect(exported.filter((symbol) => !hasExample(symbol)).map(({ name }) => name)).toEqual([]);
});
