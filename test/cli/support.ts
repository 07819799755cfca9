// The `callbox` command as a person runs it, in a folder of the test's own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { cliArguments, serverEnvironment } from '../support/server.js';

const root = mkdtempSync(join(tmpdir(), 'callbox-cli-'));
const children = [];

afterAll(() => {
  children.forEach((child) => child.kill('SIGKILL'));
  rmSync(root, { recursive: true });
});

/** Without root a host may lack ids or cgroups, and every run then starts by saying so. */
function withoutHostWarnings(stderr) {
  const warnings = /^(callbox: Warning: .*(\/etc\/subuid|delegated cgroup|swapaccount).*\n)+/;
  return has('root') ? stderr : stderr.replace(warnings, '');
}

/** Keeps what a process prints. `sees` waits for a pattern in it, after the last one that was seen. */
function watch(child) {
  const chunks = { stdout: [], stderr: [] };
  const text = (name) => Buffer.concat(chunks[name]).toString();
  let [seen, isOver] = [0, false];
  let wake = () => undefined;
  children.push(child);
  child.stdin.on('error', () => undefined);
  child.stderr.on('data', (chunk) => chunks.stderr.push(chunk));
  child.stdout.on('data', (chunk) => wake(chunks.stdout.push(chunk)));

  const ended = once(child, 'close').then(([status, signal]) => {
    wake((isOver = true));
    const bytes = Buffer.concat(chunks.stdout);
    return {
      status: status ?? signal,
      stdout: text('stdout'),
      stderr: withoutHostWarnings(text('stderr')),
      bytes,
    };
  });

  async function sees(pattern) {
    for (;;) {
      const match = pattern.exec(text('stdout').slice(seen));
      if (match) {
        seen += match.index + match[0].length;
        return match;
      }
      if (isOver) {
        throw new Error(`It ended with no ${pattern}:\n${text('stdout')}${text('stderr')}`);
      }
      await new Promise((resolve) => (wake = resolve));
    }
  }
  return { child, ended, sees, type: (keys) => child.stdin.write(keys) };
}

/** `files` has the content of each path. Those that start with "#!" can be run. */
export function userFolder(files = {}, settings = {}) {
  const folder = mkdtempSync(join(root, 'user-'));
  const path = (name) => join(folder, name);
  const env = serverEnvironment(join(root, 'data'), { CALLBOX_RUNTIME: 'native', ...settings });
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content, { mode: content.startsWith('#!') ? 0o755 : 0o644 });
  }

  const start = (...args) =>
    watch(spawn(process.execPath, cliArguments(args), { cwd: folder, env }));
  return {
    path,
    start,
    read: (name) => readFileSync(path(name), 'utf8'),

    run(args, input = '') {
      const { child, ended } = start('run', ...args);
      child.stdin.end(input);
      return ended;
    },

    /** Runs lines of shell on a new pseudo-terminal, with `callbox` among its commands. */
    onTerminal(lines) {
      const script = `callbox() { '${[process.execPath, ...cliArguments([])].join("' '")}' "$@"; }\n${lines}`;
      return watch(spawn('script', ['-qec', script, '/dev/null'], { cwd: folder, env }));
    },
  };
}
