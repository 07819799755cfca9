// Brings a clone up to date: installs, then compiles the TypeScript, the C and the SDK's types, each
// only when its inputs changed. It runs before any compiler is installed, so its types are JSDoc.
//
//   --all-architectures  fail unless the C can be built for both, as a tarball must have it
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { compile } from './compile.js';

const TYPES = 'dist/client/types';

/** @typedef {Record<string, { version?: string, optional?: boolean }>} Packages */

/**
 * @param {string} command
 * @param {string[]} args
 * @returns {void}
 */
function run(command, args) {
  const { status, error } = spawnSync(command, args, { stdio: ['ignore', 2, 2] });
  if (status !== 0) {
    console.error(`callbox: "${command} ${args.join(' ')}" failed. ${error?.message ?? ''}`);
    process.exit(1);
  }
}

/**
 * @param {string} lockFile
 * @returns {Packages}
 */
function packagesIn(lockFile) {
  return existsSync(lockFile) ? JSON.parse(readFileSync(lockFile, 'utf8')).packages : {};
}

/**
 * By npm's own record, so that an install by hand, or npm's for a git URL, is not repeated.
 *
 * @returns {boolean}
 */
function isInstalled() {
  const installed = packagesIn('node_modules/.package-lock.json');
  return Object.entries(packagesIn('package-lock.json')).every(
    ([path, { version, optional }]) =>
      path === '' || optional || installed[path]?.version === version,
  );
}

/** @returns {void} */
function install() {
  console.error('callbox: installing dependencies');
  run('npm', [
    'ci',
    '--include=dev',
    // No dependency needs its install script, and some of those scripts need Python.
    '--ignore-scripts',
    '--prefer-offline',
    '--no-audit',
    '--loglevel=error',
    // The npm that runs this script hands its own options down.
    '--no-global',
    '--no-dry-run',
    '--prefix=.',
  ]);
}

/** @returns {void} */
function writeTypes() {
  const writtenAt = statSync(`${TYPES}/index.d.ts`, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const inputs = readdirSync('libs/client', { recursive: true, encoding: 'utf8' });
  if (inputs.some((name) => statSync(`libs/client/${name}`).ctimeMs >= writtenAt)) {
    console.error("callbox: writing the SDK's types");
    rmSync(TYPES, { recursive: true, force: true });
    run(process.execPath, [
      'node_modules/typescript-native/bin/tsc',
      '-p',
      'libs/client',
      '--noCheck',
    ]);
  }
}

const { values: flags } = parseArgs({
  options: { 'all-architectures': { type: 'boolean' } },
});

// npm hands --global down to the install that prepares a git clone, and the two overwrite each other.
if (process.env._PACOTE_NO_PREPARE_ && process.env.npm_config_global === 'true') {
  console.error(
    'callbox: npm cannot install this from git with --global. Run "npm pack URL", and then "npm install --global" with the tarball.',
  );
  process.exit(1);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
if (!isInstalled()) {
  install();
}
await import('./ssh-ciphers.js');
await compile();
run(process.execPath, [
  'dist/tools/build-native.js',
  ...(flags['all-architectures'] ? ['--all-architectures'] : []),
]);
run(process.execPath, ['dist/tools/bundle.js']);
writeTypes();
