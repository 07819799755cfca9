import { expect, test } from '@jest/globals';
import { DIRECT_PATH, directProgram } from '../encoder/direct.js';
import { randomCalls } from '../encoder/random-calls.js';
import { run, sandbox, start } from '../support/index.js';
import { scenario, SCENARIOS, staticScenarios } from './scenarios.js';

const CALLS = 'calls { pid tid call ret errno trace origin } callsTruncated';

/** A C statement, and the mutations that do the same. They run in order. */
const TWINS = [
  ['pipe2(ends, O_CLOEXEC)', { pipe2: { flags: ['O_CLOEXEC'] } }],
  ['write(4, "hi\\n", 3)', { write: { fd: 4, data: 'hi\n' } }],
  [
    'poll((struct pollfd[]){{3, POLLIN}, {4, POLLIN}}, 2, -1)',
    { poll: { fds: [{ fd: 3 }, { fd: 4 }] } },
  ],
  ['epoll_create1(0)', { epoll_create1: {} }],
  [
    'epoll_ctl(5, EPOLL_CTL_ADD, 3, &(struct epoll_event){EPOLLIN, {.u64 = 3}})',
    { epoll_ctl: { epollFd: 5, op: 'EPOLL_CTL_ADD', fd: 3 } },
  ],
  ['socketpair(AF_UNIX, SOCK_DGRAM, 0, ends)', { socketpair: { type: 'SOCK_DGRAM' } }],
  ['bind(6, (void *)"\\1\\0/tmp/s", 9)', { bind: { fd: 6, address: { path: '/tmp/s' } } }],
  [
    'setsockopt(6, SOL_SOCKET, SO_SNDBUF, &(int){9000}, 4)',
    { setsockopt: { fd: 6, option: 'SO_SNDBUF', value: 9000 } },
  ],
  [
    'getsockopt(6, SOL_SOCKET, SO_TYPE, buffer, &(socklen_t){4})',
    { getsockopt: { fd: 6, option: 'SO_TYPE' } },
  ],
  [
    `struct { struct cmsghdr head; int fd; } rights = {{CMSG_LEN(4), SOL_SOCKET, SCM_RIGHTS}, 3};
     sendmsg(6, &(struct msghdr){0, 0, &(struct iovec){"x", 1}, 1, &rights, sizeof rights}, 0)`,
    { sendmsg: { fd: 6, data: 'x', fds: [3] } },
  ],
  [
    'recvmsg(7, &(struct msghdr){buffer + 64, 128, &(struct iovec){buffer, 9}, 1, &rights, sizeof rights}, 0)',
    { recvmsg: { fd: 7, count: 9 } },
  ],
  ['msgget(5, IPC_CREAT | 0600)', { msgget: { key: 5, flags: ['IPC_CREAT'] } }],
  [
    'msgsnd(0, &(struct { long type; char text[2]; }){7, "ab"}, 2, 0)',
    { msgsnd: { id: 0, type: 7, data: 'ab' } },
  ],
  ['msgrcv(0, buffer, 9, -8, 0)', { msgrcv: { id: 0, count: 9, type: -8 } }],
  ['semget(IPC_PRIVATE, 1, 0600)', { semget: { key: 'IPC_PRIVATE', count: 1 } }],
  [
    'semtimedop(0, &(struct sembuf){0, -1, 0}, 1, &(struct timespec){0, 5})',
    { semtimedop: { id: 0, ops: [{ num: 0, op: -1 }], timeout: { nsec: 5 } } },
  ],
  ['kill(-77, SIGTERM)', { kill: { pid: -77, signal: 'SIGTERM' } }],
  ['setresuid(-1, 7, -1)', { setresuid: { effective: 7 } }],
];

const files = staticScenarios({
  twins: `getppid(); ${TWINS.map(([statement]) => statement).join(';\n')}`,
  family: `void *work(void *_) { access("thread", F_OK); return 0; } in_thread(work);
    if (!fork()) { void *leave(void *_) { become("nothing"); return 0; } in_thread(leave); } wait(&(int){0})`,
  odd: 'syscall(9999, 1L, 2L, 3L, 4L, 5L, 6L); syscall(SYS_gettid); syscall(SYS_write, 1L, 8L, 1L); memset(buffer, 97, 99); write(1, buffer, 99)',
  owner: 'say(geteuid())',
  busy: 'for (int i = 0; i < 1000; i++) getppid(); say(1)',
  stops:
    'pid_t child = fork(); if (!child) { raise(SIGSTOP); _exit(3); } int status; waitpid(child, &status, WUNTRACED); say(WSTOPSIG(status)); kill(child, SIGCONT); wait(&status); say(WEXITSTATUS(status))',
  waits:
    'void note(int _) { say(1); } signal(SIGUSR1, note); sigset_t all; sigfillset(&all); sigprocmask(SIG_BLOCK, &all, 0); say(0); sigsuspend(&(sigset_t){0}); read(0, buffer, 1)',
});

/** Only a program's memory has addresses to show. */
function withoutAddresses(line) {
  return line.replace(/\b0x[0-9a-f]{6,}\b/g, '...');
}

async function linesOf(box, command) {
  return (await run(box, { ...command, trace: true }, CALLS)).calls.map(({ trace }) =>
    withoutAddresses(trace),
  );
}

