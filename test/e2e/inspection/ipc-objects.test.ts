import { expect, test } from '@jest/globals';
import { program, sandbox } from '../support/index.js';

const CREATE = ['O_RDWR', 'O_CREAT'];
const FIELDS =
  'kind id key name uid gid mode size messages semaphores attachments removed notifyPid';

/** Without the fields that are null. */
async function objectsIn(box) {
  const { ipcObjects } = await box.query(`ipcObjects { ${FIELDS} }`);
  return ipcObjects.map((object) =>
    Object.fromEntries(Object.entries(object).filter(([, value]) => value !== null)),
  );
}

test('ipcObjects lists every kind of object, until it is removed', async () => {
  const box = await sandbox({ uid: 1001, gid: 1002 });
  expect(await objectsIn(box)).toEqual([]);

  const { results } = await box.batch([
    { msgget: { key: -2, flags: ['IPC_CREAT'], mode: '0640', as: 'queue' } },
    { semget: { key: 'IPC_PRIVATE', count: 3, as: 'set' } },
    { shmget: { key: 9, size: 100, flags: ['IPC_CREAT'], as: 'segment' } },
    { msgsnd: { id: 'queue', type: 1, data: 'hello' } },
    { shmat: { id: 'segment', as: 'memory' } },
    { shmctl: { id: 'segment', cmd: 'IPC_RMID' } },
    { mq_open: { name: '/jobs', flags: CREATE, attributes: { maxMessages: 1 }, as: 'mq' } },
    { mq_send: { fd: 'mq', data: 'abc' } },
    { mq_notify: { fd: 'mq', event: { notify: 'SIGEV_NONE' } } },
    { shm_open: { name: '/né', flags: CREATE, as: 'shm' } },
    { ftruncate: { fd: 'shm', length: 64 } },
  ]);
  const [queue, set, segment] = results.map(({ ret }) => ret);
  expect(await objectsIn(box)).toEqual(
    [
      { kind: 'SYSV_QUEUE', id: queue, key: -2, mode: '0640', size: 5, messages: 1 },
      { kind: 'SYSV_SEMAPHORES', id: set, key: 0, mode: '0600', semaphores: 3 },
      {
        kind: 'SYSV_SHARED_MEMORY',
        id: segment,
        key: 0,
        mode: '0600',
        size: 100,
        attachments: 1,
        removed: true,
      },
      { kind: 'POSIX_QUEUE', name: '/jobs', mode: '0644', size: 3, notifyPid: results[0].pid },
      { kind: 'POSIX_SHARED_MEMORY', name: '/né', mode: '0644', size: 64 },
    ].map((object) => ({ ...object, uid: 1001, gid: 1002 })),
  );

  await box.batch([
    { msgctl: { id: 'queue', cmd: 'IPC_RMID' } },
    { semctl: { id: 'set', cmd: 'IPC_RMID' } },
    { shmdt: { address: 'memory' } },
    { mq_unlink: { name: '/jobs' } },
    { shm_unlink: { name: '/né' } },
  ]);
  expect(await objectsIn(box)).toEqual([]);
});

test('ipcObjects passes over links, FIFOs and folders, and sees what nobody may read', async () => {
  const box = await sandbox();
  await box.batch([
    { symlink: { target: '/etc/passwd', path: '/dev/shm/link' } },
    { mkfifo: { path: '/dev/shm/fifo' } },
    { mkdir: { path: '/dev/shm/folder' } },
    {
      mq_open: {
        name: { base64: 'L/8K' },
        flags: CREATE,
        mode: '0000',
        attributes: { maxMessages: 1 },
      },
    },
    { shmget: { key: 1, size: 1, flags: ['IPC_CREAT'], mode: '0000' } },
  ]);
  expect(await objectsIn(box)).toMatchObject([
    { kind: 'SYSV_SHARED_MEMORY', mode: '0000', removed: false },
    { kind: 'POSIX_QUEUE', name: '/\ufffd\n', mode: '0000', size: 0 },
  ]);
});

test("ipcObjects knows a program's named semaphore", async () => {
  const source = `#include <fcntl.h>
#include <semaphore.h>
int main(void) { return sem_open("/turn", O_CREAT, 0600, 7) == SEM_FAILED; }`;
  const box = await sandbox({ files: [program('make', source)] });
  await box.batch([
    { fork: { as: 'child' } },
    { execve: { process: 'child', path: 'make', argv: ['make'] } },
    { waitpid: {} },
  ]);
  expect(await objectsIn(box)).toMatchObject([{ kind: 'POSIX_SEMAPHORE', name: '/turn' }]);
  expect((await box.query('ipcObjects { values }')).ipcObjects).toEqual([{ values: [7] }]);
});

test("ipcObjects gives the first 32 values of a set, whatever the set's mode", async () => {
  const box = await sandbox();
  await box.batch([
    { msgget: { key: 'IPC_PRIVATE' } },
    { semget: { key: 'IPC_PRIVATE', count: 40, mode: '0200', as: 'set' } },
    { semop: { id: 'set', ops: [{ num: 1, op: 5 }] } },
  ]);
  expect((await box.query('ipcObjects { values }')).ipcObjects).toEqual([
    { values: null },
    { values: Array(32).fill(0).with(1, 5) },
  ]);
});

test('ipcObjects stops at 4096 of a kind', async () => {
  const box = await sandbox();
  const calls = Array(820).fill({ msgget: { key: 'IPC_PRIVATE' } });
  for (let round = 0; round < 5; round++) {
    await box.batch(calls);
  }
  expect((await box.query('ipcObjects { id }')).ipcObjects).toHaveLength(4096);
});
