import { randomBytes } from 'node:crypto';
import { expect, test } from '@jest/globals';
import {
  gql,
  mutate,
  outputOf,
  program,
  programsIn,
  run,
  sandbox,
  start,
} from '../support/index.js';

test('a command gives its output, and its exit status or signal', async () => {
  const box = await sandbox();

  expect(await run(box, { argv: ['echo', 'a b', '$HOME'] })).toMatchObject({
    verdict: 'OK',
    exitCode: 0,
    signal: null,
    errno: null,
    stdout: { text: 'a b $HOME\n', truncated: false },
    stderr: { text: '' },
  });
  expect(await run(box, 'echo out >/dev/stdout; echo err >/dev/stderr; exit 3')).toMatchObject({
    verdict: 'NONZERO_EXIT',
    exitCode: 3,
    message: 'It exited with status 3.',
    stdout: { text: 'out\n' },
    stderr: { text: 'err\n' },
  });
  expect(await run(box, 'kill -SEGV $$')).toMatchObject({
    verdict: 'SIGNALED',
    exitCode: null,
    signal: 'SIGSEGV',
  });
});

test('a program starts clean, with the user, folder and variables that it is given', async () => {
  const box = await sandbox({ files: [{ path: 'd/a', data: '' }] });
  const status = await outputOf(box, {
    argv: ['cat', '/proc/self/status', '/proc/self/oom_score_adj'],
  });

  expect(status).toMatch(/SigBlk:\s0+\nSigIgn:\s0+\n/);
  expect(status).toMatch(/CapEff:\s0+\n[^]*\n1000\n$/);
  // The fourth is the listing's own.
  expect(await outputOf(box, { argv: ['ls', '/proc/self/fd'] })).toBe('0\n1\n2\n3\n');
  expect(await outputOf(box, 'id -u; pwd; umask; echo $HOME')).toBe('1000\n/work\n0022\n/work\n');
  expect(
    await outputOf(box, {
      shell: 'id -u; id -G; pwd; echo "$A $HOME"',
      uid: 7,
      gid: 8,
      groups: [9],
      cwd: 'd',
      env: ['A=é=1', 'HOME=/h'],
    }),
  ).toBe('7\n8 9\n/work/d\né=1 /h\n');
});

test('a set-user-ID program gets its owner', async () => {
  const source = '#include <unistd.h>\nint main(void) { return geteuid(); }';
  const box = await sandbox({ uid: 42, files: [program('who', source, '4755')] });

  expect((await run(box, { argv: ['./who'], uid: 7 })).exitCode).toBe(42);
  expect((await run(box, { argv: ['./who'], uid: 7, trace: true })).exitCode).toBe(42);
});

test('what cannot be run is NOT_STARTED with its errno, traced or not', async () => {
  const box = await sandbox({
    files: [
      { path: 'plain', data: 'echo' },
      { path: 'junk', data: 'junk', mode: '0755' },
      { path: 'script', data: '#!/nowhere\n', mode: '0755' },
      { path: 'bin/echo', data: '' },
    ],
  });
  const cases = [
    [{ argv: ['no-such-program'] }, 'ENOENT'],
    [{ argv: [''] }, 'ENOENT'],
    [{ argv: ['./plain'] }, 'EACCES'],
    [{ argv: ['plain'], env: ['PATH=/work:/bin'] }, 'EACCES'],
    [{ argv: ['/work'] }, 'EACCES'],
    [{ argv: ['./plain/a'] }, 'ENOTDIR'],
    [{ argv: ['./junk'] }, 'ENOEXEC'],
    [{ argv: ['./script'] }, 'ENOENT'],
    [{ argv: ['true', 'x'.repeat(200_000)] }, 'E2BIG'],
    [{ argv: ['true'], cwd: 'plain' }, 'ENOTDIR'],
  ];

  for (const trace of [false, true]) {
    for (const [command, errno] of cases) {
      const result = await run(box, { ...command, trace }, 'calls { call }');
      expect(result).toMatchObject({
        verdict: 'NOT_STARTED',
        errno,
        exitCode: null,
        signal: null,
        calls: [],
      });
    }
  }
  expect((await run(box, { argv: ['true'], cwd: 'gone' })).message).toMatch(
    /"\/work\/gone" could not be entered/,
  );
  expect(await outputOf(box, { argv: ['echo', 'found'], env: ['PATH=/work/bin:/bin'] })).toBe(
    'found\n',
  );
  expect((await (await start(box, { argv: ['nope'] })).result()).errno).toBe('ENOENT');
  expect((await run(box, 'nope')).exitCode).toBe(127);
});

test('a sandbox with no room for a command says EAGAIN, and takes one once there is', async () => {
  const box = await sandbox({ limits: { processes: 4 } });
  const others = [];
  for (let count = 0; count < 3; count++) {
    others.push(await box.spawn());
    expect(await run(box, { argv: ['true'] })).toMatchObject({
      verdict: 'NOT_STARTED',
      errno: 'EAGAIN',
    });
  }
  for (const other of others) {
    await other._exit({ status: 0 });
  }
  await box.query('processes { pid }');

  for (let count = 0; count < 20; count++) {
    expect((await run(box, { argv: ['true'] })).message).toBe('It exited with status 0.');
  }
});

