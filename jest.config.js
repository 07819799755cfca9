import { announceSkips, has } from './dist/test/support/prerequisites.js';

announceSkips();

const GLOBAL = '<rootDir>/dist/test/support/global';

const common = {
  testEnvironment: 'node',
  extensionsToTreatAsEsm: ['.ts'],
  transform: {
    '\\.ts$': [
      '@swc/jest',
      { jsc: { parser: { syntax: 'typescript', decorators: true }, target: 'es2023' } },
    ],
  },
  moduleNameMapper: {
    '^#(errors|runtimes|sandbox|store|syscalls)$': '<rootDir>/libs/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/.cache'],
  globalTeardown: `${GLOBAL}/teardown.js`,
};

/** The one end-to-end suite, against a built server on the given runtime. */
function endToEnd(runtime) {
  return {
    ...common,
    displayName: runtime,
    testMatch: [`<rootDir>/test/e2e/${has('root') ? '**/*' : '{,api/}*'}.test.ts`],
    globals: { RUNTIME: runtime },
    globalSetup: `${GLOBAL}/${runtime}.js`,
  };
}

const runtimesAlone = {
  ...common,
  displayName: 'runtimes',
  testMatch: ['<rootDir>/test/runtimes/**/*.test.ts'],
  ...(has('docker') && { globalSetup: `${GLOBAL}/dockerd.js` }),
};

export default {
  testTimeout: 60_000,
  // Tests mostly wait for a server or a daemon, so even a small machine has room for two.
  maxWorkers: 2,
  // Jest keeps every ES module that it has loaded, so a worker only grows.
  workerIdleMemoryLimit: '500MB',
  projects: [
    {
      ...common,
      displayName: 'unit',
      testMatch: ['<rootDir>/{apps,libs,tools,test}/**/*.test.ts'],
      testPathIgnorePatterns: ['<rootDir>/test/(e2e|runtimes)/'],
    },
    ...(has('rootAndUidmap') ? [runtimesAlone] : []),
    endToEnd('native'),
    ...(has('docker') ? [endToEnd('docker')] : []),
  ],
};
