import { expect, test } from '@jest/globals';
import { fails, forkChild, NO_SUCH_PID, sandbox, works } from '../support/index.js';

/** "pidfd" refers to the child. */
async function withChild() {
  const box = await sandbox({ files: [{ path: 'a', data: 'hello' }] });
  const child = await forkChild(box);
  await box.pidfd_open({ pid: child.pid, as: 'pidfd' });
  return { box, child };
}

works('pidfd_open', 'gives a descriptor to poll and to wait on', async () => {
  const { box, child } = await withChild();
  const blocked = await box.poll({ fds: [{ fd: 'pidfd' }], waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await child._exit({ status: 7 });

  expect((await box.await(blocked)).ret).toBe(1);
  const { info } = await box.waitid({ idType: 'P_PIDFD', id: 'pidfd' });
  expect(info).toMatchObject({ pid: child.pid, status: 7 });
});

fails('pidfd_open', 'ESRCH', 'for a missing process', async () =>
  (await sandbox()).pidfd_open({ pid: NO_SUCH_PID }),
);

works('pidfd_send_signal', 'ends the process', async () => {
  const { box } = await withChild();
  const { trace } = await box.pidfd_send_signal({ pidfd: 'pidfd', signal: 'SIGTERM' });
  expect(trace).toBe('pidfd_send_signal(3, SIGTERM, NULL, 0) = 0');
  expect((await box.wait({ waitMs: 30_000 })).status.signal).toBe('SIGTERM');
});

fails('pidfd_send_signal', 'ESRCH', 'once the process has been waited for', async () => {
  const { box, child } = await withChild();
  await child._exit({ status: 0 });
  await box.wait();
  return box.pidfd_send_signal({ pidfd: 'pidfd' });
});

works('pidfd_getfd', "shares a child's open file description", async () => {
  const { box, child } = await withChild();
  await child.open({ path: 'a', as: 'theirs' });
  await box.pidfd_getfd({ pidfd: 'pidfd', targetFd: 'theirs', as: 'ours' });
  expect((await box.read({ fd: 'ours', count: 2 })).data.text).toBe('he');
  expect((await child.read({ fd: 'theirs', count: 9 })).data.text).toBe('llo');
});

fails('pidfd_getfd', 'EBADF', 'for a descriptor that the process lacks', async () =>
  (await withChild()).box.pidfd_getfd({ pidfd: 'pidfd', targetFd: 3 }),
);

fails('pidfd_getfd', 'EPERM', "for another user's process", async () => {
  const box = await sandbox();
  await box.pidfd_open({ pid: (await box.spawn({ uid: 2000, gid: 2000 })).pid, as: 'pidfd' });
  return box.pidfd_getfd({ pidfd: 'pidfd', targetFd: 0 });
});

test("the calls that act on another process refuse the sandbox's first, even to root", async () => {
  const box = await sandbox({ uid: 0, gid: 0 });
  const { cpus } = await box.sched_getaffinity();
  await box.pidfd_open({ pid: 1, as: 'helper' });
  const { results } = await box.batch([
    { pidfd_getfd: { pidfd: 'helper', targetFd: 0 } },
    { prlimit: { pid: 1, resource: 'RLIMIT_NOFILE' } },
    { sched_setaffinity: { pid: 1, cpus } },
  ]);
  expect(results.map(({ errno }) => errno)).toEqual(['EPERM', 'EPERM', 'EPERM']);

  // The kernel drops these.
  await box.pidfd_send_signal({ pidfd: 'helper', signal: 'SIGKILL' });
  await box.tgkill({ pid: 1, tid: 1, signal: 'SIGSTOP' });
  expect((await box.getppid()).ret).toBe(1);
});
