import { expect, test } from '@jest/globals';
import { fails, program, sandbox, works } from '../support/index.js';

const WHY = 'explanation';

async function withQueue(mode = '0600') {
  const box = await sandbox();
  const { ret } = await box.msgget({ key: 0x1234, flags: ['IPC_CREAT'], mode, as: 'q' });
  return { box, id: ret };
}

works('ftok', 'gives the key that the C library gives, and binds it', async () => {
  const source = `#include <stdio.h>
#include <sys/ipc.h>
int main(void) { printf("%d", ftok("/work/ftok", 0x1c8)); }`;
  const box = await sandbox({ files: [program('ftok', source)] });
  const { results } = await box.batch([
    { ftok: { path: 'ftok', projectId: 0x1c8, as: 'key' } },
    { msgget: { key: 'key', flags: ['IPC_CREAT'] } },
    { execve: { path: 'ftok', argv: ['ftok'], process: (await box.fork()).ret } },
    { waitpid: {} },
  ]);
  const key = results[0].ret;

  expect(results[0].trace).toMatch(/^ftok\("ftok", 456\) = 0xc8[0-9a-f]{6}$/);
  expect(await box.query('stdout { text } ipcObjects { key }')).toEqual({
    stdout: { text: String(key) },
    ipcObjects: [{ key }],
  });
});

fails('ftok', 'ENOENT', 'for a file that does not exist', async () =>
  (await sandbox()).ftok({ path: 'missing' }),
);

works('msgget', 'finds a queue by its key, and makes a new one for each IPC_PRIVATE', async () => {
  const { box, id } = await withQueue();
  expect(await box.msgget({ key: 0x1234 })).toMatchObject({
    ret: id,
    trace: `msgget(0x1234, 0600) = ${id}`,
  });

  const first = await box.msgget({ key: 'IPC_PRIVATE', flags: ['IPC_CREAT'], mode: '0640' });
  const second = await box.msgget({ key: 'IPC_PRIVATE' });
  expect(first.trace).toBe(`msgget(IPC_PRIVATE, IPC_CREAT|0640) = ${first.ret}`);
  expect(new Set([id, first.ret, second.ret]).size).toBe(3);
  await expect(box.msgctl({ id: 'IPC_PRIVATE', cmd: 'IPC_RMID' })).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
  });
});

fails('msgget', 'EEXIST', 'for a key that is taken, and ENOENT for one that is not', async () => {
  const { box, id } = await withQueue();
  expect(await box.msgget({ key: 0xfedcba98 }, WHY)).toMatchObject({
    errno: 'ENOENT',
    explanation: 'No message queue has the key 0xfedcba98. IPC_CREAT would make one.',
  });
  const result = await box.msgget({ key: 0x1234, flags: ['IPC_CREAT', 'IPC_EXCL'] }, WHY);
  expect(result.explanation).toContain(`0x1234 already belongs to message queue ${id}`);
  return result;
});

works('msgsnd', 'wakes a receiver, and itself waits while the queue is full', async () => {
  const { box, id } = await withQueue();
  const other = await box.spawn();
  const receiving = await other.msgrcv({ id: 'q', count: 16, waitMs: 0 });
  expect(receiving.state).toBe('BLOCKED');

  const sent = await box.msgsnd({ id: 'q', type: 7, data: 'hello' });
  expect(sent.trace).toBe(`msgsnd(${id}, {mtype=7, mtext="hello"}, 5, 0) = 0`);
  expect(await box.await(receiving)).toMatchObject({
    type: 7,
    data: { text: 'hello' },
    trace: `msgrcv(${id}, {mtype=7, mtext="hello"}, 16, 0, 0) = 5`,
  });

  const permissions = { uid: 1000, gid: 1000, mode: '0600' };
  await box.msgctl({ id: 'q', cmd: 'IPC_SET', status: { permissions, maxBytes: 4 } });
  await box.msgsnd({ id: 'q', type: 1, data: 'full' });
  const refused = await box.msgsnd({ id: 'q', type: 1, data: 'x', flags: ['IPC_NOWAIT'] }, WHY);
  expect(refused.errno).toBe('EAGAIN');
  expect(refused.explanation).toContain('already holds 1 message (4 bytes)');

  const sending = await other.msgsnd({ id: 'q', type: 1, data: 'x', waitMs: 0 });
  expect(sending.state).toBe('BLOCKED');
  await box.msgrcv({ id: 'q', count: 4 });
  expect((await box.await(sending)).ret).toBe(0);
});

fails('msgsnd', 'EINVAL', 'for a bad type, size or id', async () => {
  const { box, id } = await withQueue();
  const why = async (args) =>
    (await box.msgsnd({ id, type: 1, data: '', ...args }, WHY)).explanation;
  expect(await why({ type: 0 })).toContain('must be above 0');
  expect(await why({ data: 'x'.repeat(9000) })).toContain(
    '9000 bytes, and the kernel takes at most 8192',
  );
  expect(await why({ id: id + 1 })).toContain(`No message queue has the id ${id + 1}`);
  return box.msgsnd({ id: -1, type: 1, data: '' });
});

