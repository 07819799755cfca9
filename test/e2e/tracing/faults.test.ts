import { expect, test } from '@jest/globals';
import { run, sandbox } from '../support/index.js';
import { dynamicScenarios, scenario, SCENARIOS, staticScenarios } from './scenarios.js';

const REPORT =
  'faults { matched injected } calls { call trace injected origin } deniedCall { trace }';

const THRICE = 'for (int i = 0; i < 3; i++)';
const VECTOR =
  'struct iovec parts[] = {{strcpy(buffer, "abc"), 3}, {strcpy(buffer + 9, "defg"), 4}}';

const scenarios = {
  writes: `${THRICE} say(write(1, "hello", 5))`,
  opens: `say(open("data", 0)); say(open("/work/sub/../data", 0)); say(open("other", O_CREAT, 0600));
    say(openat(open("sub", 0), "../data", 0)); chdir("sub"); say(open("data", 0)); say(creat("../new", 0600))`,
  'own names': `symlink("/dev/fd/7", "/tmp/link"); symlink("/work/later", "/tmp/dangling");
    char *names[] = {"/dev/fd/7", "/proc/self/fd/7", "/proc/thread-self/fd/7", "/tmp/link", "/proc/self/cwd/data", "/proc/self/stat", "/tmp/dangling"};
    for (int i = 0; i < 7; i++) say(open(names[i], 0) < 0 ? -1 : 0);
    say(write(1, "a", 1)); say(read(7, buffer, 1))`,
  reads:
    'int data = open("data", 0), zero = open("/dev/zero", 0); say(read(zero, buffer, 9)); say(read(data, buffer, 9)); say(lseek(data, 0, SEEK_CUR))',
  vectors: `${VECTOR}; say(writev(1, parts, 2)); say(readv(open("data", 0), parts, 2)); say(parts[1].iov_len); say(buffer[10])`,
  messages: `${VECTOR}; struct msghdr message = {.msg_iov = parts, .msg_iovlen = 2}; socketpair(AF_UNIX, SOCK_STREAM, 0, ends);
    say(sendmsg(ends[0], &message, 0)); say(message.msg_iovlen); say(recvmsg(ends[1], &message, 0)); say(recv(ends[1], buffer, 99, MSG_DONTWAIT))`,
  stdio: 'printf("hello, world"); say(fflush(stdout)); say(fopen("data", "r") ? 0 : -1)',
  forks: `void *work(void *_) { say(1); return 0; } in_thread(work); ${THRICE} { pid_t child = fork(); if (!child) _exit(0); say(child < 0 ? -1 : wait(0) == child); }`,
  family: `void *work(void *_) { say(write(1, "t", 1)); return 0; } in_thread(work);
    if (!fork()) become("writes"); wait(0)`,
  newer: `say(syscall(SYS_openat2, AT_FDCWD, "data", &(struct open_how){0}, 24));
    pipe(ends); say(splice(3, 0, ends[1], 0, 9, 0));
    say(execveat(AT_FDCWD, "${SCENARIOS}", (char *[]){"s", "nothing", 0}, 0, 0))`,
  removes: 'say(unlinkat(AT_FDCWD, "sub", AT_REMOVEDIR)); say(unlink("data")); say(1)',
  'removes in a thread':
    'void *work(void *_) { syscall(SYS_unlinkat, AT_FDCWD, "data", 0); return 0; } if (!fork()) in_thread(work); pause()',
  repeated: `void note(int _) { getppid(); } signal(SIGUSR1, note); sigset_t all; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0);
    ${THRICE} { raise(SIGUSR1); say(sigsuspend(&(sigset_t){0})); }`,
  interrupted: `void note(int _) { write(ends[1], "ab", 2); } pipe(ends); signal(SIGALRM, note); ualarm(50000, 0);
    ${THRICE} say(read(ends[0], buffer, i < 2))`,
};

const data = [
  { path: 'data', data: '0123456789' },
  { path: 'sub/keep', data: '' },
];
const files = [...data, ...staticScenarios(scenarios)];

/** What each of the scenario's calls gave, and what it wrote. */
async function under(box, name, ...faults) {
  const { stderr, stdout } = await run(box, scenario(name, { faults }));
  return [stderr.text.trim(), stdout.text];
}

