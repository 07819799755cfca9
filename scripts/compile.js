// Turns each TypeScript source that has changed into JavaScript under dist/, and removes what was
// made from one that has gone. Types are left to `npm run typecheck`, so this takes about a second.
import { createHash } from 'node:crypto';
import {
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';

const RECORD = 'dist/.sources.json';

/** @type {import('@swc/core').Options} */
const OPTIONS = {
  swcrc: false,
  jsc: {
    parser: { syntax: 'typescript', decorators: true },
    target: 'es2023',
    transform: {
      legacyDecorator: true,
      decoratorMetadata: true,
      verbatimModuleSyntax: true,
      useDefineForClassFields: true,
    },
  },
  module: { type: 'es6' },
};

/**
 * @param {string} parent
 * @returns {string[]}
 */
function sourceFoldersIn(parent) {
  return readdirSync(parent)
    .map((name) => join(parent, name, 'src'))
    .filter((folder) => existsSync(folder));
}

/** @returns {Record<string, string>} the size and time of each source that Node is to run */
function findSources() {
  const folders = [
    ...['apps/api/src', 'apps/cli/src', ...sourceFoldersIn('libs'), 'tools'],
    ...['test/bench', 'test/scripts', 'test/soak', 'test/support'],
  ];
  const paths = folders
    // The server's image is built without the tests.
    .filter((folder) => existsSync(folder))
    .flatMap((folder) =>
      readdirSync(folder, { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
    )
    .filter((path) => /(?<!\.test|\.d)\.ts$/.test(path));
  return Object.fromEntries(
    paths.map((path) => {
      const { size, mtimeMs } = statSync(path);
      return [path, `${size} ${mtimeMs}`];
    }),
  );
}

/**
 * @param {string} source
 * @returns {string}
 */
function outputOf(source) {
  return join('dist', source.replace(/\.ts$/, '.js'));
}

/**
 * @param {string} compiler
 * @returns {Record<string, string>} the sources as they were at the last build by that compiler
 */
function recall(compiler) {
  try {
    const record = JSON.parse(readFileSync(RECORD, 'utf8'));
    if (record.compiler === compiler) {
      return record.sources;
    }
  } catch {
    // With no record that can be trusted, everything is built again.
  }
  for (const folder of ['apps', 'libs', 'tools', 'test']) {
    rmSync(join('dist', folder), { recursive: true, force: true });
  }
  return {};
}

/** @returns {Promise<void>} */
export async function compile() {
  const compiler = createHash('sha256')
    .update(readFileSync('package-lock.json'))
    .update(JSON.stringify(OPTIONS))
    .digest('hex');
  const [earlier, sources] = [recall(compiler), findSources()];
  const gone = Object.keys(earlier).filter((path) => !(path in sources));
  const changed = Object.keys(sources).filter(
    (path) => sources[path] !== earlier[path] || !existsSync(outputOf(path)),
  );
  if (gone.length + changed.length === 0) {
    return;
  }

  console.error('callbox: compiling TypeScript');
  const { transformFile } = await import('@swc/core');
  gone.forEach((path) => rmSync(outputOf(path), { force: true }));
  await Promise.all(
    changed.map(async (path) => {
      const { code } = await transformFile(path, OPTIONS);
      mkdirSync(dirname(outputOf(path)), { recursive: true });
      writeFileSync(outputOf(path), code, { mode: code.startsWith('#!') ? 0o777 : 0o666 });
    }),
  );
  writeFileSync(RECORD, JSON.stringify({ compiler, sources }));
}
