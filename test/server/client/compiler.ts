// A user's project: TypeScript that imports `callbox/client`, with the SDK's declarations and no
// types of Node's. It is inside the checkout so that Node finds the package by its own name.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { afterTest } from './support.js';

export function node(args, env = {}) {
  return new Promise((done) =>
    execFile(process.execPath, args, { env, timeout: 170_000 }, (error, stdout, stderr) =>
      done({ failed: error !== null, output: stdout + stderr }),
    ),
  );
}

export function tsc(...args) {
  return node(['node_modules/typescript/lib/tsc.js', ...args]);
}

export function newProject(files, options) {
  mkdirSync('.cache', { recursive: true });
  const folder = resolve(mkdtempSync('.cache/project-'));
  afterTest(() => rmSync(folder, { recursive: true }));

  const compilerOptions = {
    strict: true,
    target: 'ES2022',
    lib: ['ES2022', 'DOM'],
    module: 'NodeNext',
    types: [],
    rootDir: '.',
    skipDefaultLibCheck: true,
    ...options,
  };
  const config = JSON.stringify({ compilerOptions, files: Object.keys(files) });
  for (const [name, text] of Object.entries({ ...files, 'tsconfig.json': config })) {
    writeFileSync(join(folder, name), text);
  }
  return folder;
}