test('megabytes pass in and out at once, and a program may ignore its input', async () => {
  const box = await sandbox();
  const stdin = { base64: randomBytes(6 << 20).toString('base64') };
  const echo = { sandbox: box.id, command: { argv: ['cat'], stdin } };

  expect(
    (await mutate('runCommand', echo, 'stdout { base64 }')).stdout.base64 === stdin.base64,
  ).toBe(true);
  expect((await run(box, { argv: ['true'], stdin })).verdict).toBe('OK');
  expect(await outputOf(box, { shell: 'exec <&-; sleep 0.05; echo done', stdin })).toBe('done\n');
  expect(await outputOf(box, { argv: ['cat', '/dev/stdin'], stdin: 'named' })).toBe('named');
});

test('a command ends with its process, and its survivors go on until they are killed', async () => {
  const box = await sandbox();
  const survivor = 'read line <gate; echo lost; echo $line >note; exec sleep 1000';
  const result = await run(box, `mkfifo gate note; setsid sh -c '${survivor}' & echo started`);

  expect(result).toMatchObject({ verdict: 'OK', stdout: { text: 'started\n' } });
  expect(await outputOf(box, 'echo alive >gate; cat note')).toBe('alive\n');
  expect(await mutate('signalCommand', { command: result.id, signal: 'SIGKILL' }, '')).toBe(true);
  await outputOf(box, 'true');
  expect(await programsIn(box)).toEqual([]);
});

test('changes are those between its start and its end', async () => {
  const box = await sandbox({
    files: [
      { path: 'old', data: 'one' },
      { path: 'gone', data: '' },
    ],
  });
  const CHANGES = 'changes { kind path after { content { text } } }';

  expect(
    (
      await run(
        box,
        'printf two >old; rm gone',
        `${CHANGES} changes { before { content { text } } }`,
      )
    ).changes,
  ).toEqual([
    { kind: 'DELETED', path: '/work/gone', before: { content: { text: '' } }, after: null },
    {
      kind: 'MODIFIED',
      path: '/work/old',
      before: { content: { text: 'one' } },
      after: { content: { text: 'two' } },
    },
  ]);

  const command = await start(box, 'printf a >/tmp/a; printf b >b');
  await command.result();
  await box.writeFiles([
    { path: 'b', data: 'later' },
    { path: 'c', data: '' },
  ]);
  expect((await command.result(CHANGES)).changes).toEqual([
    { kind: 'CREATED', path: '/tmp/a', after: { content: { text: 'a' } } },
    { kind: 'CREATED', path: '/work/b', after: { content: null } },
  ]);

  const untracked = await start(box, 'true', { trackChanges: false });
  await expect(untracked.result(CHANGES)).rejects.toThrow(/trackChanges/);
});

test('a command needs no sandbox of its own making', async () => {
  const { runCommand } = await gql(`mutation {
    writeFiles(files: [{ path: "a", data: "hello" }])
    runCommand(command: { argv: ["cat", "a"] }) { stdout { text } }
  }`);
  expect(runCommand.stdout.text).toBe('hello');
});

test('bad input is refused with its cause', async () => {
  const box = await sandbox();
  const limited = (limits) => ({ argv: ['true'], limits });
  const cases = [
    [{}, 'BAD_USER_INPUT', /exactly one of argv and shell/],
    [{ argv: ['a'], shell: 'a' }, 'BAD_USER_INPUT', /exactly one/],
    [{ argv: [] }, 'BAD_USER_INPUT', /argv is empty/],
    [{ argv: ['a', 'b\0'] }, 'BAD_USER_INPUT', /argv\[1\].*NUL/],
    [{ shell: 'a', env: ['A'] }, 'BAD_USER_INPUT', /env\[0\].*NAME=value/],
    [{ shell: 'a', uid: -1 }, 'BAD_USER_INPUT', /uid/],
    [{ shell: 'a', stdin: { address: 1 } }, 'BAD_USER_INPUT', /stdin/],
    [{ shell: 'a', terminal: {} }, 'BAD_USER_INPUT', /tty: true/],
    [{ shell: 'a', tty: true, terminal: { rows: 0 } }, 'BAD_USER_INPUT', /rows/],
    [{ shell: 'x'.repeat(5 << 20) }, 'LIMIT_EXCEEDED', /arguments and environment/],
    ...['cpuMs', 'wallMs', 'outputBytes', 'tracedCalls'].flatMap((name) => [
      [limited({ [name]: 0 }), 'BAD_USER_INPUT', new RegExp(`limits.${name} must be from 1`)],
      [limited({ [name]: 2 ** 31 - 1 }), 'LIMIT_EXCEEDED', new RegExp(`limits.${name}`)],
    ]),
  ];

  for (const [command, code, message] of cases) {
    await expect(run(box, command)).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  }
  for (const command of ['nonsense', `${box.id}.99`]) {
    await expect(mutate('awaitCommand', { command }, 'verdict')).rejects.toMatchObject({
      code: 'NOT_FOUND',
    });
  }
});

test('a sandbox runs 64 commands at once, and destroying it is an error for each', async () => {
  const box = await sandbox();
  const commands = await Promise.all(
    Array.from({ length: 64 }, () => start(box, { argv: ['cat'] }, { trackChanges: false })),
  );

  await expect(run(box, 'true')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect((await box.query('commands { running argv }')).commands[63]).toEqual({
    running: true,
    argv: ['cat'],
  });
  await commands[0].send('last', true);
  expect((await commands[0].result()).stdout.text).toBe('last');

  await box.mkfifo({ path: 'gate' });
  const running = run(box, 'echo >gate; sleep 1000').catch((error) => error);
  await box.open({ path: 'gate', waitMs: 50_000 });
  await box.destroy();
  expect(await running).toMatchObject({
    code: 'NOT_FOUND',
    message: expect.stringMatching(/destroyed/),
  });
});
