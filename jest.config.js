import { announceSkips, has } from './dist/test/support/prerequisites.js';
import { filesSkippedBy } from './test/e2e/matrix.js';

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
    '^#(async|checkpoints|client|cluster|errors|grading|grading-worker|memory|network|persistence|runtimes|sandbox|store|syscalls|tar|text)$':
      '<rootDir>/libs/$1/src/index.ts',
    '^(\\.{1,2}/.*)\\.js$': '$1',
  },
  modulePathIgnorePatterns: ['<rootDir>/dist', '<rootDir>/.cache'],
  globalTeardown: `${GLOBAL}/teardown.js`,
};

/** None when CALLBOX_TEST_MATRIX is "full" or a project is named. */
function filesLeftOut(project) {
  const isWhole =
    process.env.CALLBOX_TEST_MATRIX === 'full' ||
    process.argv.some((word) => word.startsWith('--selectProjects'));
  return isWhole ? [] : filesSkippedBy(project).map((path) => `<rootDir>/test/e2e/${path}`);
}

/** The one end-to-end suite, against a built server on the given kind of host. */
function endToEnd(project, leftOut = []) {
  return {
    ...common,
    displayName: project,
    testEnvironment: '<rootDir>/dist/test/support/e2e-environment.js',
    testMatch: [`<rootDir>/test/e2e/${has('root') ? '**/*' : '{,api/}*'}.test.ts`],
    testPathIgnorePatterns: leftOut,
    globals: { PROJECT: project },
    globalSetup: `${GLOBAL}/${project}.js`,
  };
}

const runtimesAlone = {
  ...common,
  displayName: 'runtimes',
  testMatch: ['<rootDir>/test/runtimes/**/*.test.ts'],
  ...(has('docker') && { globalSetup: `${GLOBAL}/dockerd.js` }),
};

const hosts = {
  ...runtimesAlone,
  displayName: 'hosts',
  testMatch: ['<rootDir>/test/hosts/**/*.test.ts'],
};

export default {
  testTimeout: 60_000,
  testSequencer: '<rootDir>/dist/test/support/sequencer.js',
  // Tests mostly wait for a server or a daemon, so even two cores have room for three.
  maxWorkers: 3,
  // Jest keeps every ES module that it has loaded, so a worker only grows.
  workerIdleMemoryLimit: '900MB',
  // The default, half a second, is too short for a large worker to exit on a busy machine.
  workerGracefulExitTimeout: 10_000,
  projects: [
    {
      ...common,
      displayName: 'unit',
      testMatch: ['<rootDir>/{apps,libs,tools,test}/**/*.test.ts'],
      testPathIgnorePatterns: ['<rootDir>/test/(e2e|runtimes|hosts)/'],
    },
    ...(has('rootAndUidmap') ? [runtimesAlone] : []),
    endToEnd('native'),
    // Only when it is named: the suite through a node of a cluster that owns none of its sandboxes.
    // That node is full, so it cannot grade, and its images are not the other's.
    ...(process.argv.includes('forwarded')
      ? [endToEnd('forwarded', ['e2e/grading', 'images'])]
      : []),
    ...(has('docker') ? [endToEnd('docker', filesLeftOut('docker'))] : []),
    ...(has('ssh') ? [hosts, endToEnd('ssh-native', filesLeftOut('ssh-native'))] : []),
    ...(has('ssh') && has('docker') ? [endToEnd('ssh-docker', filesLeftOut('ssh-docker'))] : []),
  ],
};
