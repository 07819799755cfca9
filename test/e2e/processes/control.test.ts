import { expect, test } from '@jest/globals';
import { forkChild, program, runInChild, sandbox, schema } from '../support/index.js';

const EVERY_SIGNAL = schema
  .getType('Signal')
  .getValues()
  .map(({ name }) => name);

const UPHEAVALS = {
  'dup2 over every number': Array.from({ length: 1024 }, (_, newFd) => ({
    dup2: { oldFd: 0, newFd },
  })),
  'closing every descriptor': [{ close_range: { first: 0 } }],
  'RLIMIT_NOFILE 0': [{ setrlimit: { resource: 'RLIMIT_NOFILE', limit: { soft: 0, hard: 0 } } }],
  chroot: [{ mkdir: { path: 'jail' } }, { chroot: { path: 'jail' } }, { chdir: { path: '/' } }],
  setuid: [{ setgid: { gid: 7 } }, { setuid: { uid: 7 } }],
  'blocking all signals': [{ sigprocmask: { signals: EVERY_SIGNAL } }],
};

test.each([...Object.entries(UPHEAVALS), ['all of those', Object.values(UPHEAVALS).flat()]])(
  'a process stays controllable after %s',
  async (_name, calls) => {
    const box = await sandbox({ uid: 0, gid: 0 });
    const { results } = await box.batch(calls);
    expect(results.filter(({ errno }) => errno !== null)).toEqual([]);

    // Memory goes in and out, and it can still fork, block and be woken.
    await box.sigaction({ signal: 'SIGHUP', handler: 'SIG_IGN', mask: ['SIGINT'] });
    const child = await forkChild(box);
    expect((await child.sigaction({ signal: 'SIGHUP' })).previous.mask).toEqual(['SIGINT']);
    const blocked = await box.wait({ waitMs: 0 });
    expect(blocked.state).toBe('BLOCKED');
    await child._exit({ status: 3 });
    expect((await box.await(blocked)).status.exitCode).toBe(3);
  },
);

const prober = program(
  'probe',
  `#include <errno.h>
   #include <stdio.h>
   #include <string.h>
   #include <sys/ptrace.h>
   #include <sys/resource.h>
   #include <sys/uio.h>
   static void report(const char *name, long result) {
     printf("%s %s\\n", name, result < 0 ? strerrorname_np(errno) : "allowed");
   }
   int main(void) {
     char byte;
     struct iovec one = {&byte, 1};
     report("prlimit", prlimit(1, RLIMIT_NOFILE, &(struct rlimit){0, 0}, NULL));
     report("ptrace", ptrace(PTRACE_SEIZE, 1, 0, 0));
     report("process_vm_readv", process_vm_readv(1, &one, 1, &one, 1, 0));
   }`,
);

test('root in a sandbox cannot signal, limit, slow or read the helper', async () => {
  const box = await sandbox({ uid: 0, gid: 0, files: [prober] });
  for (const signal of EVERY_SIGNAL) {
    await box.kill({ pid: 1, signal });
  }
  expect((await box.setpriority({ who: 1, priority: 19 })).errno).toBe('EPERM');
  expect((await box.sched_setscheduler({ pid: 1, policy: 'SCHED_IDLE' })).errno).toBe('EPERM');
  for (const path of ['mem', 'fd/0', 'fd/1', 'root', 'exe']) {
    expect((await box.open({ path: `/proc/1/${path}` })).errno).toBe('EACCES');
  }

  const { stdout } = await runInChild(box, (child) => child.execv({ path: 'probe', argv: ['p'] }));
  expect(stdout).toBe('prlimit EPERM\nptrace EPERM\nprocess_vm_readv EPERM\n');
});
