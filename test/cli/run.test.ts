import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import {
  mkdirSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { has } from '../support/prerequisites.js';
import { startServer } from '../support/server.js';
import { userFolder } from './support.js';

let server;

beforeAll(
  async () =>
    (server = await startServer({ CALLBOX_RUNTIME: 'native', CALLBOX_NETWORK_ALLOW: 'a.example' })),
);
afterAll(() => server.stop());

const remoteFolder = (files) => userFolder(files, { CALLBOX_API_KEY: server.key });

async function ask(query) {
  const headers = { authorization: `Bearer ${server.key}`, 'content-type': 'application/json' };
  const response = await fetch(server.url, {
    method: 'POST',
    headers,
    body: JSON.stringify({ query }),
  });
  return Object.values((await response.json()).data)[0];
}

describe.each([
  ['with no server', () => []],
  ['on a server', () => ['--server', server.url]],
])('%s', (_where, where) => {
  test('bytes, files, arguments and the status all pass through', async () => {
    const job = `#!/bin/sh
      cat
      echo "$(id -u):$(id -g) $GREETING $1 $(cat /tmp/renamed)" >&2
      cp -a in out && ln out/deep/a out/again && echo new >result && chmod 4755 result
      exit 7`;
    const here = remoteFolder({ job, 'in/deep/a': 'a', 'in/é': '', note: 'noted', result: 'old' });
    const oddName = (folder) =>
      Buffer.concat([Buffer.from(here.path(folder)), Buffer.of(0x2f, 0xff)]);
    writeFileSync(oddName('in'), 'odd');
    symlinkSync('deep/a', here.path('in/link'));
    const input = randomBytes(300_000);

    const user = has('root') ? '12:34' : '1000:1000';
    const options = `-f in -f note:/tmp/renamed -g out:copy -g result -e GREETING=hi -u ${user}`;
    const { status, stderr, bytes } = await here.run(
      [...where(), ...options.split(' '), './job', '--json'],
      input,
    );

    expect({ status, stderr }).toEqual({ status: 7, stderr: `${user} hi --json noted\n` });
    expect(bytes.equals(input)).toBe(true);
    expect(['result', 'copy/deep/a', 'copy/again', 'copy/é'].map(here.read)).toEqual([
      'new\n',
      'a',
      'a',
      '',
    ]);
    expect(readFileSync(oddName('copy'), 'utf8')).toBe('odd');
    expect(readlinkSync(here.path('copy/link'))).toBe('deep/a');
    expect(statSync(here.path('result')).mode & 0o7100).toBe(0o100);
  });

  test('--json has the output, the trace, the faults and the findings', async () => {
    const options = '--json --trace-calls write --fault write:out=ENOSPC --fault mkdir=EIO';
    const line = "printf '\\377'; sleep 60 & echo lost >out";
    const { status, stdout, stderr } = await remoteFolder().run([
      ...where(),
      ...options.split(' '),
      '-c',
      line,
    ]);
    const report = JSON.parse(stdout);

    expect({ status, stderr }).toEqual({ status: 1, stderr: '' });
    expect(report).toMatchObject({
      ...{ version: 1, status: 1, verdict: 'NONZERO_EXIT', exitCode: 1, signal: null },
      usage: { maxRssKb: expect.any(Number) },
      stdout: { size: 1, base64: '/w==' },
      faults: [{ fault: 'write:out=ENOSPC', injected: 1 }, { matched: 0 }],
      findings: expect.arrayContaining([expect.objectContaining({ kind: 'SURVIVOR' })]),
    });
    expect(new Set(report.calls.map(({ call }) => call))).toEqual(new Set(['write']));
    expect(report.calls.find(({ injected }) => injected)).toMatchObject({
      ret: -1,
      errno: 'ENOSPC',
    });
  });

  test('calls, findings and a denied call come with their source lines', async () => {
    const here = remoteFolder({
      'copy.c': '#include <fcntl.h>\nint main(void) {\n  open("copy.c", O_RDONLY);\n}\n',
    });
    execFileSync(
      'cc',
      ['-g', `-fdebug-prefix-map=${here.path('')}=/work`, '-o', 'copy', 'copy.c'],
      { cwd: here.path('') },
    );
    const run = async (options) =>
      (await here.run([...where(), ...options.split(' '), '-f', 'copy', '-f', 'copy.c', './copy']))
        .stderr;

    expect((await run('--trace-calls open')).split('\n')).toEqual([
      'openat(AT_FDCWD, "copy.c", O_RDONLY) = 3  # copy.c:3',
      expect.stringMatching(
        /^callbox: FD_LEAK: .* copy\.c:3 opened this, and nothing closed it\.$/,
      ),
      '',
    ]);
    expect(await run('--deny open')).toMatch(/\. copy\.c:3 made the call\.\n$/);
  });

  test('Ctrl-C goes to the command, a second one kills it, and its files still come', async () => {
    const here = remoteFolder();
    const line = "trap 'echo caught | tee log' INT; echo ready; while :; do sleep 1; done";
    const { child, sees, ended } = here.start('run', ...where(), '-g', 'log', '-c', line);
    await sees(/ready/);
    child.kill('SIGINT');
    await sees(/caught/);
    // One that comes within 200 ms of the first is taken for its echo.
    await sleep(250);
    child.kill('SIGINT');

    expect(await ended).toMatchObject({ stderr: 'callbox: It was ended by SIGKILL.\n' });
    expect(here.read('log')).toBe('caught\n');
  });

  test('a reader that leaves ends the command, in silence', async () => {
    const { child, sees, ended } = remoteFolder().start(
      'run',
      ...where(),
      '-c',
      'while sleep 0.01; do echo y; done',
    );
    await sees(/y/);
    child.stdout.destroy();

    expect(await ended).toMatchObject({ status: 141, stderr: '' });
    expect(await ask('{ sandboxes { id } }')).toEqual([]);
  });

  test('shell gives a terminal of the right size, with its keys, and puts the real one back', async () => {
    const { sees, type } = remoteFolder().onTerminal(`
      stty rows 31 cols 91; echo "on $(tty) as $(stty -g)."
      callbox shell ${where().join(' ')} -e PS1=ready:
      echo "status $? as $(stty -g)."`);
    const [, device, settings] = await sees(/on (\S+) as (\S+)\./);
    await sees(/ready:/);

    type('stty size\r');
    await sees(/31 91\r\n/);
    execFileSync('stty', ['-F', device, 'rows', '40', 'cols', '120']);
    type(
      'until [ "$(stty size)" = "40 120" ]; do sleep 0.05; done; sh -c \'echo $((6*7)); exec cat\'\r',
    );
    await sees(/42\r\n/);
    type('\x03');
    await sees(/ready:/);
    type('exit $(($? - 100))\r');

    expect((await sees(/status (\d+) as (\S+)\./)).slice(1)).toEqual(['30', settings]);
  });
});

test.each([
  [['-c', 'kill -SEGV $$'], 139, 'It was ended by SIGSEGV.'],
  [['--timeout', '50ms', 'sleep', '60'], 124, 'It ran for more than 50 ms.'],
  [['--deny', 'fork,mkdir', 'mkdir', 'a'], 123, 'because mkdir is denied'],
  [['/etc/passwd'], 126, 'Permission denied'],
  [['absent'], 127, '"absent" could not be run'],
  [['-g', 'absent', 'true'], 125, '--get absent: "/work/absent" could not be read'],
  [['-f', 'absent', 'true'], 125, 'there is no "absent" on this machine'],
  [['--memory', '1', 'true'], 125, '--memory (in MiB) must be from 16'],
  [['--fault', 'wirte=EIO', 'true'], 125, 'Did you mean "write"?'],
  [['--unknown', 'true'], 125, "unknown option '--unknown'"],
])('callbox run %j exits with %i, and says why', async (args, status, reason) => {
  expect(await userFolder().run(args)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringContaining(reason),
  });
});

