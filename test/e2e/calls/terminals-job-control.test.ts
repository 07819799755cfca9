import { expect, test } from '@jest/globals';
import { fails, works } from '../support/index.js';
import { withTerminal } from '../support/terminals.js';

const WHY = 'explanation';
const SLAVE = { fd: 'slave' };

/** The first process keeps the master. A shell leads the slave's session, with a background job. */
async function withSession() {
  const terminal = await withTerminal();
  const { box } = terminal;
  const { results } = await box.batch([
    { fork: { as: 'shell' } },
    { close: { process: 'shell', fd: 'master' } },
    { setsid: { process: 'shell' } },
    { ioctl: { process: 'shell', ...SLAVE, request: 'TIOCSCTTY' } },
    { fork: { process: 'shell', as: 'job' } },
    { setpgid: { process: 'job' } },
  ]);
  const [shell, job] = [results[0], results[4]].map(({ ret }) => ({ ...box.in(ret), pid: ret }));
  return {
    ...terminal,
    shell,
    job,
    foreground: () => shell.tcsetpgrp({ ...SLAVE, pgid: 'job' }),
    jobStatus: async () => (await shell.waitpid({ pid: 'job', flags: ['WUNTRACED'] })).status,
  };
}

async function signalsOf(box, { pid }) {
  const { processes } = await box.query('processes { pid signals }');
  return processes.find((each) => each.pid === pid).signals;
}

works('tcgetsid', 'gives the session that took the terminal', async () => {
  const { box, shell, job } = await withSession();
  expect((await job.tcgetsid(SLAVE)).ret).toBe(shell.pid);
  expect((await box.ioctl({ fd: 'master', request: 'TIOCGSID' })).value).toBe(shell.pid);
  expect((await job.open({ path: '/dev/tty' })).errno).toBeNull();
});

fails('tcgetsid', 'ENOTTY', 'after TIOCNOTTY', async () => {
  const { job } = await withSession();
  await job.ioctl({ ...SLAVE, request: 'TIOCNOTTY' });
  expect(await job.open({ path: '/dev/tty' }, WHY)).toMatchObject({
    errno: 'ENXIO',
    explanation: expect.stringContaining('no controlling terminal'),
  });
  return job.tcgetsid(SLAVE);
});

works('tcgetpgrp', 'follows the foreground group', async () => {
  const { shell, job } = await withSession();
  expect((await job.tcgetpgrp(SLAVE)).trace).toBe(`tcgetpgrp(4) = ${shell.pid}`);
  await shell.ioctl({ ...SLAVE, request: 'TIOCSPGRP', pgid: 'job' });
  expect((await job.tcgetpgrp(SLAVE)).ret).toBe(job.pid);
  expect((await job.ioctl({ ...SLAVE, request: 'TIOCGPGRP' })).value).toBe(job.pid);
});

fails('tcgetpgrp', 'ENOTTY', "for a terminal that is not the process's own", async () => {
  const { box } = await withSession();
  const result = await box.tcgetpgrp(SLAVE, WHY);
  expect(result.explanation).toContain('is a terminal, but job control works only on');
  return result;
});

works('tcsetpgrp', 'chooses who ^Z stops and ^C ends', async () => {
  const { type, shell, job, foreground, jobStatus } = await withSession();
  expect((await foreground()).trace).toBe(`tcsetpgrp(4, ${job.pid}) = 0`);
  const reading = await job.read({ ...SLAVE, count: 9, waitMs: 0 });

  await type('\x1a');
  expect((await jobStatus()).stopSignal).toBe('SIGTSTP');
  await shell.kill({ pid: 'job', signal: 'SIGCONT' });
  await type('\x03');
  expect((await jobStatus()).signal).toBe('SIGINT');
  expect((await shell.await(reading)).state).toBe('ENDED');
});

fails('tcsetpgrp', 'EPERM', 'for a group in another session', async () => {
  const { box, shell } = await withSession();
  const result = await shell.tcsetpgrp({ ...SLAVE, pgid: (await box.getpid()).ret }, WHY);
  expect(result.explanation).toContain(`not in the caller's session, which is ${shell.pid}`);
  return result;
});