fails('msgsnd', 'EACCES', 'for a user who may only read', async () => {
  const { box, id } = await withQueue('0640');
  const other = await box.spawn({ uid: 1001 });
  const result = await other.msgsnd({ id, type: 1, data: '' }, WHY);
  expect(result.explanation).toContain('mode 0640, owner 1000 and group 1000');
  expect(result.explanation).toContain('(uid 1001, gid 1000) is in its group, so it gets r--');
  return result;
});

works('msgrcv', 'chooses by type, in a batch that takes one round trip', async () => {
  const box = await sandbox();
  const take = (args) => ({ msgrcv: { id: 'q', count: 8, ...args } });
  const { results, roundTrips } = await box.batch([
    { msgget: { key: 'IPC_PRIVATE', as: 'q' } },
    ...[5, 3, 2, 4].map((type) => ({ msgsnd: { id: 'q', type, data: `type ${type}` } })),
    { msgsnd: { id: 'q', type: 9, data: '' } },
    take({ type: 4 }),
    take({ type: -3 }),
    take({ type: 5, flags: ['MSG_EXCEPT'] }),
    take({ count: 2, flags: ['MSG_NOERROR'] }),
    take({}),
  ]);

  expect(roundTrips).toBe(1);
  expect(results.slice(6).map(({ type, data }) => [type, data.text])).toEqual([
    [4, 'type 4'],
    [2, 'type 2'],
    [3, 'type 3'],
    [5, 'ty'],
    [9, ''],
  ]);
  expect(results[9].trace).toContain('MSG_NOERROR) = 2');
});

fails('msgrcv', 'E2BIG', 'for a long message, and ENOMSG for none', async () => {
  const { box } = await withQueue();
  const take = (args) => box.msgrcv({ id: 'q', count: 2, flags: ['IPC_NOWAIT'], ...args }, WHY);
  expect(await take({})).toMatchObject({ errno: 'ENOMSG', type: null, data: null });
  await box.msgsnd({ id: 'q', type: 1, data: 'hello' });
  expect((await take({ type: 2 })).explanation).toContain('1 message (5 bytes) but none of type 2');
  expect((await take({ count: -1 })).errno).toBe('EINVAL');

  const result = await take({});
  expect(result.explanation).toContain('longer than the count of 2');
  return result;
});

fails('msgrcv', 'EIDRM', 'when the queue is removed while it waits', async () => {
  const { box } = await withQueue();
  const waiting = await (await box.spawn()).msgrcv({ id: 'q', count: 1, waitMs: 0 });
  await box.msgctl({ id: 'q', cmd: 'IPC_RMID' });
  const result = await box.await(waiting, {}, WHY);
  expect(result.explanation).toContain('removed with IPC_RMID while this call waited');
  return result;
});

works('msgctl', 'takes every command', async () => {
  const { box, id } = await withQueue();
  const { pid } = await box.msgsnd({ id, type: 1, data: 'abc' });
  const permissions = { uid: 1001, gid: 7, mode: '0220' };
  const control = (cmd, args) => box.msgctl({ id, cmd, ...args });

  const stat = await control('IPC_STAT');
  expect(stat.status).toMatchObject({
    permissions: { key: 0x1234, uid: 1000, creatorUid: 1000, mode: '0600' },
    messages: 1,
    bytes: 3,
    lastSendPid: pid,
    lastReceivePid: 0,
    receiveTime: 0,
  });
  expect(stat.trace).toContain(
    'IPC_STAT, {msg_perm={uid=1000, gid=1000, mode=0600, ...}, msg_qbytes=',
  );
  expect((await control('IPC_INFO')).limits.maxMessageBytes).toBe(8192);
  const info = await control('MSG_INFO');
  expect(info.usage).toEqual({ queues: 1, messages: 1, bytes: 3 });
  expect(await control('MSG_STAT', { id: info.ret })).toMatchObject({
    ret: id,
    status: stat.status,
  });

  await control('IPC_SET', { status: { permissions, maxBytes: 100 } });
  expect((await control('MSG_STAT', { id: info.ret })).errno).toBe('EACCES');
  expect((await control('MSG_STAT_ANY', { id: info.ret })).status).toMatchObject({
    permissions: { ...permissions, creatorUid: 1000 },
    maxBytes: 100,
  });
  expect((await control('IPC_RMID')).trace).toBe(`msgctl(${id}, IPC_RMID) = 0`);
  expect((await control('IPC_STAT')).errno).toBe('EINVAL');
});

fails('msgctl', 'EPERM', "for removing another user's queue", async () => {
  const { box } = await withQueue('0666');
  const result = await (await box.spawn({ uid: 1001 })).msgctl({ id: 'q', cmd: 'IPC_RMID' }, WHY);
  expect(result.explanation).toMatch(/Only the owner .*\(uid 1000\).* is uid 1001/);
  return result;
});

test("one sandbox's keys mean nothing in another", async () => {
  await withQueue('0666');
  expect((await (await sandbox()).msgget({ key: 0x1234 })).errno).toBe('ENOENT');
});