test('a command that dies of Ctrl-C takes callbox with it, so that a script stops', async () => {
  const { child, sees, ended } = userFolder().start('run', '-c', 'echo ready; exec sleep 60');
  await sees(/ready/);
  child.kill('SIGINT');

  expect(await ended).toMatchObject({ status: 'SIGINT', stderr: '' });
});

test('--trace prints calls and findings after the output, and names a fault that did nothing', async () => {
  const options = '--trace --fault read:0=2 --fault mkdir=EIO dd bs=9 count=1 status=none';
  const { status, stdout, stderr } = await userFolder().run(options.split(' '), 'abcdef');

  expect({ status, stdout }).toEqual({ status: 0, stdout: 'ab' });
  expect(stderr).toMatch(/^read\(0, "ab", 9\) = 2 \(INJECTED\)$/m);
  expect(stderr).not.toContain('libc.so');
  expect(stderr).toMatch(/\ncallbox: The fault mkdir=EIO never took effect.\n$/);
});

test('--get makes no link that leads out, and writes through none that is here', async () => {
  const here = userFolder({ 'elsewhere/kept': 'kept' });
  mkdirSync(here.path('b'));
  symlinkSync('../elsewhere', here.path('b/door'));
  symlinkSync('../elsewhere/kept', here.path('b/alias'));
  const line =
    'mkdir -p a b/door; ln -s /etc a/etc; ln -s ../.. a/up; echo x | tee b/alias >b/door/kept';
  const { status, stderr } = await here.run(['-g', 'a', '-g', 'b', '-c', line]);

  expect(status).toBe(125);
  expect(stderr).toMatch(/left out "etc".*\n.*left out "up".*\n.*door" is a file or a link here/);
  expect([readdirSync(here.path('a')), here.read('elsewhere/kept')]).toEqual([[], 'kept']);
});

test('shell joins a sandbox, and the escape keys end its command but leave the sandbox', async () => {
  const { id } = await ask(
    'mutation { createSandbox(input: { files: [{ path: "a", data: "was here" }] }) { id } }',
  );
  const { sees, type } = remoteFolder().onTerminal(`
    echo "as $(stty -g)."
    callbox shell --server ${server.url} --sandbox ${id} sh -c 'cat a; exec sleep 60'
    echo "status $? as $(stty -g)."`);
  const [, settings] = await sees(/as (\S+)\./);
  await sees(/was here/);
  type('\x1d\x1d\x1d');

  expect((await sees(/status (\d+) as (\S+)\./)).slice(1)).toEqual(['129', settings]);
  const [{ id: command }] = (await ask(`{ sandbox(id: "${id}") { commands { id } } }`)).commands;
  expect(
    await ask(`mutation { awaitCommand(command: "${command}", waitMs: 50000) { signal } }`),
  ).toEqual({ signal: 'SIGKILL' });
  expect(await ask(`mutation { destroySandbox(id: "${id}") }`)).toBe(true);
});

test('sandbox keeps a persistent one from its creation to its end', async () => {
  const here = remoteFolder();
  const sandbox = (...words) => here.start('sandbox', ...words, '--server', server.url).ended;
  const said = async (...words) => {
    const { status, stdout, stderr } = await sandbox(...words);
    expect([status, stderr]).toEqual([0, '']);
    return stdout.trim();
  };
  const label = ['--label', 'user=a=\x1b[2J'];
  const id = await said('create', ...label, '--keep', '2d', '-e', 'A=b', '--start', 'echo $A >>a');
  const inside = (line) => here.run(['--server', server.url, '--sandbox', id, '-c', line]);
  const url = await said('preview', id, '8000');

  await inside('until [ -s a ]; do sleep 0.01; done');
  expect(await said('stop', id)).toBe(`${id} is stopped.`);
  expect(await said('allow', id, 'a.example')).toBe(`${id} may reach a.example.`);
  expect(await said('show', id)).toMatch(new RegExp(`^state +STOPPED\n[^]*port 8000 +${url}$`));
  expect(await said('list', ...label)).toMatch(
    new RegExp(`^ID .*\n${id} +STOPPED .* user=a=\ufffd\\[2J$`),
  );
  expect(JSON.parse(await said('start', id, '--json'))).toMatchObject({
    state: 'RUNNING',
    persistence: { keepSeconds: 172_800 },
  });

  const line = 'getent hosts b.example; until [ $(wc -l <a) = 2 ]; do sleep 0.01; done; cat a';
  expect((await inside(line)).stdout).toBe('b\nb\n');
  expect(await said('show', id)).toMatch(/^tried +b\.example \(.*not in/m);
  expect(await said('destroy', id)).toBe(`${id} is destroyed.`);
  expect(await sandbox('destroy', id)).toMatchObject({
    status: 1,
    stderr: `callbox: There is no sandbox "${id}".\n`,
  });
}, 120_000);

test('a wrong key is named as the cause', async () => {
  const result = await userFolder({}, { CALLBOX_API_KEY: 'wrong' }).run([
    '--server',
    server.url,
    'true',
  ]);

  expect(result).toMatchObject({ status: 125, stderr: expect.stringContaining('CALLBOX_API_KEY') });
});
