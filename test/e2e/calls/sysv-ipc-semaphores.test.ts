import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

const WHY = 'explanation';

async function withSet(values) {
  const box = await sandbox();
  const { ret: id } = await box.semget({ key: 7, count: values.length, flags: ['IPC_CREAT'] });
  const control = (cmd, args = {}) => box.semctl({ id, cmd, ...args }, WHY);
  await control('SETALL', { values });
  return { box, id, control, current: async () => (await control('GETALL')).values };
}

works('semget', 'makes a set of zeros, up to the largest that there can be', async () => {
  const box = await sandbox();
  const { results, roundTrips } = await box.batch([
    { semget: { key: 'IPC_PRIVATE', count: 32000, as: 's' } },
    { semctl: { id: 's', num: 31999, cmd: 'SETVAL', value: 32767 } },
    { semctl: { id: 's', cmd: 'GETALL' } },
  ]);
  expect(roundTrips).toBe(1);
  expect(results[0].trace).toMatch(/^semget\(IPC_PRIVATE, 32000, 0600\) = \d+$/);
  expect(results[2].values).toEqual([...Array(31999).fill(0), 32767]);
});

fails(
  'semget',
  'EINVAL',
  'for more semaphores than the set has, or a new set of none',
  async () => {
    const { box } = await withSet([0, 0]);
    expect((await box.semget({ key: 'IPC_PRIVATE', count: 0 }, WHY)).explanation).toContain(
      'A new semaphore set needs a count from 1',
    );
    const result = await box.semget({ key: 7, count: 3 }, WHY);
    expect(result.explanation).toContain('has 2 semaphores, and the call asked for 3');
    return result;
  },
);

works('semop', 'waits until all its operations can be done at once', async () => {
  const { box, id, control, current } = await withSet([1, 0]);
  const [taker, watcher] = [await box.spawn(), await box.spawn()];
  const ops = [0, 1].map((num) => ({ num, op: -1 }));
  const taking = await taker.semop({ id, ops, waitMs: 0 });
  const watching = await watcher.semop({ id, ops: [{ num: 0, op: 0 }], waitMs: 0 });

  expect([taking.state, watching.state]).toEqual(['BLOCKED', 'BLOCKED']);
  expect(await current()).toEqual([1, 0]);
  expect((await control('GETNCNT', { num: 1 })).ret).toBe(1);
  expect((await control('GETZCNT', { num: 0 })).ret).toBe(1);

  expect((await box.semop({ id, ops: [{ num: 1, op: 1 }] })).trace).toBe(
    `semop(${id}, [{sem_num=1, sem_op=1, sem_flg=0}], 1) = 0`,
  );
  expect([(await box.await(taking)).ret, (await box.await(watching)).ret]).toEqual([0, 0]);
  expect(await current()).toEqual([0, 0]);
  expect((await control('GETPID', { num: 1 })).ret).toBe(taker.pid);
});

test('SEM_UNDO is applied when a process exits or is killed, and only to its own operations', async () => {
  const { box, id, current } = await withSet([2, 2]);
  const ops = [
    { num: 0, op: -1, flags: ['SEM_UNDO'] },
    { num: 1, op: -1 },
  ];
  for (const name of ['exits', 'killed']) {
    await box.fork({ as: name });
    expect((await box.in(name).semop({ id, ops })).trace).toContain('sem_op=-1, sem_flg=SEM_UNDO');
  }
  expect(await current()).toEqual([0, 0]);

  await box.in('exits')._exit({ status: 0 });
  await box.waitpid({ pid: 'exits' });
  expect(await current()).toEqual([1, 0]);
  await box.kill({ pid: 'killed', signal: 'SIGKILL' });
  await box.waitpid({ pid: 'killed' });
  expect(await current()).toEqual([2, 0]);
});

