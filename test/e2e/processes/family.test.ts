import { expect, test } from '@jest/globals';
import { deliveriesTo, forkChild, sandbox } from '../support/index.js';

async function stateOf(box, pid) {
  const { processes } = await box.query('processes { pid ppid state }');
  return processes.find((each) => each.pid === pid);
}

test('a zombie stays, and can be signalled, until it is waited for', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  const { pid } = child;
  await child._exit({ status: 5 });

  expect((await stateOf(box, pid)).state).toBe('ZOMBIE');
  expect((await box.kill({ pid, signal: 'SIGKILL' })).ret).toBe(0);
  await expect(child.getpid()).rejects.toMatchObject({ code: 'PROCESS_GONE' });

  expect((await box.wait()).status.exitCode).toBe(5);
  expect(await stateOf(box, pid)).toBeUndefined();
  expect((await box.kill({ pid })).errno).toBe('ESRCH');
});

test('an orphan goes to PID 1, which reaps it', async () => {
  const box = await sandbox();
  const parent = await forkChild(box);
  const orphan = await forkChild(parent);
  await parent._exit({ status: 0 });
  expect(await stateOf(box, orphan.pid)).toMatchObject({ ppid: 1, state: 'IDLE' });

  await orphan._exit({ status: 0 });
  expect(await stateOf(box, orphan.pid)).toBeUndefined();
});

test.each([
  ['SIG_IGN', []],
  ['RECORD', ['SA_NOCLDWAIT', 'SA_RESTART']],
])('SIGCHLD set to %s %j leaves no zombie to wait for', async (handler, flags) => {
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGCHLD', handler, flags });
  const child = await forkChild(box);
  const blocked = await box.wait({ waitMs: 0 });
  expect((await child._exit({ status: 0 })).state).toBe('ENDED');
  expect((await box.await(blocked)).errno).toBe('ECHILD');
});

test('SIGCHLD tells of a stop, a continue and an exit', async () => {
  const box = await sandbox();
  const { pid } = await box.sigaction({
    signal: 'SIGCHLD',
    handler: 'RECORD',
    flags: ['SA_RESTART'],
  });
  const child = await forkChild(box);
  await box.kill({ pid: child.pid, signal: 'SIGSTOP' });
  await box.waitpid({ flags: ['WUNTRACED'] });

  // A call to a stopped process waits for it. Its return shows that the child has told of resuming.
  const held = await child.getpid({ waitMs: 0 });
  expect(held.state).toBe('BLOCKED');
  await box.kill({ pid: child.pid, signal: 'SIGCONT' });
  expect((await box.await(held)).ret).toBe(child.pid);
  await box.getpid();
  await child._exit({ status: 6 });
  await box.wait();

  expect(await deliveriesTo(box, pid, 'code pid status statusSignal')).toEqual([
    { code: 'CLD_STOPPED', pid: child.pid, status: 19, statusSignal: 'SIGSTOP' },
    { code: 'CLD_CONTINUED', pid: child.pid, status: 18, statusSignal: 'SIGCONT' },
    { code: 'CLD_EXITED', pid: child.pid, status: 6, statusSignal: null },
  ]);
});

test('a killed process answers ENDED and then PROCESS_GONE, and harms no other', async () => {
  const box = await sandbox();
  const [busy, idle] = [await forkChild(box), await forkChild(box)];
  const blocked = await busy.pause({ waitMs: 0 });
  for (const victim of [busy, idle]) {
    await box.kill({ pid: victim.pid, signal: 'SIGKILL' });
    expect((await box.waitpid({ pid: victim.pid })).status.signal).toBe('SIGKILL');
  }

  expect(await box.await(blocked)).toMatchObject({ state: 'ENDED', trace: 'pause() = ?' });
  for (const victim of [busy, idle]) {
    await expect(victim.getpid()).rejects.toMatchObject({ code: 'PROCESS_GONE' });
  }
});

test('the sandbox outlives its first process', async () => {
  const box = await sandbox();
  expect((await box.raise({ signal: 'SIGKILL' })).state).toBe('ENDED');
  await expect(box.getpid()).rejects.toMatchObject({ code: 'PROCESS_GONE' });
  expect((await (await box.spawn()).mkdir({ path: 'd' })).ret).toBe(0);
});

test('forking past the limit gives EAGAIN, and the sandbox can be inspected and destroyed', async () => {
  const box = await sandbox({ limits: { processes: 8 } });
  const forks = Array.from({ length: 20 }, () => ({ fork: {} }));
  const { results } = await box.batch(forks, { stopOnError: true, each: 'explanation' });

  expect(results.map(({ errno }) => errno)).toEqual([...Array(7).fill(null), 'EAGAIN']);
  expect(results.at(-1).explanation).toContain('has 8 processes, and its limits.processes');
  expect(await box.posix_spawn({ path: '/bin/sh', argv: ['sh'] })).toMatchObject({
    errno: 'EAGAIN',
    failedStep: 'fork',
  });
  await expect(box.spawn()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect((await box.query('processes { pid descriptors { fd } }')).processes).toHaveLength(8);
  expect(await box.tree()).toEqual([]);

  await box.in(results[0].ret)._exit({ status: 0 });
  expect((await box.fork()).errno).toBe('EAGAIN');
  await box.wait();
  expect((await box.fork()).errno).toBeNull();
  expect(await box.destroy()).toBe(true);
});

test('createProcess gives real ids, which decide what the process may do', async () => {
  const box = await sandbox({ uid: 0, gid: 0, files: [{ path: 'a', data: '', mode: '0640' }] });
  await box.chown({ path: 'a', gid: 30 });
  const member = await box.spawn({ uid: 10, gid: 20, groups: [30] });
  const stranger = await box.spawn({ uid: 10, gid: 20 });

  expect((await member.getresuid()).trace).toBe('getresuid([10], [10], [10]) = 0');
  expect((await member.getresgid()).trace).toBe('getresgid([20], [20], [20]) = 0');
  expect((await member.open({ path: 'a' })).ret).toBe(3);
  expect((await stranger.open({ path: 'a' })).errno).toBe('EACCES');
  expect((await stranger.setuid({ uid: 0 })).errno).toBe('EPERM');
});