test('the nth call, or every one, fails without being made', async () => {
  const box = await sandbox({ files });
  const fault = { call: 'write', errno: 'ENOSPC' };
  expect(await under(box, 'writes', { ...fault, nth: 2 })).toEqual(['5 ENOSPC 5', 'hellohello']);
  expect(await under(box, 'writes', fault)).toEqual(['ENOSPC ENOSPC ENOSPC', '']);
  expect(await under(box, 'writes', { ...fault, fd: 9 })).toEqual(['5 5 5', 'hellohellohello']);
  expect(await under(box, 'writes', { call: 'write', maxBytes: 1 }, { ...fault, nth: 3 })).toEqual([
    '1 1 ENOSPC',
    'hh',
  ]);
  expect(await under(box, 'forks', { call: 'fork', nth: 2, errno: 'EAGAIN' })).toEqual([
    '1 1 EAGAIN 1',
    '',
  ]);
});

test('matches are counted over threads, children and execs, and marked in the trace', async () => {
  const faults = [
    { call: 'write', fd: 1, nth: 3, errno: 'EIO' },
    { call: 'mkdir', errno: 'EIO' },
  ];
  const result = await run(
    await sandbox({ files }),
    scenario('family', { faults, trace: true }),
    REPORT,
  );

  expect(result.stderr.text).toBe('1 5 EIO 5 ');
  expect(result.faults).toEqual([
    { matched: 4, injected: 1 },
    { matched: 0, injected: 0 },
  ]);
  expect(result.calls.filter(({ injected }) => injected).map(({ trace }) => trace)).toEqual([
    'write(1, "hello", 5) = -1 EIO (Input/output error) (INJECTED)',
  ]);
});

test('a call that the kernel restarts counts once, and one that the program repeats counts again', async () => {
  const box = await sandbox({ files });
  expect(await under(box, 'interrupted', { call: 'read', nth: 3, errno: 'EIO' })).toEqual([
    '1 1 EIO',
    '',
  ]);
  expect(await under(box, 'repeated', { call: 'sigsuspend', nth: 3, errno: 'EIO' })).toEqual([
    'EINTR EINTR EIO',
    '',
  ]);
});

test('a path matches the file under any of its names, through a descriptor, and before it exists', async () => {
  const box = await sandbox({ files });
  const opens = async (path) =>
    (await under(box, 'opens', { call: 'open', path, errno: 'EACCES' }))[0];

  expect(await opens('/work/new')).toBe('3 4 5 7 ENOENT EACCES');
  expect(await opens('data')).toBe('EACCES EACCES 3 EACCES ENOENT 5');
  expect(await under(box, 'reads', { call: 'read', path: 'data', errno: 'EIO' })).toEqual([
    '9 EIO 0',
    '',
  ]);
});

test("/proc/self, /dev/fd and /dev/stdout are the program's own, in a call and in a fault", async () => {
  const box = await sandbox({ files });
  const shell = `${SCENARIOS} 'own names' 7<data`;
  const failing = async (call, path) =>
    (
      await run(box, { shell, spareShell: true, faults: [{ call, path, errno: 'EIO' }] })
    ).stderr.text.trim();

  for (const path of ['data', '/dev/fd/7', '/proc/self/fd/7']) {
    expect(await failing('open', path)).toBe('EIO EIO EIO EIO EIO 0 ENOENT 1 1');
  }
  expect(await failing('open', '/proc/self/stat')).toBe('0 0 0 0 0 EIO ENOENT 1 1');
  expect(await failing('open', 'later')).toBe('0 0 0 0 0 0 EIO 1 1');
  expect(await failing('write', '/dev/stdout')).toBe('0 0 0 0 0 0 ENOENT EIO 1');
  expect(await failing('write', '/dev/stderr')).toBe('0 0 0 0 0 0 ENOENT 1 1');
  expect(await failing('read', '/dev/fd/7')).toBe('0 0 0 0 0 0 ENOENT 1 EIO');
});

test("a short transfer moves only that much, and leaves the program's arguments as they were", async () => {
  const box = await sandbox({ files });
  const short = (call, maxBytes) => ({ call, maxBytes });

  expect(await under(box, 'reads', short('read', 4))).toEqual(['4 4 4', '']);
  expect(await under(box, 'writes', short('write', 0))).toEqual(['0 0 0', '']);
  // 101 is the "e" that readv did not reach.
  expect(await under(box, 'vectors', short('write', 5), short('read', 4))).toEqual([
    '5 4 4 101',
    'abcde',
  ]);
  expect(await under(box, 'vectors', short('writev', 3))).toEqual(['3 7 4 52', 'abc']);
  expect(await under(box, 'messages', short('send', 2))).toEqual(['2 2 2 EAGAIN', '']);
  expect(await under(box, 'messages', short('recvmsg', 4))).toEqual(['7 2 4 3', '']);
});