test('TIOCSCTTY is for the leader of a session, and for a terminal that is free', async () => {
  const { box } = await withSession();
  const child = box.in((await box.fork()).ret);
  const take = () => child.ioctl({ ...SLAVE, request: 'TIOCSCTTY', arg: 1 }, WHY);
  expect((await take()).explanation).toContain('Call setsid first');
  await child.setsid();
  expect(await take()).toMatchObject({
    errno: 'EPERM',
    explanation: expect.stringContaining('already controls another session'),
  });
});

test('a background reader is stopped by SIGTTIN, and reads once it is in the foreground', async () => {
  const { type, shell, job, foreground, jobStatus } = await withSession();
  const reading = await job.read({ ...SLAVE, count: 9, waitMs: 0 });
  expect(reading.state).toBe('BLOCKED');
  expect((await jobStatus()).stopSignal).toBe('SIGTTIN');

  await foreground();
  await shell.kill({ pid: 'job', signal: 'SIGCONT' });
  await type('fg\n');
  expect((await job.await(reading)).data.text).toBe('fg\n');
});

test('a background reader that ignores SIGTTIN gets EIO', async () => {
  const { shell, job } = await withSession();
  await job.sigaction({ signal: 'SIGTTIN', handler: 'SIG_IGN' });
  expect(await job.read({ ...SLAVE, count: 1 }, WHY)).toMatchObject({
    errno: 'EIO',
    explanation: expect.stringContaining(`foreground group is ${shell.pid}`),
  });
});

test('a background job gets SIGTTOU for changing the settings, and for writing under TOSTOP', async () => {
  const { shell, job, foreground, jobStatus } = await withSession();
  expect((await job.write({ ...SLAVE, data: 'x' })).ret).toBe(1);
  const setting = await job.tcsetattr({
    ...SLAVE,
    attributes: { localFlags: ['TOSTOP'] },
    waitMs: 0,
  });
  expect((await jobStatus()).stopSignal).toBe('SIGTTOU');
  await foreground();
  await shell.kill({ pid: 'job', signal: 'SIGCONT' });
  expect((await job.await(setting)).ret).toBe(0);

  await job.tcsetpgrp({ ...SLAVE, pgid: 'shell' });
  await job.write({ ...SLAVE, data: 'x', waitMs: 0 });
  expect((await jobStatus()).stopSignal).toBe('SIGTTOU');
});

test('a new window size, and TIOCSIG, signal the foreground group alone', async () => {
  const { box, shell, job, foreground } = await withSession();
  await foreground();
  for (const signal of ['SIGWINCH', 'SIGQUIT']) {
    await shell.sigaction({ signal, handler: 'RECORD' });
    await job.sigaction({ signal, handler: 'RECORD' });
  }
  await box.ioctl({ fd: 'master', request: 'TIOCSWINSZ', windowSize: { rows: 9, columns: 9 } });
  expect(await signalsOf(box, job)).toEqual(['SIGWINCH']);
  await box.ioctl({ fd: 'master', request: 'TIOCSIG', signal: 'SIGQUIT' });
  expect(await signalsOf(box, job)).toEqual(['SIGWINCH', 'SIGQUIT']);
  expect(await signalsOf(box, shell)).toEqual([]);
});

test('closing the master hangs up the shell, and then its foreground job', async () => {
  const { box, job, foreground } = await withSession();
  await foreground();
  await job.sigaction({ signal: 'SIGHUP', handler: 'RECORD' });
  await box.close({ fd: 'master' });

  expect((await box.waitpid({ pid: 'shell' })).status.signal).toBe('SIGHUP');
  expect(await signalsOf(box, job)).toEqual(['SIGHUP']);
  expect((await job.read({ ...SLAVE, count: 1 })).ret).toBe(0);
  expect(await job.write({ ...SLAVE, data: 'x' }, WHY)).toMatchObject({
    errno: 'EIO',
    explanation: expect.stringContaining('its master was closed'),
  });
});
