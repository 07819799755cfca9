// `callbox grade`, as an instructor runs it, in a folder of the test's own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, jest } from '@jest/globals';
import { cliArguments, serverEnvironment } from '../support/server.js';

// A test starts the command several times, and each start compiles or grades a class.
jest.setTimeout(180_000);

const folders = [];

afterAll(() => folders.forEach((folder) => rmSync(folder, { recursive: true })));

/** `files` has the content of each path. */
export function classroom(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'callbox-grading-'));
  folders.push(folder);

  const room = {
    folder,
    read: (path) => readFileSync(join(folder, path), 'utf8'),

    write(more) {
      for (const [path, content] of Object.entries(more)) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        writeFileSync(join(folder, path), content);
      }
    },

    start(args, settings = {}) {
      const env = serverEnvironment(join(folder, '.data'), {
        CALLBOX_RUNTIME: 'native',
        ...settings,
      });
      const child = spawn(process.execPath, cliArguments(['grade', ...args]), {
        cwd: folder,
        env,
      });
      const output = { stdout: '', stderr: '' };
      child.stdout.on('data', (chunk) => (output.stdout += chunk));
      child.stderr.on('data', (chunk) => (output.stderr += chunk));
      return { child, ended: once(child, 'close').then(([status]) => ({ status, ...output })) };
    },

    run: (...args) => room.start(args).ended,

    /** By id, with their evidence, and each with its `test` by name. */
    results() {
      const names = readdirSync(join(folder, 'grades/.callbox')).filter((name) =>
        name.endsWith('.json'),
      );
      const all = names.map((name) => JSON.parse(room.read(`grades/.callbox/${name}`)).result);
      const byName = (tests) => Object.fromEntries(tests.map((each) => [each.name, each]));
      return Object.fromEntries(
        all.map((each) => [each.id, { ...each, test: byName(each.tests) }]),
      );
    },

    /** Throws unless every submission got a grade. */
    async grade(assignment = 'assignment.yaml', submissions = 'class', ...args) {
      const { status, stderr } = await room.run(assignment, submissions, ...args);
      if (status !== 0) {
        throw new Error(`It exited with ${status}: ${stderr}`);
      }
      return room.results();
    },
  };
  room.write(files);
  return room;
}

/** A letter for each test: passed, failed, skipped or error. */
export const marksOf = ({ tests }) => tests.map(({ status }) => status[0]).join('');

export const textOf = (excerpt) => Buffer.from(excerpt.base64, 'base64').toString();