test('faults reach inside stdio, and leave the dynamic loader alone', async () => {
  const box = await sandbox({ files: [...data, ...dynamicScenarios(scenarios)] });
  expect(await under(box, 'stdio', { call: 'write', errno: 'ENOSPC' })).toEqual(['ENOSPC 0', '']);
  expect(await under(box, 'stdio', { call: 'open', nth: 1, errno: 'EMFILE' })).toEqual([
    '0 EMFILE',
    'hello, world',
  ]);

  const faults = [
    { call: 'write', maxBytes: 5 },
    { call: 'read', errno: 'EIO' },
  ];
  const result = await run(
    box,
    scenario('stdio', { faults, deny: ['mprotect'], trace: true }),
    REPORT,
  );
  expect(result).toMatchObject({
    verdict: 'OK',
    stdout: { text: 'hello, world' },
    faults: [{ matched: 3, injected: 2 }, { matched: 0 }],
  });
  expect(result.calls).toContainEqual(expect.objectContaining({ call: 'read', origin: 'LOADER' }));
});

test('open and execve cover openat2 and execveat, and a splice can be short', async () => {
  const box = await sandbox({ files });
  const denied = async (name) =>
    (await run(box, scenario('newer', { deny: [name] }), REPORT)).deniedCall.trace;
  expect(await denied('open')).toMatch(
    'openat2(AT_FDCWD, "data", {flags=O_RDONLY, resolve=0}, 24)',
  );
  expect(await denied('execve')).toMatch(`execveat(AT_FDCWD, "${SCENARIOS}", ["s", "nothing"]`);

  const faults = [
    { call: 'splice', path: 'data', maxBytes: 2 },
    { call: 'execve', path: SCENARIOS, errno: 'EIO' },
  ];
  expect((await run(box, scenario('newer', { faults }))).stderr.text).toBe('3 2 EIO ');
});

test('deny stops the whole command before the call, and names it', async () => {
  const box = await sandbox({ files });
  const denied = (name, ...deny) => run(box, scenario(name, { deny }), REPORT);

  const result = await denied('removes', 'socket', 'unlink');
  expect(result).toMatchObject({ verdict: 'DENIED_CALL', stderr: { text: 'ENOTEMPTY ' } });
  expect(result.message).toMatch(
    /^It was stopped at unlink(at)?\(.*"data".*\), because unlink is denied\.$/,
  );
  expect(result.calls).toMatchObject([result.deniedCall]);

  expect((await denied('removes in a thread', 'unlink')).verdict).toBe('DENIED_CALL');
  expect(await box.text('data')).toBe('0123456789');
  expect(await denied('forks', 'fork')).toMatchObject({
    verdict: 'DENIED_CALL',
    stderr: { text: '1 ' },
  });
  expect((await denied('writes', 'exec', 'fork')).verdict).toBe('OK');
  expect((await denied('family', 'exec')).deniedCall.trace).toContain(
    `execve("${SCENARIOS}", ["scenarios", "writes"]`,
  );
});

test('with spareShell, the rules apply to what the shell runs and not to the shell', async () => {
  const box = await sandbox({ files });
  const command = {
    shell: `echo a; ${SCENARIOS} writes | cat; echo b`,
    deny: ['fork'],
    faults: [{ call: 'write', nth: 1, errno: 'EIO' }],
  };
  expect((await run(box, command)).verdict).toBe('DENIED_CALL');
  expect(await run(box, { ...command, spareShell: true })).toMatchObject({
    verdict: 'OK',
    stdout: { text: 'a\nhellohellob\n' },
  });
});

test('a fault that could never happen is refused, with the cause', async () => {
  const box = await sandbox();
  const refusals = [
    [
      { call: 'wrte', errno: 'EIO' },
      'faults[0]: There is no call named "wrte". Did you mean "write"?',
    ],
    [{ call: 'write' }, 'exactly one of errno and maxBytes'],
    [{ call: 'open', maxBytes: 1 }, 'open has no count of bytes'],
    [{ call: 'fork', fd: 1, errno: 'EIO' }, 'fork takes no descriptor'],
    [{ call: 'kill', path: 'a', errno: 'EIO' }, 'kill takes no file'],
    [{ call: 'read', nth: 0, errno: 'EIO' }, 'nth'],
  ];
  for (const [fault, message] of refusals) {
    await expect(run(box, { shell: 'true', faults: [fault] })).rejects.toThrow(message);
  }
  await expect(run(box, { shell: 'true', deny: ['printf'] })).rejects.toThrow(
    'deny[0]: There is no call',
  );
});
