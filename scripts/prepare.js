// Brings a clone up to date: installs, then compiles the TypeScript, the C and the SDK's types, each
// only when its inputs changed. It runs before any compiler is installed, so its types are JSDoc.
//
//   --all-architectures  fail unless the C can be built for both, as a tarball must have it
//   --sdk-package        leave out the C, and copy the built SDK into its own package
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import {
  cpSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';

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

/**
 * Runs the step unless its inputs are as they were when it last wrote the stamp.
 *
 * @param {string} stampFile
 * @param {string[]} folders
 * @param {() => void} step
 * @returns {void}
 */
function ifChanged(stampFile, folders, step) {
  const sources = folders.flatMap((folder) =>
    readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  const hash = createHash('sha256').update(readFileSync('package-lock.json'));
  for (const path of sources.filter((each) => /(?<!\.test)\.ts$/.test(each))) {
    const { size, mtimeMs } = statSync(path);
    hash.update(`${path} ${size} ${mtimeMs}\n`);
  }

  const stamp = hash.digest('hex');
  if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
    rmSync(stampFile, { force: true });
    step();
    writeFileSync(stampFile, stamp);
  }
}

/** @returns {void} */
function compile() {
  /** @type {string[]} */
  const folders = JSON.parse(readFileSync('nest-cli.json', 'utf8')).compilerOptions.builder.options
    .filenames;
  // The server's image is built without the tests.
  ifChanged('dist/.stamp', folders.filter(existsSync), () => {
    console.error('callbox: compiling TypeScript');
    // Not Nest's deleteOutDir, which would also remove the C programs and the bundles.
    folders.forEach((folder) => rmSync(join('dist', folder), { recursive: true, force: true }));
    run(process.execPath, ['node_modules/@nestjs/cli/bin/nest.js', 'build', '--silent']);
  });
}

/** @returns {void} */
function writeTypes() {
  ifChanged('dist/client/types/.stamp', ['libs/client'], () => {
    console.error("callbox: writing the SDK's types");
    rmSync('dist/client/types', { recursive: true, force: true });
    const tsc = 'node_modules/typescript-native/bin/tsc';
    run(process.execPath, [tsc, '-p', 'libs/client', '--noCheck']);
  });
}

/** @returns {void} */
function fillSdkPackage() {
  const folder = 'sdks/javascript/dist';
  rmSync(folder, { recursive: true, force: true });
  cpSync('dist/client', folder, { recursive: true });
  cpSync('dist/libs/client/src', join(folder, 'node'), { recursive: true });
}

const { values: flags } = parseArgs({
  options: { 'all-architectures': { type: 'boolean' }, 'sdk-package': { type: 'boolean' } },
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
compile();
if (!flags['sdk-package']) {
  await import('./ssh-ciphers.js');
  run(process.execPath, [
    'dist/tools/build-native.js',
    ...(flags['all-architectures'] ? ['--all-architectures'] : []),
  ]);
}
run(process.execPath, ['dist/tools/bundle.js']);
writeTypes();
if (flags['sdk-package']) {
  fillSdkPackage();
}
