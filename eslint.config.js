import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const LAYERS = [
  'values',
  'records',
  'compare',
  'copy',
  'diff',
  'checker',
  'report',
  'formats',
  'edit',
  'merging',
  'replies',
  'watching',
  'saving',
];

const importsPointDownward = LAYERS.map((layer, index) => {
  const above = [...LAYERS.slice(index + 1), 'index'];
  const patterns = [
    { regex: `^\\.\\./(${above.join('|')})[/.]`, message: 'Imports point downward.' },
  ];
  return {
    files: [`src/${layer}/**`],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
});

export default defineConfig(
  importsPointDownward,
  { ignores: ['dist', 'coverage', 'reports'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  {
    files: ['examples/form/page.js', 'test/browser/**'],
    languageOptions: { globals: globals.browser },
  },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['src/**'],
    rules: {
      curly: ['error', 'multi-line'],
      'no-eval': 'error',
      'no-new-func': 'error',
      'no-restricted-globals': ['error', 'Proxy'],
      'no-restricted-syntax': [
        'error',
        { selector: '[kind="set"]', message: 'Nothing is intercepted.' },
      ],
    },
  },
);
