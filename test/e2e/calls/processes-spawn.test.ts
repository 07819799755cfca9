import { expect, test } from '@jest/globals';
import { fails, program, sandbox, works } from '../support/index.js';

const shell = (command) => ({ path: '/bin/sh', argv: ['sh', '-c', command] });

const state = program(
  'state',
  `#include <fcntl.h>
   #include <sched.h>
   #include <signal.h>
   #include <stdio.h>
   #include <unistd.h>
   static int ignores(int number) { return signal(number, SIG_DFL) == SIG_IGN; }
   int main(void) {
     sigset_t mask;
     sigprocmask(SIG_BLOCK, NULL, &mask);
     printf("group=%d session=%d euid=%d egid=%d batch=%d blocked=%d ignored=%d%d",
            getpgrp() == getpid(), getsid(0) == getpid(), geteuid(), getegid(),
            sched_getscheduler(0) == SCHED_BATCH, sigismember(&mask, SIGUSR1),
            ignores(SIGINT), ignores(SIGQUIT));
     for (int fd = 3; fd < 10; fd++) if (fcntl(fd, F_GETFD) >= 0) printf(" fd%d", fd);
     puts("");
   }`,
);

works(
  'posix_spawn',
  'applies file actions in order, and binds the pid within a batch',
  async () => {
    const box = await sandbox({ files: [{ path: 'd/in', data: 'hello\n' }] });
    const fileActions = [
      { chdir: { path: 'd' } },
      { open: { fd: 0, path: 'in' } },
      { dup2: { oldFd: 'out', newFd: 1 } },
      { close: { fd: 50 } },
      { fchdir: { fd: 'tmp' } },
    ];
    const { results } = await box.batch([
      { creat: { path: 'out', as: 'out' } },
      { open: { path: '/tmp', as: 'tmp' } },
      { posix_spawn: { ...shell('cat; pwd; exit 4'), fileActions, as: 'child' } },
      { waitpid: { pid: 'child', waitMs: 30_000 } },
    ]);

    const [, , spawned, waited] = results;
    expect(spawned).toMatchObject({ ret: 0, child: waited.ret, failedStep: null });
    expect(spawned.trace).toBe(
      'posix_spawn("/bin/sh", ..., NULL, ["sh", "-c", "cat; pwd; exit 4"], ... /* 3 vars */) = 0',
    );
    expect(waited.status.exitCode).toBe(4);
    expect(await box.text('/work/out')).toBe('hello\n/tmp\n');
  },
);

works('posix_spawn', 'applies attributes, and only those given', async () => {
  const box = await sandbox({ uid: 0, gid: 0, files: [state] });
  await box.batch([
    { sigaction: { signal: 'SIGINT', handler: 'SIG_IGN' } },
    { sigaction: { signal: 'SIGQUIT', handler: 'SIG_IGN' } },
    { open: { path: '.', flags: ['O_RDONLY', 'O_CLOEXEC'] } },
    { open: { path: '.' } },
    { setegid: { gid: 6 } },
    { seteuid: { uid: 5 } },
  ]);
  const run = async (more) => {
    await box.posix_spawn({ path: 'state', argv: ['state'], ...more });
    await box.wait({ waitMs: 30_000 });
  };

  await run({});
  await run({
    attributes: { pgid: 0, resetIds: true, policy: 'SCHED_BATCH', mask: ['SIGUSR1'] },
    fileActions: [{ dup2: { oldFd: 3, newFd: 3 } }, { closefrom: { fd: 4 } }],
  });
  await run({
    attributes: { newSession: true, priority: 0, defaultSignals: ['SIGINT', 'SIGKILL'] },
    fileActions: [{ open: { fd: 8, path: '.' } }, { close: { fd: 4 } }],
  });
  expect((await box.query('stdout { text }')).stdout.text.split('\n')).toEqual([
    'group=0 session=0 euid=5 egid=6 batch=0 blocked=0 ignored=11 fd4',
    'group=1 session=0 euid=0 egid=0 batch=1 blocked=1 ignored=11 fd3',
    'group=1 session=1 euid=5 egid=6 batch=0 blocked=0 ignored=01 fd8',
    '',
  ]);
});

works('posix_spawn', 'blocks for as long as a file action does', async () => {
  const box = await sandbox();
  const writer = await box.spawn();
  await box.mkfifo({ path: 'fifo' });
  const fileActions = [{ open: { fd: 0, path: 'fifo' } }];
  const blocked = await box.posix_spawn({ ...shell('true'), fileActions, waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await expect(box.getpid()).rejects.toMatchObject({ code: 'PROCESS_BUSY' });

  await writer.open({ path: 'fifo', flags: ['O_WRONLY'] });
  const { child } = await box.await(blocked, { waitMs: 30_000 });
  expect((await box.wait({ waitMs: 30_000 })).ret).toBe(child);
});

fails('posix_spawn', 'ENOENT', 'for a missing program, and leaves no child', async () => {
  const box = await sandbox();
  const result = await box.posix_spawn({ path: 'nothing', argv: ['n'], as: 'pid' }, 'explanation');
  expect(result).toMatchObject({ child: null, failedStep: 'execve' });
  expect(result.explanation).toContain('"/work/nothing" does not exist');
  expect((await box.waitpid({ pid: 'pid' })).trace).toMatch(/^waitpid\(-1, .* ECHILD/);
  return result;
});

fails('posix_spawn', 'EBADF', 'when a file action does, and says which', async () => {
  const box = await sandbox();
  const fileActions = [{ close: { fd: 9 } }, { close: { fd: 1_000_000 } }];
  const result = await box.posix_spawn({ ...shell('true'), fileActions }, 'explanation');
  expect(result.explanation).toContain('failed with EBADF at fileActions[1].close');
  return result;
});

test('posix_spawn refuses a file action that cannot be sent before it forks', async () => {
  const box = await sandbox();
  const actions = [
    {},
    { close: { fd: 1 }, chdir: { path: '/' } },
    { close: { fd: 'unbound' } },
    { chdir: { path: 'a\0' } },
  ];
  for (const action of actions) {
    await expect(
      box.posix_spawn({ ...shell('true'), fileActions: [action] }),
    ).rejects.toMatchObject({ code: 'BAD_USER_INPUT' });
  }
  expect((await box.wait()).errno).toBe('ECHILD');
});
