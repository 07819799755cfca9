import { expect, test } from '@jest/globals';
import { run, sandbox, start } from '../support/index.js';
import { scenario, SCENARIOS, staticScenarios } from './scenarios.js';

const FINDINGS =
  'findings { kind message pid fd path cause { call } } findingsTruncated callsTruncated';

const CHILD = 'pid_t child = fork(); if (!child) _exit(0)';
const SPAWN = `pid_t child; posix_spawn(&child, "${SCENARIOS}", 0, 0, (char *[]){"s", "nothing", 0}, 0)`;
const BUSY = 'for (int i = 0; i < 300; i++) getppid()';

/** A program, the statement without which it is faulty, and then its findings' kind, call and path. */
const PAIRS = {
  file: ['int fd = open("data", O_RDONLY)', 'close(fd)', 'FD_LEAK openat /work/data'],
  stream: ['FILE *file = fopen("data", "r")', 'fclose(file)', 'FD_LEAK openat /work/data'],
  folder: ['DIR *folder = opendir("/tmp")', 'closedir(folder)', 'FD_LEAK openat /tmp'],
  pipe: ['pipe2(ends, 0); close(ends[0])', 'close(ends[1])', 'FD_LEAK pipe2 null'],
  copy: [
    'int fd = open("data", 0); fcntl(fd, F_DUPFD, 9); close(fd)',
    'close(9)',
    'FD_LEAK fcntl /work/data',
  ],
  reused: ['close(open("data", 0)); int fd = eventfd(0, 0)', 'close(fd)', 'FD_LEAK eventfd2 null'],
  confined: [
    'int fd = syscall(SYS_openat2, AT_FDCWD, "data", &(struct open_how){0}, 24)',
    'close(fd)',
    'FD_LEAK openat2 /work/data',
  ],
  process: [
    'int fd = syscall(SYS_pidfd_open, getpid(), 0)',
    'close(fd)',
    'FD_LEAK pidfd_open null',
  ],
  taken: [
    'int fd = open("data", 0), own = syscall(SYS_pidfd_open, getpid(), 0); syscall(SYS_pidfd_getfd, own, fd, 0); close(fd); close(own)',
    'close(5)',
    'FD_LEAK pidfd_getfd /work/data',
  ],
  thread: [
    'void *work(void *_) { open("data", 0); return 0; } in_thread(work)',
    'close(3)',
    'FD_LEAK openat /work/data',
  ],
  received: [
    `socketpair(AF_UNIX, SOCK_DGRAM, 0, ends);
     struct { struct cmsghdr head; int fd; } rights = {{CMSG_LEN(4), SOL_SOCKET, SCM_RIGHTS}, open("data", 0)};
     struct msghdr message = {.msg_control = &rights, .msg_controllen = sizeof rights};
     sendmsg(ends[0], &message, 0); close(rights.fd); recvmsg(ends[1], &message, 0); close(3); close(4)`,
    'close(rights.fd)',
    'FD_LEAK recvmsg /work/data',
  ],
  exec: [
    'int fd = open("data", 0)',
    'fcntl(fd, F_SETFD, FD_CLOEXEC)',
    'FD_INHERITED openat /work/data',
    'become("again")',
  ],
  spawned: [
    'int fd = open("data", 0)',
    'close(fd)',
    'FD_INHERITED openat /work/data',
    `${SPAWN}; wait(0); close(fd)`,
  ],
  child: [`${CHILD}; outlive(child)`, 'wait(0)', `ZOMBIE clone ${SCENARIOS}`],
  spawn: [`${SPAWN}; outlive(child)`, 'waitpid(child, 0, 0)', `ZOMBIE clone ${SCENARIOS}`],
  grandchild: [
    `if (fork()) return wait(0) < 0; ${CHILD}; outlive(child)`,
    'wait(0)',
    `ZOMBIE clone ${SCENARIOS}`,
  ],
  ignored: [
    '',
    'signal(SIGCHLD, SIG_IGN)',
    `ZOMBIE clone ${SCENARIOS}`,
    `${CHILD}; outlive(child)`,
  ],
  sleeper: [
    'pid_t child = fork(); if (!child) pause()',
    'kill(child, SIGKILL); wait(0)',
    `SURVIVOR clone ${SCENARIOS}`,
  ],
  daemon: [
    'if (fork()) return wait(0) < 0; setsid()',
    '_exit(0)',
    `SURVIVOR clone ${SCENARIOS}`,
    'if (!fork()) pause()',
  ],
  memory: [
    'close(shm_open("/m", O_CREAT | O_RDWR, 0600))',
    'shm_unlink("/m")',
    'IPC_LEFT openat /dev/shm/m',
  ],
  'confined memory': [
    'close(syscall(SYS_openat2, AT_FDCWD, "/dev/shm/c", &(struct open_how){O_CREAT, 0600}, 24))',
    'shm_unlink("/c")',
    'IPC_LEFT openat2 /dev/shm/c',
  ],
  semaphore: [
    'sem_close(sem_open("/é", O_CREAT, 0600, 1))',
    'sem_unlink("/é")',
    'IPC_LEFT link /dev/shm/sem.é',
  ],
  queue: [
    'mq_close(mq_open("/q", O_CREAT | O_RDWR, 0600, 0))',
    'mq_unlink("/q")',
    'IPC_LEFT mq_open /dev/mqueue/q',
  ],
  messages: [
    'int id = msgget(IPC_PRIVATE, 0600)',
    'msgctl(id, IPC_RMID, 0)',
    'IPC_LEFT msgget null',
  ],
  set: [
    'int id = semget(7, 1, IPC_CREAT | 0600)',
    'semctl(id, 0, IPC_RMID)',
    'IPC_LEFT semget null',
  ],
  segment: [
    'int id = shmget(IPC_PRIVATE, 1, 0600); shmat(id, 0, 0)',
    'shmctl(id, IPC_RMID, 0)',
    'IPC_LEFT shmget null',
  ],
};