test('calls on pipes, sockets and IPC objects have the lines of their mutations', async () => {
  const [traced, controlled] = await Promise.all([sandbox({ files }), sandbox()]);
  const { results } = await controlled.batch(TWINS.map(([, call]) => call));
  const lines = await linesOf(traced, scenario('twins'));
  expect(lines.slice(-1 - TWINS.length, -1)).toEqual(results.map(({ trace }) => trace));
});

test('random file calls have the lines of their mutations', async () => {
  // glibc makes another call for these, or gives it other arguments.
  const isRewritten =
    /^(faccessat|fchmodat|fstat|getdents|mknod|p(read|write)v|utimes?|(f|l)?stat|fcntl)$/;
  const calls = randomCalls(1, 600);
  const marked = calls.map(({ statement }) => ({ statement: `getppid(); ${statement}` }));
  const [traced, controlled] = await Promise.all([
    sandbox({ files: [directProgram([marked])] }),
    sandbox(),
  ]);

  await controlled.sigaction({ signal: 'SIGPIPE', handler: 'SIG_IGN' });
  const { results } = await controlled.batch(calls.map(({ call, args }) => ({ [call]: args })));
  const lines = await linesOf(traced, { argv: [DIRECT_PATH, '0'] });
  const firstLines = lines.filter((_, index) => lines[index - 1]?.startsWith('getppid('));

  const pairs = results
    .map(({ call, trace }, index) => ({
      call,
      own: withoutAddresses(trace),
      traced: firstLines[index],
    }))
    .filter(({ call, traced }) => traced.startsWith(`${call}(`) && !isRewritten.test(call));
  expect(pairs.filter(({ own, traced }) => own !== traced)).toEqual([]);
  expect(new Set(pairs.map(({ call }) => call)).size).toBeGreaterThan(25);
});

test('a trace follows threads and children from the first exec to the last exit', async () => {
  const { calls, callsTruncated } = await run(
    await sandbox({ files }),
    scenario('family', { trace: true }),
    CALLS,
  );
  const [first, second] = calls.filter(({ call }) => call === 'execve');
  const inThread = calls.find(({ trace }) => trace.includes('"thread"'));

  expect(calls[0]).toMatchObject({
    origin: 'CALLBOX',
    trace: expect.stringContaining(`execve("${SCENARIOS}", ["${SCENARIOS}", "family"]`),
  });
  expect(inThread).toMatchObject({ pid: first.pid, ret: -1, errno: 'ENOENT', origin: 'PROGRAM' });
  expect(new Set([first.pid, inThread.tid, second.pid, second.tid]).size).toBe(4);
  expect(second.ret).toBe(0);
  expect(calls.find(({ call }) => call === 'wait4').trace).toBe(
    `wait4(-1, [{WIFEXITED(s) && WEXITSTATUS(s) == 0}], 0, NULL) = ${second.pid}`,
  );
  expect([calls.at(-1), callsTruncated]).toMatchObject([
    { trace: 'exit_group(0) = ?', ret: null },
    false,
  ]);
});

test('calls outside the catalog, bad pointers and long data all have lines', async () => {
  expect((await linesOf(await sandbox({ files }), scenario('odd'))).slice(-5, -1)).toEqual([
    'syscall_0x270f(0x1, 0x2, 0x3, 0x4, 0x5, 0x6) = -1 ENOSYS (Function not implemented)',
    expect.stringMatching(/^gettid\(\) = \d+$/),
    'write(1, 0x8, 1) = -1 EFAULT (Bad address)',
    `write(1, "${'a'.repeat(32)}"..., 99) = 99`,
  ]);
});

test('a trace is cut at its limit and says so, and the program runs on', async () => {
  const command = scenario('busy', { trace: true, limits: { tracedCalls: 100 } });
  const result = await run(await sandbox({ files }), command, CALLS);
  expect(result).toMatchObject({ verdict: 'OK', callsTruncated: true, stderr: { text: '1 ' } });
  expect(result.calls).toHaveLength(100);
});

test.each([1, 3])('looking along PATH takes none of a limit of %i calls', async (tracedCalls) => {
  const env = ['PATH=/none:/nor/here:/usr/bin:/bin'];
  const command = { argv: ['true'], env, trace: true, limits: { tracedCalls } };
  const { calls } = await run(await sandbox(), command, CALLS);
  expect(calls).toHaveLength(tracedCalls);
  expect(calls[0]).toMatchObject({ call: 'execve', ret: 0 });
});

test('a traced program keeps the rights of its set-user-ID bit', async () => {
  const box = await sandbox({ files: files.map((file) => ({ ...file, mode: '4755' })) });
  expect((await run(box, scenario('owner', { trace: true, uid: 77 }))).stderr.text).toBe('1000 ');
});

test('a traced program stops, continues and takes signals as any other', async () => {
  const box = await sandbox({ files });
  expect((await run(box, scenario('stops', { trace: true }))).stderr.text).toBe('19 3 ');

  const command = await start(box, scenario('waits', { trace: true }));
  await command.written('0');
  await command.signal('SIGUSR1');
  await command.written('1');
  await command.signal('SIGKILL');
  const { signal, calls } = await command.result(CALLS);
  expect(signal).toBe('SIGKILL');
  expect(calls.map(({ trace }) => trace)).toContain(
    'rt_sigprocmask(SIG_BLOCK, ~[CANCEL SETXID], NULL, 8) = 0',
  );
  expect(calls.map(({ trace }) => trace)).toContain(
    'rt_sigsuspend([], 8) = ? ERESTARTNOHAND (To be restarted if no handler)',
  );
});
