// Brings a clone up to date: installs, then compiles the TypeScript, then the C, each only when its
// inputs changed. It runs before any compiler is installed, so its types are JSDoc.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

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
 * Runs `work` unless `stampFile` shows that it was last done for these inputs.
 *
 * @param {string} stampFile
 * @param {string} inputs
 * @param {() => void} work
 * @returns {void}
 */
function whenChanged(stampFile, inputs, work) {
  const stamp = createHash('sha256').update(inputs).digest('hex');
  if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
    work();
    writeFileSync(stampFile, stamp);
  }
}

/**
 * @param {string[]} folders
 * @returns {string} the name, size and time of every TypeScript source below them
 */
function describeSources(folders) {
  return folders
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => `${folder}/${name}`),
    )
    .filter((path) => path.endsWith('.ts') && !path.endsWith('.test.ts'))
    .map((path) => {
      const { size, mtimeMs } = statSync(path);
      return `${path} ${size} ${mtimeMs}`;
    })
    .join('\n');
}

const lockFile = readFileSync('package-lock.json', 'utf8');

whenChanged('node_modules/.callbox-stamp', lockFile, () => {
  console.error('callbox: installing dependencies');
  // No dependency needs its install script, and some of those scripts need Python.
  run('npm', ['ci', '--include=dev', '--ignore-scripts', '--no-audit', '--loglevel=error']);
});

const sources = describeSources(['apps', 'libs', 'tools', 'test']);
whenChanged('dist/.callbox-stamp', lockFile + readFileSync('tsconfig.json') + sources, () => {
  console.error('callbox: compiling TypeScript');
  run(process.execPath, ['node_modules/@nestjs/cli/bin/nest.js', 'build']);
});

run(process.execPath, ['dist/tools/build-native.js']);
