import { expect, test } from '@jest/globals';
import { deliveriesTo, forkChild, interrupt, runInChild, sandbox } from '../support/index.js';

test('a handler interrupts a blocked read with EINTR', async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  const result = await interrupt(box, () => box.read({ fd: 'p.0', count: 1, waitMs: 0 }));
  expect(result.errno).toBe('EINTR');
  expect(result.explanation).toContain('SA_RESTART lets most calls go on');
});

test('under SA_RESTART the handler runs and the read goes on', async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  const reader = await forkChild(box);
  await reader.sigaction({ signal: 'SIGUSR1', handler: 'RECORD', flags: ['SA_RESTART'] });
  const blocked = await reader.read({ fd: 'p.0', count: 9, waitMs: 0 });

  await box.kill({ pid: reader.pid, signal: 'SIGUSR1' });
  expect(await deliveriesTo(box, reader.pid)).toEqual([{ signal: 'SIGUSR1' }]);
  expect((await box.await(blocked, { waitMs: 0 })).state).toBe('BLOCKED');
  await box.write({ fd: 'p.1', data: 'late' });
  expect((await box.await(blocked)).data.text).toBe('late');
});

test('a stop and a continue do not disturb a blocked call', async () => {
  const box = await sandbox();
  const child = await forkChild(box);
  const blocked = await child.nanosleep({ time: { sec: 1000 }, waitMs: 0 });
  await box.kill({ pid: child.pid, signal: 'SIGSTOP' });
  await box.waitpid({ flags: ['WUNTRACED'] });
  await box.kill({ pid: child.pid, signal: 'SIGCONT' });
  expect((await box.await(blocked, { waitMs: 0 })).state).toBe('BLOCKED');
});

test('hundreds of real-time signals are each delivered, in order, with their values', async () => {
  const box = await sandbox();
  const { pid } = await box.sigaction({ signal: 'SIGRTMIN', handler: 'RECORD' });
  const values = Array.from({ length: 300 }, (_, index) => index);
  await box.batch([
    { sigprocmask: { signals: ['SIGRTMIN'] } },
    ...values.map((value) => ({ sigqueue: { pid, signal: 'SIGRTMIN', value } })),
    { sigprocmask: { how: 'SIG_SETMASK', signals: [] } },
  ]);
  expect((await deliveriesTo(box, pid, 'value')).map(({ value }) => value)).toEqual(values);
});

test('the lowest pending real-time signal is taken first', async () => {
  const box = await sandbox();
  const signals = ['SIGRTMAX', 'SIGRTMIN_1', 'SIGRTMIN'];
  const { results } = await box.batch([
    { sigprocmask: { signals } },
    ...signals.map((signal) => ({ raise: { signal } })),
    ...signals.map(() => ({ sigwaitinfo: { signals } })),
  ]);
  expect(results.slice(-3).map(({ info }) => info.signal)).toEqual(signals.toReversed());
});

test('a write to a broken pipe ends the process, or gives EPIPE if SIGPIPE is dealt with', async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  await box.close({ fd: 'p.0' });
  const write = { fd: 'p.1', data: 'x' };
  expect((await (await forkChild(box)).write(write)).state).toBe('ENDED');
  expect((await box.wait()).status.signal).toBe('SIGPIPE');

  for (const handler of ['SIG_IGN', 'RECORD']) {
    await box.sigaction({ signal: 'SIGPIPE', handler });
    expect((await box.write(write)).errno).toBe('EPIPE');
  }
  expect(await deliveriesTo(box, (await box.getpid()).ret)).toEqual([{ signal: 'SIGPIPE' }]);
});

test('a timer interrupts a blocked call', async () => {
  const box = await sandbox();
  const { pid } = await box.sigaction({ signal: 'SIGALRM', handler: 'RECORD' });
  await box.pipe({ as: 'p' });
  // It repeats, so that an expiry before the read does no harm.
  await box.setitimer({ setting: { value: { usec: 20_000 }, interval: { usec: 20_000 } } });
  expect((await box.read({ fd: 'p.0', count: 1, waitMs: 30_000 })).errno).toBe('EINTR');
  await box.setitimer({ setting: {} });
  expect(await deliveriesTo(box, pid, 'signal code')).toContainEqual({
    signal: 'SIGALRM',
    code: 'SI_KERNEL',
  });
});

test('fork keeps handlers, and exec keeps only the mask and what is ignored', async () => {
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGHUP', handler: 'RECORD' });
  await box.sigaction({ signal: 'SIGINT', handler: 'SIG_IGN' });
  await box.sigprocmask({ signals: ['SIGQUIT'] });
  const { stdout } = await runInChild(box, async (child) => {
    await child.raise({ signal: 'SIGHUP' });
    expect(await deliveriesTo(box, child.pid)).toEqual([{ signal: 'SIGHUP' }]);
    return child.execvp({ file: 'cat', argv: ['cat', '/proc/self/status'] });
  });
  expect(stdout).toMatch(/SigBlk:\t0+4\nSigIgn:\t0+2\nSigCgt:\t0+\n/);
});

test('a batch records every one of many signals without pausing', async () => {
  const box = await sandbox();
  await box.sigaction({ signal: 'SIGUSR1', handler: 'RECORD' });
  const batch = await box.batch(Array(300).fill({ raise: { signal: 'SIGUSR1' } }));

  expect(batch.roundTrips).toBe(1);
  expect((await box.query('processes { signals }')).processes[0].signals).toHaveLength(300);
});
