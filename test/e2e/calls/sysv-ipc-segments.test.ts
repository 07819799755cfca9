import { expect } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

const WHY = 'explanation';

async function withSegment() {
  const box = await sandbox();
  const made = await box.shmget({ key: 5, size: 100, flags: ['IPC_CREAT'], mode: '0604' });
  const status = async () => (await box.shmctl({ id: made.ret, cmd: 'IPC_STAT' })).status;
  return { box, id: made.ret, status };
}

works('shmget', 'makes a segment of the size asked for', async () => {
  const { box, id, status } = await withSegment();
  expect(await status()).toMatchObject({ size: 100, attachments: 0, removed: false });
  expect((await box.shmget({ key: 5, size: 0 })).ret).toBe(id);
  expect(
    (await box.shmget({ key: 6, size: 1, flags: ['IPC_CREAT', 'SHM_NORESERVE'] })).trace,
  ).toMatch(/^shmget\(0x6, 1, IPC_CREAT\|SHM_NORESERVE\|0600\) = \d+$/);
});

fails('shmget', 'EINVAL', 'for more than the segment has', async () => {
  const { box } = await withSegment();
  const result = await box.shmget({ key: 5, size: 101 }, WHY);
  expect(result.explanation).toContain('has 100 bytes and cannot grow, and the call asked for 101');
  return result;
});

works('shmat', 'lets unrelated processes share memory, one of them only to read', async () => {
  const { box, id, status } = await withSegment();
  const reader = await box.spawn({ uid: 1001, gid: 1001 });
  await box.shmat({ id, as: 'mine' });
  const attached = await reader.shmat({ id, flags: ['SHM_RDONLY'], as: 'theirs' });
  expect(attached.trace).toBe(`shmat(${id}, NULL, SHM_RDONLY) = 0x${attached.ret.toString(16)}`);
  expect(await status()).toMatchObject({ attachments: 2, lastPid: reader.pid });

  await box.writeMemory({ address: 'mine', offset: 1, data: 'hi' });
  expect((await reader.readMemory({ address: 'theirs', count: 4 })).data.text).toBe('\0hi\0');
  expect((await reader.writeMemory({ address: 'theirs', data: 'x' })).errno).toBe('EFAULT');

  const again = await box.shmat({
    id,
    address: 'mine',
    offset: 9,
    flags: ['SHM_RND', 'SHM_REMAP'],
  });
  expect(again.ret % 4096).toBe(0);
});

fails('shmat', 'EACCES', 'for writing to a segment that may only be read', async () => {
  const { box, id } = await withSegment();
  const result = await (await box.spawn({ uid: 1001, gid: 1001 })).shmat({ id }, WHY);
  expect(result.explanation).toContain('neither its owner nor in its group, so it gets r--');
  return result;
});

works('shmdt', 'unmaps a segment, and ends one that has been removed', async () => {
  const { box, id, status } = await withSegment();
  await box.shmat({ id, as: 'm' });
  await box.shmctl({ id, cmd: 'IPC_RMID' });
  expect(await status()).toMatchObject({ removed: true, permissions: { key: 0, mode: '0604' } });
  expect((await box.writeMemory({ address: 'm', data: 'x' })).ret).toBe(1);

  await box.shmdt({ address: 'm' });
  expect((await box.readMemory({ address: 'm', count: 1 })).errno).toBe('EFAULT');
  expect(await status()).toBeNull();
});

fails('shmdt', 'EINVAL', 'for an address inside a segment', async () => {
  const { box, id } = await withSegment();
  await box.shmat({ id, as: 'm' });
  const result = await box.shmdt({ address: 'm', offset: 8 }, WHY);
  expect(result.explanation).toContain('no segment attached at exactly 0x');
  return result;
});

works('shmctl', 'takes every command', async () => {
  const { box, id, status } = await withSegment();
  const control = (cmd, args) => box.shmctl({ id, cmd, ...args });
  const permissions = { uid: 1000, gid: 3, mode: '0660' };

  await control('IPC_SET', { status: { permissions } });
  await control('SHM_LOCK');
  expect(await status()).toMatchObject({ permissions, locked: true, removed: false });
  await control('SHM_UNLOCK');
  expect((await status()).locked).toBe(false);

  expect((await control('IPC_INFO')).limits).toMatchObject({ minSize: 1, maxSegments: 4096 });
  const info = await control('SHM_INFO');
  expect(info.usage).toEqual({ segments: 1, pages: 1, residentPages: 0, swappedPages: 0 });
  for (const cmd of ['SHM_STAT', 'SHM_STAT_ANY']) {
    expect(await control(cmd, { id: info.ret })).toMatchObject({ ret: id, status: { size: 100 } });
  }
  await control('IPC_RMID');
  expect((await control('SHM_INFO')).usage.segments).toBe(0);
});

fails('shmctl', 'EINVAL', 'for the -1 that a failed shmget bound', async () => {
  const box = await sandbox();
  await box.shmget({ key: 1, size: 1, as: 'segment' });
  const result = await box.shmctl({ id: 'segment', cmd: 'IPC_STAT' }, WHY);
  expect(result.explanation).toContain('It is what a failed call returns');
  return result;
});
