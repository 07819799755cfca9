import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';

const TESTS = ['**/*.test.ts', 'test/{e2e,runtimes,server,hosts,helper,grading,cli,mcp}/**/*.ts'];
const SDK_ALONE = 'The SDK runs in browsers too, so it imports only its own files, and ws in Node.';

/**
 * The #names that each folder may import, subpaths such as #store/quotas included. A row may name
 * only rows above it, so no circle can pass through a #name. oxlint finds the circles among relative
 * imports, type-only ones too: see .oxlintrc.json.
 */
const LAYERS = {
  'libs/errors': '',
  'libs/async': '',
  'libs/client': '',
  'libs/memory': 'errors',
  'libs/network': 'errors async memory',
  'libs/text': 'errors',
  'libs/tar': 'errors',
  'libs/syscalls': 'errors text',
  'libs/store': 'errors async',
  'libs/runtimes': 'errors async tar',
  'libs/sandbox': 'errors async memory network tar syscalls runtimes',
  'libs/cluster': 'errors async memory store sandbox',
  'libs/checkpoints': 'errors async memory tar syscalls store runtimes sandbox',
  'libs/persistence': 'errors async network store runtimes sandbox checkpoints',
  'libs/grading': 'errors async text tar syscalls sandbox',
  'libs/grading-worker': 'errors async memory text syscalls store runtimes sandbox grading',
  'apps/console': 'async client',
  'apps/student-page': 'grading-worker',
  'apps/api':
    'errors async memory network text tar syscalls store runtimes sandbox cluster checkpoints persistence grading grading-worker',
  'apps/cli':
    'errors async client network text tar syscalls store runtimes sandbox grading grading-worker api settings program',
};

/** Packages that only one folder may import. */
const OWNED_PACKAGES = {
  'libs/runtimes': ['dockerode', 'ssh2'],
  'libs/store': ['kysely', 'libsql', 'pg'],
  'apps/cli': ['@modelcontextprotocol/*'],
  'apps/api': ['@nestjs/*', '@apollo/*', 'fastify', 'graphql'],
};

const FURTHER_PATTERNS = {
  'libs/syscalls': [{ regex: '^node:', message: 'The catalog does no I/O.' }],
  'libs/client': [
    { regex: '^(?!\\.|node:)', message: SDK_ALONE },
    { regex: '^node:', allowTypeImports: true, message: SDK_ALONE },
  ],
};

function layerRules([folder, names]) {
  const patterns = [
    {
      regex: `^#(?!(${names.replaceAll(' ', '|')})(/|$))`,
      message: `${folder} may not import this: see LAYERS in eslint.config.js.`,
    },
    {
      regex: '(^|/)(apps|libs|src|tools|test)/',
      message: 'Import another folder by its #name.',
    },
    ...Object.entries(OWNED_PACKAGES)
      .filter(([owner]) => owner !== folder)
      .map(([owner, group]) => ({ group, message: `Only ${owner} may import this.` })),
    ...(FURTHER_PATTERNS[folder] ?? []),
  ];
  return {
    files: [`${folder}/**/*.{ts,tsx}`],
    ignores: ['**/*.test.ts'],
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  };
}

export default defineConfig(
  { ignores: ['dist', 'sdks/javascript/dist', '.cache'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node }, rules: { curly: 'error', eqeqeq: 'error' } },
  { files: ['examples/web-app/page/*.js'], languageOptions: { globals: globals.browser } },
  { files: TESTS, extends: [typescript.configs.recommended] },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: {
      parserOptions: { project: ['tsconfig.json', 'apps/{console,student-page}/tsconfig.json'] },
    },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  Object.entries(LAYERS).map(layerRules),
  {
    files: ['libs/client/**/*.ts'],
    ignores: ['**/*.test.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'ImportExpression[source.value!="ws"]', message: SDK_ALONE },
      ],
      'no-restricted-globals': ['error', 'Buffer', 'process', 'window', 'document'],
    },
  },
);