const CORRECT = {
  system: 'system("true | true")',
  popen: 'FILE *from = popen("echo hi", "r"); fgets(buffer, 9, from); pclose(from)',
  'a child that exits with what its parent opened': `int fd = open("data", 0); ${CHILD}; wait(0); close(fd)`,
  'a redirection': 'int fd = open("data", 0); dup2(fd, 0); close(fd); become("nothing")',
  'a thread that is left running':
    'void *work(void *_) { pause(); return 0; } pthread_create(&(pthread_t){0}, 0, work, 0)',
  'a first thread that leaves early':
    'static pthread_t first; first = pthread_self(); open("data", 0); void *work(void *_) { pthread_join(first, 0); close(3); return 0; } pthread_create(&(pthread_t){0}, 0, work, 0); pthread_exit(0)',
  'SA_NOCLDWAIT, and an end that is seen through a pipe': `sigaction(SIGCHLD, &(struct sigaction){.sa_flags = SA_NOCLDWAIT}, 0);
    pipe(ends); ${CHILD}; close(ends[1]); read(ends[0], buffer, 1); close(ends[0])`,
  'forking twice': `int gate[2]; pipe(gate); pipe(ends);
    if (!fork()) { if (!fork()) { close(gate[1]); read(gate[0], buffer, 1); } _exit(0); }
    wait(0); close(gate[0]); close(gate[1]); close(ends[1]); read(ends[0], buffer, 1); close(ends[0])`,
};

const files = [
  { path: 'data', data: 'hello' },
  ...staticScenarios({
    ...Object.fromEntries(
      Object.entries(PAIRS).flatMap(([name, [before, fix, , after = '']]) => [
        [`correct ${name}`, `${before}; ${fix}; ${after}`],
        [`faulty ${name}`, `${before}; ${after}`],
      ]),
    ),
    ...CORRECT,
    again: 'become("nothing")',
    crash: 'open("data", 0); abort()',
    family: 'if (!fork()) fork(); pause()',
    many: 'for (int i = 0; i < 300; i++) dup(0)',
    late: `${BUSY}; msgget(IPC_PRIVATE, 0600); open("data", O_CLOEXEC); ${CHILD}; outlive(child); ${BUSY}`,
    flood:
      'for (int i = 0; i < 9000; i++) { char path[4000]; memset(path, 47, 3999); path[3999] = 0; close(open(path, 0)); }',
  }),
];

function brief({ kind, cause, path }) {
  return `${kind} ${cause?.call.replace(/^(v?fork|linkat)$/, (name) => (name === 'linkat' ? 'link' : 'clone'))} ${path}`;
}

async function findingsIn(box, command, asking = 'findings') {
  const result = await run(box, { ...command, [asking]: true }, FINDINGS);
  return { verdict: result.verdict, findings: result.findings.map(brief) };
}

