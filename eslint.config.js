import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const TESTS = ['**/*.test.ts', 'test/{e2e,runtimes,server,hosts,helper,grading,cli}/**/*.ts'];
const ENGINES = ['dockerode', 'ssh2'];
const DATABASE = ['kysely', 'libsql', 'pg'];
const FRAMEWORK = ['@nestjs/*', '@apollo/*', 'fastify', 'graphql'];
const SDK_ALONE = 'The SDK runs in browsers too, so it imports only its own files, and ws in Node.';

/** Imports point one way: apps, grading, sandbox, then syscalls, runtimes and store, then errors. */
function forbid(folder, packages, libraries) {
  const patterns = [
    {
      group: [...packages, ...(folder === 'libs/store' ? [] : DATABASE)],
      message: `${folder} must not depend on this: see docs/internals/architecture.md.`,
    },
    { regex: '(^|/)(apps|libs)/|\\.\\./[a-z]+/src/', message: 'Import a library by its #name.' },
    ...[
      ...libraries,
      ...(folder.startsWith('libs')
        ? [
            'api',
            'settings',
            'grading-worker',
            ...(folder === 'libs/grading-worker' ? [] : ['grading']),
          ]
        : []),
    ].map((name) => ({
      regex: `^#${name}$`,
      message: 'Imports point one way.',
    })),
  ];
  return {
    files: [`${folder}/**/*.ts`],
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: 'error', eqeqeq: 'error' } },
  { files: TESTS, extends: [typescript.configs.recommended] },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: ['tsconfig.json', 'apps/console/tsconfig.json'] },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  forbid('apps', ENGINES, []),
  {
    files: ['apps/console/**/*.{ts,tsx}'],
    ignores: ['**/*.test.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex: '^#(?!client$)|(^|/)(apps|libs|src|tools)/',
              message: 'The console reaches the server only through #client.',
            },
          ],
        },
      ],
    },
  },
  forbid('libs/checkpoints', [...ENGINES, ...FRAMEWORK], []),
  forbid('libs/grading-worker', [...ENGINES, ...FRAMEWORK], []),
  forbid('libs/grading', [...ENGINES, ...FRAMEWORK], ['runtimes', 'store']),
  forbid('libs/sandbox', [...ENGINES, ...FRAMEWORK], []),
  forbid('libs/runtimes', FRAMEWORK, ['sandbox', 'syscalls', 'store']),
  forbid('libs/store', [...ENGINES, ...FRAMEWORK], ['sandbox', 'runtimes', 'syscalls']),
  forbid('libs/syscalls', [...ENGINES, ...FRAMEWORK, 'node:*'], ['sandbox', 'runtimes', 'store']),
  forbid('libs/tar', [...ENGINES, ...FRAMEWORK], ['sandbox', 'runtimes', 'syscalls', 'store']),
  forbid('libs/async', [...ENGINES, ...FRAMEWORK], ['sandbox', 'runtimes', 'syscalls', 'store']),
  forbid('libs/text', [...ENGINES, ...FRAMEWORK], ['sandbox', 'runtimes', 'syscalls', 'store']),
  {
    files: ['libs/client/**/*.ts'],
    ignores: ['**/*.test.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            { regex: '^(?!\\.|node:)|(^|/)(apps|libs|src|tools|test)/', message: SDK_ALONE },
            { regex: '^node:', allowTypeImports: true, message: SDK_ALONE },
          ],
        },
      ],
      'no-restricted-syntax': [
        'error',
        { selector: 'ImportExpression[source.value!="ws"]', message: SDK_ALONE },
      ],
      'no-restricted-globals': ['error', 'Buffer', 'process', 'window', 'document'],
    },
  },
  forbid('libs/errors', [...ENGINES, ...FRAMEWORK], ['sandbox', 'runtimes', 'syscalls', 'store']),
);
