import { expect } from '@jest/globals';
import { deliveriesTo, fails, forkChild, NO_SUCH_PID, sandbox, works } from '../support/index.js';

works('getpid', 'returns the pid that /proc knows it by', async () => {
  const box = await sandbox();
  const { ret } = await box.getpid();
  expect((await box.readlink({ path: '/proc/self' })).data.text).toBe(String(ret));
});

works('getppid', 'returns the parent, and 1 once that has ended', async () => {
  const parent = await (await sandbox()).spawn();
  const child = await forkChild(parent);
  expect((await child.getppid()).ret).toBe(parent.pid);
  await parent._exit({ status: 0 });
  expect((await child.getppid()).ret).toBe(1);
});

works('getpgrp', 'returns the group, which a new process leads and a child inherits', async () => {
  const leader = await (await sandbox()).spawn();
  expect((await leader.getpgrp()).ret).toBe(leader.pid);
  expect((await (await forkChild(leader)).getpgrp()).ret).toBe(leader.pid);
});

works('getpgid', "returns another process's group", async () => {
  const box = await sandbox();
  const { pid } = await box.spawn();
  expect((await box.getpgid({ pid })).trace).toBe(`getpgid(${pid}) = ${pid}`);
});

fails('getpgid', 'ESRCH', 'for no such process', async () =>
  (await sandbox()).getpgid({ pid: NO_SUCH_PID }),
);

works('setpgid', 'starts a group, and moves a child into it', async () => {
  const box = await sandbox();
  const [first, second] = [await forkChild(box), await forkChild(box)];
  await first.setpgid();
  await box.setpgid({ pid: second.pid, pgid: first.pid });
  expect((await second.getpgrp()).ret).toBe(first.pid);
});

fails('setpgid', 'EPERM', 'for no such group, a session leader or another session', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  const grandchild = await forkChild(child);
  const why = async (args) => (await child.setpgid(args, 'explanation')).explanation;

  expect(await why({ pgid: NO_SUCH_PID })).toContain(`There is no group ${NO_SUCH_PID}`);
  await child.setsid();
  expect(await why({})).toContain('leads a session');
  expect(await why({ pid: grandchild.pid })).toContain('in another session');
  return child.setpgid();
});

fails('setpgid', 'EACCES', 'for a child that has run a program', async () => {
  const box = await sandbox();
  await box.posix_spawn({ path: '/bin/sleep', argv: ['sleep', '600'], as: 'child' });
  return box.setpgid({ pid: 'child' });
});

works('setsid', 'makes the caller lead a new session and group', async () => {
  const child = await forkChild(await sandbox());
  expect((await child.setsid()).ret).toBe(child.pid);
  expect((await child.getpgrp()).ret).toBe(child.pid);
});

fails('setsid', 'EPERM', 'for a group leader', async () => {
  const result = await (await sandbox()).setsid({}, 'explanation');
  expect(result.explanation).toContain(`Process ${result.pid} leads a process group`);
  return result;
});

works('getsid', 'returns the session, which a child shares until it leaves', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  expect((await child.getsid()).ret).toBe((await box.getsid()).ret);
  await child.setsid();
  expect((await box.getsid({ pid: child.pid })).ret).toBe(child.pid);
});

fails('getsid', 'ESRCH', 'for no such process', async () =>
  (await sandbox()).getsid({ pid: NO_SUCH_PID }),
);

works('uname', 'names the kernel and the sandbox', async () => {
  const { system, trace } = await (await sandbox()).uname();
  expect(system.machine).toMatch(/^(x86_64|aarch64)$/);
  expect(trace).toBe('uname({sysname="Linux", nodename="sandbox", ...}) = 0');
});

works('gettid', 'is the pid, in a process with one thread', async () => {
  const child = await forkChild(await sandbox());
  expect((await child.gettid()).ret).toBe(child.pid);
});

works('prctl', 'names the process', async () => {
  const box = await sandbox();
  await box.prctl({ option: 'PR_SET_NAME', name: 'a name of many letters' });
  expect(await box.prctl({ option: 'PR_GET_NAME' })).toMatchObject({
    name: 'a name of many ',
    trace: 'prctl(PR_GET_NAME, "a name of many ") = 0',
  });
  expect((await box.query('processes { name }')).processes).toContainEqual({
    name: 'a name of many ',
  });
});

works(
  'prctl',
  'lets a process adopt an orphan, which is told that its parent has ended',
  async () => {
    const box = await sandbox();
    await box.prctl({ option: 'PR_SET_CHILD_SUBREAPER', enabled: true });
    expect((await box.prctl({ option: 'PR_GET_CHILD_SUBREAPER' })).enabled).toBe(true);
    const parent = await forkChild(box);
    const orphan = await forkChild(parent);
    await orphan.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
    expect((await orphan.prctl({ option: 'PR_GET_PDEATHSIG' })).signal).toBeNull();
    await orphan.prctl({ option: 'PR_SET_PDEATHSIG', signal: 'SIGUSR1' });
    expect((await orphan.prctl({ option: 'PR_GET_PDEATHSIG' })).signal).toBe('SIGUSR1');

    await parent._exit({ status: 0 });
    const { pid } = await box.wait();
    expect((await orphan.getppid()).ret).toBe(pid);
    expect(await deliveriesTo(box, orphan.pid)).toEqual([{ signal: 'SIGUSR1' }]);
  },
);

fails('prctl', 'EINVAL', 'for undoing PR_SET_NO_NEW_PRIVS', async () => {
  const box = await sandbox();
  await box.prctl({ option: 'PR_SET_NO_NEW_PRIVS', enabled: true });
  expect((await box.prctl({ option: 'PR_GET_NO_NEW_PRIVS' })).ret).toBe(1);
  return box.prctl({ option: 'PR_SET_NO_NEW_PRIVS', enabled: false });
});