test.each(['findings', 'trace'])(
  'with %s, a faulty program has the one finding that its correct twin lacks',
  async (asking) => {
    const box = await sandbox({ files });
    for (const [name, [, , finding]] of Object.entries(PAIRS)) {
      const correct = await findingsIn(box, scenario(`correct ${name}`), asking);
      const faulty = await findingsIn(box, scenario(`faulty ${name}`), asking);
      expect({ name, correct, faulty }).toEqual({
        name,
        correct: { verdict: 'OK', findings: [] },
        faulty: { verdict: 'OK', findings: [finding] },
      });
    }
  },
);

test('correct programs and shell lines have no findings', async () => {
  const box = await sandbox({ files });
  const lines = [
    'cat data | sort | wc -c >count; x=$(ls /); cp data b; (cat <b) >c 2>&1',
    'true & wait',
    'printf "#!/bin/sh\\ntrue\\n" >script; chmod +x script; ./script; sh script',
  ];
  for (const command of [
    ...Object.keys(CORRECT).map((name) => scenario(name)),
    ...lines.map((shell) => ({ shell })),
  ]) {
    expect([command, await findingsIn(box, command)]).toEqual([
      command,
      { verdict: 'OK', findings: [] },
    ]);
  }
});

test('a message names the process, the file and the call, for any user and for a started command', async () => {
  const command = await start(
    await sandbox({ files }),
    scenario('faulty file', { trace: true, uid: 1234 }),
  );
  const { pid } = command;
  expect((await command.result(FINDINGS)).findings).toMatchObject([
    {
      pid,
      fd: 3,
      message: `Process ${pid} (${SCENARIOS}) exited without closing descriptor 3 (/work/data). It came from openat(AT_FDCWD, "data", O_RDONLY) = 3.`,
    },
  ]);
});

test('an IPC object that was there before, or that another process makes, is not blamed on it', async () => {
  const box = await sandbox({ files });
  await run(box, scenario('faulty memory'));
  expect((await findingsIn(box, scenario('faulty memory'))).findings).toEqual([]);

  const command = await start(box, {
    shell: `read line; ${SCENARIOS} 'faulty queue'`,
    trace: true,
  });
  await box.msgget({ key: 'IPC_PRIVATE' });
  await command.send('\n');
  expect((await command.result(FINDINGS)).findings.map(brief)).toEqual([PAIRS.queue[2]]);
});

test('what a crash or a limit cuts short is no finding, and unless asked for there are none', async () => {
  const box = await sandbox({ files });
  expect(await findingsIn(box, scenario('crash'))).toEqual({ verdict: 'SIGNALED', findings: [] });
  expect(await findingsIn(box, scenario('family', { limits: { wallMs: 200 } }))).toEqual({
    verdict: 'WALL_LIMIT',
    findings: [],
  });
  expect((await run(box, scenario('faulty file', { deny: ['kill'] }), FINDINGS)).findings).toEqual(
    [],
  );
});

test("with spareShell, only the shell's programs have findings", async () => {
  const box = await sandbox({ files });
  const shell = `exec 7<data; sleep 100 & ${SCENARIOS} 'faulty exec'; true`;
  const kinds = async (spareShell) =>
    (await findingsIn(box, { shell, spareShell })).findings.map((each) => each.split(' ')[0]);

  expect(await kinds(true)).toEqual(['FD_INHERITED']);
  expect(new Set(await kinds(false))).toEqual(new Set(['SURVIVOR', 'FD_LEAK', 'FD_INHERITED']));
});

test('findings alone list no calls, and are not cut by the limit on those', async () => {
  const command = scenario('late', { findings: true, limits: { tracedCalls: 1 } });
  const result = await run(await sandbox({ files }), command, `${FINDINGS} calls { call }`);
  expect(result).toMatchObject({ calls: [], callsTruncated: false, findingsTruncated: false });
  expect(result.findings.map(brief)).toEqual([PAIRS.child[2], PAIRS.file[2], PAIRS.messages[2]]);
});

test('findings stay whole when the trace is cut, and say when they are cut themselves', async () => {
  const box = await sandbox({ files });
  const traced = (name) =>
    run(box, scenario(name, { trace: true, limits: { tracedCalls: 50 } }), FINDINGS);

  const late = await traced('late');
  expect(late).toMatchObject({ callsTruncated: true, findingsTruncated: false });
  expect(late.findings.map(brief)).toEqual([PAIRS.child[2], PAIRS.file[2], PAIRS.messages[2]]);

  const many = await traced('many');
  expect([many.findings.length, many.findingsTruncated]).toEqual([256, true]);
  expect(await traced('flood')).toMatchObject({
    verdict: 'OK',
    findings: [],
    findingsTruncated: true,
  });
});
