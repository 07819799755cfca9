// One agent with no server, started as the manual says.
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { resolve } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { beforeAll, expect, test } from '@jest/globals';
import { Excerpt } from '../../apps/cli/src/mcp/excerpt.js';
import { until } from '../server/tenants/support.js';
import { has } from '../support/prerequisites.js';
import { childrenOf } from '../support/processes.js';
import { errorLike, openAgent, pidIn } from './support.js';

const PAGE = readFileSync('docs/reference/mcp.md', 'utf8');
const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8BQDwAEhQGAhKmMIQAAAABJRU5ErkJggg==';

function launchIn(page) {
  const [, settings] = /```json\n(\{\s*"mcpServers".*?)```/s.exec(page);
  return JSON.parse(settings.replace('/path/to/callbox', resolve('.'))).mcpServers.callbox;
}

let agent;

beforeAll(async () => {
  // A server's settings must not make it join that server's cluster, or listen where that does.
  const settings = { CALLBOX_DATABASE_URL: 'postgres://127.0.0.1:1/none', CALLBOX_PORT: '1' };
  agent = await openAgent([], settings, { launch: launchIn(PAGE) });
});

/** All that a command says, until that has the pattern. */
async function readUntil(pid, pattern, input = {}) {
  let text = await agent.use('continue_command', { pid, waitSeconds: 0.2, ...input });
  while (!pattern.test(text)) {
    text += await agent.use('continue_command', { pid, waitSeconds: 0.2 });
  }
  return text;
}

test('the manual has every tool, and nothing starts before one needs a sandbox', async () => {
  const { tools } = await agent.client.listTools();
  const [, table] = /## Tools\n\n(.*?)\n\n/s.exec(PAGE);
  const listed = table
    .split('\n')
    .flatMap((row) => row.split('|')[1].match(/\w+_\w+|checkpoint/g) ?? []);
  expect(tools.map(({ name }) => name)).toEqual(listed);
  expect(launchIn(readFileSync('README.md', 'utf8'))).toEqual(launchIn(PAGE));

  expect(await agent.use('describe_call')).toMatch(/^sysv-ipc: .*\bsemop\b/m);
  expect(await agent.use('describe_call', { name: 'open' })).toMatch(/mode: Mode.*\bO_CREAT\b/s);
  expect(await agent.failure('describe_call', { name: 'opne' })).toEqual(
    errorLike('BAD_USER_INPUT', '"open"?'),
  );
  expect(childrenOf(agent.pid)).toEqual([]);
});

