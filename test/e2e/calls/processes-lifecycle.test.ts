import { expect } from '@jest/globals';
import { fails, forkChild, interrupt, sandbox, works } from '../support/index.js';

works('fork', 'gives a controlled child that shares offsets and copies the rest', async () => {
  const box = await sandbox({ files: [{ path: 'a', data: 'abcdef' }] });
  await box.open({ path: 'a', as: 'f' });
  await box.umask({ mask: '0027' });
  const forked = await box.fork({ as: 'child' });
  const child = box.in('child');

  expect(forked.trace).toBe(`fork() = ${forked.ret}`);
  expect((await child.getpid()).ret).toBe(forked.ret);
  expect((await child.getppid()).ret).toBe(forked.pid);
  expect((await child.read({ fd: 'f', count: 2 })).data.text).toBe('ab');
  expect((await child.umask({ mask: '0' })).previous).toBe('0027');
  await child.close({ fd: 'f' });

  expect((await box.read({ fd: 'f', count: 2 })).data.text).toBe('cd');
  expect((await box.umask({ mask: '0' })).previous).toBe('0027');
});

fails('fork', 'EAGAIN', 'beyond RLIMIT_NPROC', async () => {
  const box = await sandbox();
  await box.setrlimit({ resource: 'RLIMIT_NPROC', limit: { soft: 1, hard: 1 } });
  const result = await box.fork({}, 'explanation');
  expect(result.explanation).toContain('RLIMIT_NPROC allows user 1000 1 processes');
  return result;
});

works('_exit', 'ends the process, whose parent sees the low 8 bits', async () => {
  const box = await sandbox();
  const { results } = await box.batch([
    { fork: { as: 'child' } },
    { _exit: { process: 'child', status: 259 } },
    { waitpid: { pid: 'child' } },
  ]);
  expect(results[1]).toMatchObject({ state: 'ENDED', ret: null, trace: '_exit(259) = ?' });
  expect(results[2].status).toEqual({
    raw: 3 << 8,
    exitCode: 3,
    signal: null,
    stopSignal: null,
    continued: false,
    coreDumped: false,
  });
});

works('wait', 'blocks until any child ends', async () => {
  const box = await sandbox();
  await forkChild(box);
  const child = await forkChild(box);
  const blocked = await box.wait({ waitMs: 0 });
  expect(blocked).toMatchObject({ state: 'BLOCKED', status: null });

  await child._exit({ status: 7 });
  expect((await box.await(blocked)).trace).toBe(
    `wait([{WIFEXITED(s) && WEXITSTATUS(s) == 7}]) = ${child.pid}`,
  );
});

fails('wait', 'ECHILD', 'with no children', async () => (await sandbox()).wait());

works('waitpid', 'reports a stop, a continue and a fatal signal', async () => {
  const box = await sandbox();
  const { pid } = await forkChild(box);
  expect(await box.waitpid({ flags: ['WNOHANG'] })).toMatchObject({ ret: 0, status: null });

  await box.kill({ pid, signal: 'SIGSTOP' });
  expect((await box.waitpid({ pid, flags: ['WUNTRACED'] })).status).toMatchObject({
    stopSignal: 'SIGSTOP',
    exitCode: null,
    signal: null,
  });
  await box.kill({ pid, signal: 'SIGCONT' });
  expect((await box.waitpid({ pid, flags: ['WCONTINUED'] })).status).toMatchObject({
    continued: true,
    stopSignal: null,
    signal: null,
  });
  await box.kill({ pid, signal: 'SIGTERM' });
  expect((await box.waitpid({ pid })).trace).toBe(
    `waitpid(${pid}, [{WIFSIGNALED(s) && WTERMSIG(s) == SIGTERM}], 0) = ${pid}`,
  );
});

works('waitpid', 'chooses children by group', async () => {
  const box = await sandbox();
  const [inside, outside] = [await forkChild(box), await forkChild(box)];
  await outside.setpgid();
  await outside._exit({ status: 0 });
  expect((await box.waitpid({ pid: 0, flags: ['WNOHANG'] })).ret).toBe(0);

  await inside._exit({ status: 0 });
  expect((await box.waitpid({ pid: -outside.pid })).ret).toBe(outside.pid);
  expect((await box.waitpid({ pid: 0 })).ret).toBe(inside.pid);
});

fails('waitpid', 'ECHILD', 'for a process that is not its child', async () => {
  const box = await sandbox();
  return box.waitpid({ pid: (await box.spawn()).pid });
});

fails('waitpid', 'EINTR', 'when a handler runs', async () => {
  const box = await sandbox();
  await forkChild(box);
  return interrupt(box, () => box.waitpid({ waitMs: 0 }));
});

works('waitid', 'reports as SIGCHLD would, and with WNOWAIT leaves the zombie', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  const id = child.pid;
  expect(await box.waitid({ flags: ['WEXITED', 'WNOHANG'] })).toMatchObject({ ret: 0, info: null });

  await box.kill({ pid: id, signal: 'SIGSTOP' });
  expect((await box.waitid({ idType: 'P_PID', id, flags: ['WSTOPPED'] })).trace).toBe(
    `waitid(P_PID, ${id}, {si_signo=SIGCHLD, si_code=CLD_STOPPED, si_pid=${id}, si_uid=1000, si_status=SIGSTOP}, WSTOPPED) = 0`,
  );
  await box.kill({ pid: id, signal: 'SIGCONT' });
  await child._exit({ status: 9 });

  const info = { code: 'CLD_EXITED', pid: id, status: 9, statusSignal: null, value: null };
  expect((await box.waitid({ flags: ['WEXITED', 'WNOWAIT'] })).info).toMatchObject(info);
  expect((await box.waitid()).info).toMatchObject(info);
  expect((await box.waitid()).errno).toBe('ECHILD');
});

fails('waitid', 'EINVAL', 'with no change to wait for', async () =>
  (await sandbox()).waitid({ flags: ['WNOHANG'] }),
);

works('wait4', 'also reports what the child used', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  await child._exit({ status: 1 });
  const { ret, status, usage } = await box.wait4();
  expect([ret, status.exitCode]).toEqual([child.pid, 1]);
  expect(usage.minorFaults).toBeGreaterThan(0);
});

fails('wait4', 'EINVAL', "for waitid's WNOWAIT", async () =>
  (await sandbox()).wait4({ flags: ['WNOWAIT'] }),
);