fails('semop', 'EAGAIN', 'with IPC_NOWAIT, and EFBIG beyond the set', async () => {
  const { box, id } = await withSet([1]);
  expect(await box.semop({ id, ops: [{ num: 1, op: 1 }] }, WHY)).toMatchObject({
    errno: 'EFBIG',
    explanation: expect.stringContaining(
      'has 1 semaphore, numbered from 0, so there is no number 1',
    ),
  });
  expect((await box.semop({ id, ops: [] })).errno).toBe('EINVAL');
  await expect(box.semop({ id, ops: [{ num: 0, op: 70000 }] })).rejects.toThrow('16 bits');

  const result = await box.semop({ id, ops: [{ num: 0, op: -2, flags: ['IPC_NOWAIT'] }] }, WHY);
  expect(result.explanation).toContain('semaphore 0 to be at least 2');
  return result;
});

fails('semop', 'EINTR', 'when a signal is handled, even under SA_RESTART', async () => {
  const { box, id } = await withSet([0]);
  const other = await box.spawn();
  await other.sigaction({ signal: 'SIGUSR1', handler: 'RECORD', flags: ['SA_RESTART'] });
  const waiting = await other.semop({ id, ops: [{ num: 0, op: -1 }], waitMs: 0 });
  await box.kill({ pid: other.pid, signal: 'SIGUSR1' });
  return box.await(waiting);
});

works('semtimedop', 'takes a semaphore that is freed before the timeout', async () => {
  const { box, id, control, current } = await withSet([0]);
  const ops = [{ num: 0, op: -1 }];
  const waiting = await (
    await box.spawn()
  ).semtimedop({ id, ops, timeout: { sec: 600 }, waitMs: 0 });
  await control('SETVAL', { value: 3 });
  expect((await box.await(waiting)).trace).toContain('1, {tv_sec=600, tv_nsec=0}) = 0');
  expect(await current()).toEqual([2]);
});

fails('semtimedop', 'EAGAIN', 'once the timeout has passed', async () => {
  const { box, id } = await withSet([0]);
  return box.semtimedop({ id, ops: [{ num: 0, op: -1 }], timeout: { nsec: 1000 } });
});

works('semctl', 'takes every command', async () => {
  const { id, control } = await withSet([1, 2, 3]);
  expect((await control('SETVAL', { num: 1, value: 9 })).trace).toBe(
    `semctl(${id}, 1, SETVAL, 9) = 0`,
  );
  expect((await control('GETVAL', { num: 1 })).ret).toBe(9);
  expect((await control('GETALL')).trace).toBe(`semctl(${id}, 0, GETALL, [1, 9, 3]) = 0`);
  expect((await control('SETALL', { values: [4, 5, 6] })).trace).toContain('SETALL, [4, 5, 6]');
  expect((await control('GETNCNT')).ret).toBe(0);
  expect((await control('GETZCNT')).ret).toBe(0);
  const last = await control('GETPID');
  expect(last.ret).toBe(last.pid);

  const permissions = { uid: 1000, gid: 9, mode: '0644' };
  await control('IPC_SET', { status: { permissions } });
  const { status } = await control('IPC_STAT');
  expect(status).toMatchObject({
    permissions: { ...permissions, key: 7 },
    semaphores: 3,
    operationTime: 0,
  });
  expect(status.changeTime).toBeGreaterThan(0);

  expect((await control('IPC_INFO')).limits).toMatchObject({ maxValue: 32767, maxPerSet: 32000 });
  const info = await control('SEM_INFO');
  expect(info.usage).toEqual({ sets: 1, semaphores: 3 });
  for (const cmd of ['SEM_STAT', 'SEM_STAT_ANY']) {
    expect(await control(cmd, { id: info.ret })).toMatchObject({ ret: id, status });
  }
  await control('IPC_RMID');
  expect(await control('GETALL')).toMatchObject({ errno: 'EINVAL', values: null });
});

fails('semctl', 'ERANGE', 'for too few values, or one too large, and changes nothing', async () => {
  const { control, current } = await withSet([1, 2, 3]);
  expect((await control('SETVAL', { value: 32768 })).errno).toBe('ERANGE');
  expect((await control('GETVAL', { num: 3 })).explanation).toContain('there is no number 3');
  await expect(control('SETVAL')).rejects.toThrow('SETVAL takes value');

  const result = await control('SETALL', { values: [7, 7] });
  expect(result.explanation).toContain('has 3 semaphores, and SETALL was given only 2 values');
  expect(await current()).toEqual([1, 2, 3]);
  return result;
});