test("the manual's session gives what it shows", async () => {
  const steps = [...PAGE.matchAll(/^> (\w+) (.*)\n((?:[^`\n].*\n)+)/gm)];
  expect(steps).toHaveLength(4);
  for (const [, name, input, shown] of steps) {
    const pattern = shown
      .trim()
      .replace(/[^\w\s…]/g, '\\$&')
      .replaceAll('…', '.*');
    expect(await agent.use(name, JSON.parse(input))).toMatch(new RegExp(`^${pattern}$`));
  }
});

test('a command has its input, folder, streams and status', async () => {
  expect(await agent.run('cat; pwd >&2; exit 3', { stdin: 'é\n', cwd: '/tmp' })).toMatch(
    /^NONZERO_EXIT: .* 3\..*\n--- stdout ---\né\n--- stderr ---\n\/tmp$/,
  );
  const misspelt = await agent.call('run_command', { shell: 'true', timeout: 1 });
  expect([misspelt.isError, misspelt.content[0].text]).toEqual([
    true,
    expect.stringContaining('"timeout"'),
  ]);
});

test('long output and a long trace keep both ends, and say what is cut', async () => {
  const text = await agent.run('seq 300000; dd if=/dev/zero of=/dev/null bs=1 count=500', {
    trace: true,
  });
  const [, head, cut, tail] =
    /stdout ---\n(.*?)\n\[(\d+) characters are cut.*?\]\n(.*?)--- stderr/s.exec(text);
  const whole = Array.from({ length: 300_000 }, (_, index) => `${index + 1}\n`).join('');
  expect([whole.startsWith(`${head}\n`), whole.endsWith(`\n${tail}`)]).toEqual([true, true]);
  expect(head.length + Number(cut) + tail.length).toBe(whole.length);
  expect(text).toMatch(/are cut here.*traceCalls.*exit_group\(0\)/s);
  expect(text.length).toBeLessThan(25_000);
});

test('a fault that only the shell would have met says why it matched nothing', async () => {
  expect(await agent.run('echo hi', { faults: [{ call: 'write', errno: 'ENOSPC' }] })).toMatch(
    /^OK.*matched 0, injected 0\nThe shell's own calls/s,
  );
});

test('a cut never leaves half a character', () => {
  const excerpt = new Excerpt(10);
  ['😀😀😀', '😀😀😀', '😀'].forEach((text) => excerpt.add(text));
  expect(excerpt.show()).toBe('😀😀\ufffd\n[4 characters are cut here.]\n\ufffd😀😀');
});

test('a program that hangs can be looked at, and gives its trace when it is stopped', async () => {
  const pid = pidIn(
    await agent.run('mkfifo /tmp/p; exec cat 0<>/tmp/p', { waitSeconds: 0, trace: true }),
  );
  await until(async () =>
    /in read on fd 0: cat\n {2}fd 0: \/tmp\/p/.test(await agent.use('inspect_sandbox')),
  );
  expect(JSON.parse(await agent.use('inspect_sandbox', { pid }))).toMatchObject({
    umask: '0022',
    cwd: '/work',
  });
  expect(await agent.failure('continue_command', { pid, input: 'a' })).toEqual(
    errorLike('BAD_USER_INPUT', 'interactive'),
  );

  const report = await readUntil(pid, /SIGNALED/, { signal: 'SIGKILL' });
  expect(report).toMatch(/execve\("\S+mkfifo".*mknodat.*execve\("\S+cat".*read\(0, .* = \?/s);
  expect(report).not.toContain('locale');
  expect(await agent.failure('continue_command', { pid })).toEqual(errorLike('NOT_FOUND', 'none'));
});

test('an interactive command is typed at, and each of its lines comes once', async () => {
  const shell = 'stty -echo; read _; echo ready; while read n; do echo "=$((n * 2))"; done';
  const pid = pidIn(await agent.run(shell, { interactive: true, waitSeconds: 0 }));
  await readUntil(pid, /ready/, { input: '\n' });
  expect(await readUntil(pid, /=42/, { input: '21\n' })).not.toMatch(/ready|\r/);

  const both = await Promise.all([
    agent.use('continue_command', { pid, waitSeconds: 50 }),
    agent.use('continue_command', { pid, waitSeconds: 50, input: '4\n\u0004' }),
  ]);
  expect(
    both
      .join('\n')
      .match(/=\d+|^OK/gm)
      .sort(),
  ).toEqual(['=8', 'OK', 'OK']);
});

test('a run_command that is cancelled kills its command', async () => {
  const cancel = new AbortController();
  const isRunning = async () => (await agent.use('inspect_sandbox')).includes('sleep 777');
  const running = agent.call('run_command', { shell: 'sleep 777' }, { signal: cancel.signal });
  await until(isRunning);
  cancel.abort();
  await expect(running).rejects.toThrow();
  await until(async () => !(await isRunning()));
});

test('files are written, edited, listed and read by the page', async () => {
  await agent.run(
    `mkdir -p t/a/b; seq 20000 >t/long; printf 'x\\351 one two two' >t/latin; ln -s long t/link`,
  );
  await Promise.all([
    agent.use('edit_file', { path: 't/latin', oldText: 'one', newText: '$&' }),
    agent.use('edit_file', { path: 't/latin', oldText: 'x', newText: 'y' }),
  ]);
  expect(await agent.run('od -An -c t/latin | tr -d " "')).toMatch(/\ny351\$&twotwo$/);
  for (const [oldText, cause] of [
    ['two', 'more than once'],
    ['three', 'does not have'],
  ]) {
    const input = { path: 't/latin', oldText, newText: '' };
    expect(await agent.failure('edit_file', input)).toEqual(errorLike('BAD_USER_INPUT', cause));
  }

  expect(await agent.use('list_files', { path: 't', depth: 1 })).toBe(
    '0755 /work/t/a/\n0644 /work/t/latin (13 bytes)\n0777 /work/t/link -> long\n0644 /work/t/long (108894 bytes)',
  );
  expect(await agent.use('list_files', { path: '/usr', depth: 3 })).toMatch(
    /\[Cut after 300 entries/,
  );

  expect(await agent.failure('list_files', { path: '/proc' })).toEqual(
    errorLike('BAD_USER_INPUT', 'run_command'),
  );

  const [, last, next] = /(\d+)\n\[Cut here.* startLine: (\d+)\.\]$/.exec(
    await agent.use('read_file', { path: 't/long' }),
  );
  expect(Number(next)).toBe(Number(last) + 1);
  expect(await agent.use('read_file', { path: 't/link', startLine: 19_999 })).toBe(
    '19999\t19999\n20000\t20000',
  );
});

test('a picture is an image, whatever its name, and what is too large is refused', async () => {
  await agent.run(
    `echo ${PIXEL} | base64 -d >plot; cp plot big.png; truncate -s 4M big.png; truncate -s 17M huge`,
  );
  expect((await agent.call('read_file', { path: 'plot' })).content).toEqual([
    { type: 'image', mimeType: 'image/png', data: PIXEL },
  ]);
  expect(await agent.use('read_file', { path: 'save' })).toMatch(/^\[A binary file/);
  expect(await agent.failure('read_file', { path: 'big.png' })).toEqual(
    errorLike('LIMIT_EXCEEDED', '3 MiB'),
  );
  expect(await agent.failure('read_file', { path: 'huge' })).toEqual(
    errorLike('LIMIT_EXCEEDED', '16 MiB'),
  );
  await agent.run('rm big.png huge');
});

test("there is no network, and none of the host's files or variables", async () => {
  expect(await agent.failure('read_file', { path: resolve('package.json') })).toEqual(
    errorLike('NOT_FOUND', 'ENOENT'),
  );
  expect(await agent.failure('list_files', { path: agent.dataDir })).toEqual(
    errorLike('NOT_FOUND', 'ENOENT'),
  );
  expect(await agent.run('env')).not.toContain('CALLBOX_');
  expect(await agent.use('inspect_sandbox', { parts: ['network'] })).toMatch(/network ---\nnull$/);
  expect(agent.client.getInstructions()).toContain('no network');
});

test('a blocked call is collected later, and a mode is octal', async () => {
  const calls = [
    { pipe: { as: 'p' } },
    { fork: { as: 'child' } },
    { read: { fd: 'p.0', count: 9, waitMs: 0 } },
  ];
  const [, id] = /BLOCKED: .*\["(.+)"\]/.exec(await agent.use('make_calls', { calls }));
  const text = await agent.use('make_calls', {
    calls: [
      { write: { process: 'child', fd: 'p.1', data: { base64: '/w==' } } },
      { mkdir: { process: 'child', path: 'm', mode: '750' } },
      { stat: { process: 'child', path: 'm' } },
    ],
    awaitCalls: [id, 'unknown'],
  });
  expect(text).toMatch(/"mode":"0750".*\{"data":\{"base64":"\/w=="\}\}.*no call "unknown"/s);
  expect(
    await agent.failure('make_calls', { calls: [{ mkdir: { path: 'n', mode: 755 } }] }),
  ).toEqual(errorLike('BAD_USER_INPUT', 'octal string'));
});

test('calls go on in a new process once the first has exited', async () => {
  const calls = [{ _exit: { status: 7 } }, { getpid: {} }];
  expect(await agent.failure('make_calls', { calls })).toEqual({
    code: 'PROCESS_GONE',
    message: expect.stringMatching(/createProcess.*\n_exit\(7\)/s),
  });
  expect(
    await agent.use('make_calls', { calls: [{ getppid: {} }], createProcess: 'second' }),
  ).toMatch(/getppid\(\) = 1$/);
});

test('a checkpoint brings files back, and there are only so many', async () => {
  const checkpoint = (action, name) => agent.use('checkpoint', { action, name });
  await agent.run('echo first >kept');
  await checkpoint('save', '0');
  await agent.run('echo second >kept');
  for (let index = 0; index < 16; index++) {
    await checkpoint('save', String(index));
  }
  await expect(checkpoint('save', 'more')).rejects.toThrow('LIMIT_EXCEEDED');
  await agent.run('rm kept');
  await checkpoint('restore', '0');
  expect(await agent.use('read_file', { path: 'kept' })).toBe('1\tsecond');
});

(has('python') ? test : test.skip)(
  "a preview reaches the sandbox's server, and the port serves no stranger the API",
  async () => {
    await agent.run('python3 -m http.server 8000', { waitSeconds: 0 });
    const { host, port } = new URL(
      (await agent.use('preview_port', { port: 8000 })).split('\n')[0],
    );
    const visit = () =>
      new Promise((resolve) =>
        get({ host: '127.0.0.1', port, path: '/kept', headers: { host } }, resolve),
      ).then(textOf);
    await until(async () => (await visit()) === 'second\n');
    expect((await fetch(`http://127.0.0.1:${port}/graphql?query={__typename}`)).status).toBe(401);
  },
);

test('SIGKILL leaves no process and no file', async () => {
  const descendants = (pid) => childrenOf(pid).flatMap((child) => [child, ...descendants(child)]);
  const isAlive = (pid) => {
    try {
      return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
    } catch {
      return false;
    }
  };
  const pids = descendants(agent.pid);
  expect(pids.length).toBeGreaterThan(2);
  process.kill(agent.pid, 'SIGKILL');
  await until(() => !pids.some(isAlive));
  expect(readdirSync(agent.dataDir)).toEqual([]);
});
