import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { forkChild, program, sandbox, start } from '../support/index.js';
import { by, run } from '../support/sample-files.js';

const FIELDS = 'tid call fds path ipcId deadlocked needs { action pids tid }';

/** Every wait in the sandbox, by tid. */
async function waitsIn(box) {
  const { processes } = await box.query(`processes { waits { ${FIELDS} } }`);
  return Object.fromEntries(
    processes.flatMap(({ waits }) => waits).map((wait) => [wait.tid, wait]),
  );
}

/** Programs go to sleep in their own time. */
async function waitsOnce(box, isReady) {
  for (;;) {
    const waits = Object.values(await waitsIn(box));
    if (isReady(waits)) {
      return waits;
    }
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}

const need = (action, ...who) => ({ action, pids: who.map(({ pid }) => pid), tid: null });
const lock = (cmd, type, start, len, more) => ({
  fd: 3,
  cmd,
  lock: { type, start, len, ...more },
  waitMs: 0,
});

/** Processes that have each opened "a" as descriptor 3. */
async function withFile(count) {
  const box = await sandbox({ files: [{ path: 'a', data: '0123456789' }] });
  const all = [];
  while (all.length < count) {
    all.push(await box.spawn());
    await all.at(-1).open({ path: 'a', flags: ['O_RDWR'] });
  }
  return [box, ...all];
}

test('a lock waits for every holder that conflicts with it, and for no other', async () => {
  const [box, waiter, first, second, elsewhere, otherKind] = await withFile(5);
  await first.fcntl(lock('F_SETLK', 'F_RDLCK', 0, 2));
  await second.fcntl(lock('F_SETLK', 'F_WRLCK', 2, 1));
  await elsewhere.fcntl(lock('F_SETLK', 'F_WRLCK', 8, 1));
  await otherKind.flock({ fd: 3, operation: ['LOCK_EX'] });
  await waiter.fcntl(lock('F_SETLKW', 'F_WRLCK', 0, 4));
  await otherKind.fcntl(lock('F_SETLKW', 'F_RDLCK', -10, 4, { whence: 'SEEK_END' }));
  await elsewhere.ftruncate({ fd: 3, length: 18 });

  const wait = { call: 'fcntl', fds: [3], path: null, ipcId: null, deadlocked: false };
  expect(await waitsIn(box)).toEqual({
    [waiter.pid]: {
      ...wait,
      tid: waiter.pid,
      needs: [need('UNLOCK', first), need('UNLOCK', second)],
    },
    [otherKind.pid]: { ...wait, tid: otherKind.pid, needs: [need('UNLOCK', second)] },
  });
});

test('one holder that can never unlock is a deadlock, whatever the others do', async () => {
  const [box, left, right, idle] = await withFile(3);
  await left.fcntl(lock('F_OFD_SETLK', 'F_WRLCK', 0, 1));
  await right.fcntl(lock('F_OFD_SETLK', 'F_WRLCK', 1, 1));
  await idle.fcntl(lock('F_OFD_SETLK', 'F_WRLCK', 2, 1));
  await left.fcntl(lock('F_OFD_SETLKW', 'F_WRLCK', 1, 2));
  expect((await waitsIn(box))[left.pid].deadlocked).toBe(false);

  await right.fcntl(lock('F_OFD_SETLKW', 'F_WRLCK', 0, 1));
  expect(await waitsIn(box)).toMatchObject({
    [left.pid]: { deadlocked: true, needs: [need('UNLOCK', right), need('UNLOCK', idle)] },
    [right.pid]: { deadlocked: true, needs: [need('UNLOCK', left)] },
  });
});

test('any process that shares a description can release its lock', async () => {
  const [box, holder, waiter] = await withFile(2);
  await holder.flock({ fd: 3, operation: ['LOCK_EX'] });
  const child = await forkChild(holder);
  await waiter.flock({ fd: 3, operation: ['LOCK_SH'], waitMs: 0 });
  expect((await waitsIn(box))[waiter.pid].needs).toEqual([need('UNLOCK', holder, child)]);
});

test('a blocked reader is not its own writer', async () => {
  const box = await sandbox();
  const { pid } = await box.pipe();
  const child = await forkChild(box);
  await child.read({ fd: 3, count: 1, waitMs: 0 });
  expect((await waitsIn(box))[child.pid]).toMatchObject({
    needs: [need('WRITE', { pid })],
    deadlocked: false,
  });

  await box.close({ fd: 4 });
  await box.waitpid({ pid: -1, waitMs: 0 });
  expect(await waitsIn(box)).toMatchObject({
    [child.pid]: { needs: [need('WRITE')], deadlocked: true },
    [pid]: { call: 'wait4', needs: [need('EXIT', child)], deadlocked: true },
  });
});

test('a wait that a newcomer or a timeout can end is no deadlock', async () => {
  const [box, reader, opener, creator, poller, selector, taker] = await withFile(6);
  await run(box, [
    { mkfifo: { path: 'both' } },
    { mkfifo: { path: 'alone' } },
    { mkfifo: { path: 'unread' } },
    ...by(reader, [{ open: { path: 'both', flags: ['O_RDWR'] } }]),
    ...[poller, selector].flatMap((each) => by(each, [{ pipe: {} }])),
  ]);
  const { ret: ipcId } = await box.semget({ key: 1, count: 1, flags: ['IPC_CREAT'] });
  await reader.read({ fd: 4, count: 1, waitMs: 0 });
  await opener.open({ path: 'alone', waitMs: 0 });
  await creator.openat2({ path: '/work/unread', flags: ['O_WRONLY'], waitMs: 0 });
  await poller.poll({ fds: [{ fd: 4, events: ['POLLIN'] }, { fd: -1 }], timeoutMs: -1, waitMs: 0 });
  await selector.select({ readFds: [4], exceptFds: [5], waitMs: 0 });
  await taker.semop({ id: ipcId, ops: [{ num: 0, op: -1 }], waitMs: 0 });

  const free = { needs: [], deadlocked: false };
  expect(await waitsIn(box)).toMatchObject({
    [reader.pid]: { ...free, fds: [4] },
    [opener.pid]: { ...free, path: '/work/alone', needs: [need('OPEN_TO_WRITE')] },
    [creator.pid]: { ...free, path: '/work/unread', needs: [need('OPEN_TO_READ')] },
    [poller.pid]: { ...free, fds: [4] },
    [selector.pid]: { ...free, fds: [4, 5] },
    [taker.pid]: { ...free, ipcId },
  });
});

test('an open waits for a lease, and a writer for its readers', async () => {
  const [box, holder] = await withFile(1);
  const [opener, writer] = [await box.spawn(), await box.spawn()];
  await holder.sigaction({ signal: 'SIGIO', handler: 'SIG_IGN' });
  await holder.fcntl({ fd: 3, cmd: 'F_SETLEASE', lease: 'F_WRLCK' });
  await opener.open({ path: 'a', flags: ['O_WRONLY'], waitMs: 0 });
  await writer.pipe();
  const reader = await forkChild(writer);
  await writer.write({ fd: 4, data: 'x'.repeat(1 << 21), waitMs: 0 });

  expect(await waitsIn(box)).toMatchObject({
    [opener.pid]: { path: '/work/a', needs: [need('UNLOCK', holder)], deadlocked: false },
    [writer.pid]: { needs: [need('READ', reader)], deadlocked: false },
  });
});

test('a wait for children is for those that it names', async () => {
  const box = await sandbox();
  const parent = await box.spawn();
  const [, second] = [await forkChild(parent), await forkChild(parent)];
  const { ret: id } = await parent.pidfd_open({ pid: second.pid });
  await parent.waitid({ idType: 'P_PIDFD', id, waitMs: 0 });
  expect((await waitsIn(box))[parent.pid].needs).toEqual([need('EXIT', second)]);
});

test('a command that reads its input waits for nobody inside, and its shell waits for it', async () => {
  const box = await sandbox();
  const { pid } = await start(box, 'cat | cat; true');
  const [shell, first, second] = await waitsOnce(
    box,
    (waits) => waits.filter(({ call }) => /^(read|splice|wait4)$/.test(call)).length === 3,
  );
  const [writer, reader] = [{ pid: first.tid }, { pid: second.tid }];
  expect([shell, first, second]).toMatchObject([
    { tid: pid, needs: [need('EXIT', writer, reader)], deadlocked: false },
    { needs: [], deadlocked: false },
    { needs: [need('WRITE', writer)], deadlocked: false },
  ]);
});

const THREADS = `
#include <pthread.h>
#include <unistd.h>
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static int ends[2];
static char byte;
static void *take(void *unused) { pthread_mutex_lock(&mutex); return unused; }
static void *drain(void *unused) { return read(ends[0], &byte, 1) ? unused : NULL; }
int main(int count, char **arguments) {
    pthread_t thread;
    pthread_mutex_lock(&mutex);
    if (pipe(ends) || pthread_create(&thread, NULL, take, NULL)) return 1;
    if (count > 1) pthread_exit(NULL);
    pthread_create(&thread, NULL, drain, NULL);
    return read(0, &byte, 1) + pthread_join(thread, NULL);
}`;

test('threads are deadlocked only once none of them can go on', async () => {
  const box = await sandbox({ files: [program('threads', THREADS)] });
  const command = await start(box, { argv: ['./threads'] });
  const calls = (waits) => waits.map(({ call }) => call).join();
  expect(await waitsOnce(box, (waits) => calls(waits) === 'read,futex,read')).toMatchObject([
    { needs: [], deadlocked: false },
    { needs: [{ ...need('UNLOCK', command), tid: command.pid }], deadlocked: false },
    { needs: [need('WRITE', command)], deadlocked: false },
  ]);

  await command.send('x');
  await waitsOnce(box, (waits) => calls(waits) === 'futex,futex,read');
  expect(Object.values(await waitsIn(box)).map(({ deadlocked }) => deadlocked)).toEqual([
    true,
    true,
    true,
  ]);
});

test('a thread that outlives the first one still shows its wait', async () => {
  const box = await sandbox({ files: [program('threads', THREADS)] });
  await start(box, { argv: ['./threads', 'exit'] });
  expect(await waitsOnce(box, (waits) => waits.some(({ deadlocked }) => deadlocked))).toMatchObject(
    [{ call: 'futex', needs: [{ action: 'UNLOCK', pids: [] }] }],
  );
});

const MUTEXES = `
#include <pthread.h>
#include <semaphore.h>
#include <unistd.h>
static pthread_mutex_t mutexes[2];
static pthread_barrier_t barrier;
static pthread_t threads[4];
static sem_t empty;
static void *work(void *argument) {
    long index = (long)argument;
    if (index == 2) pthread_join(threads[0], NULL);
    if (index == 3) sem_wait(&empty);
    pthread_mutex_lock(&mutexes[index]);
    pthread_barrier_wait(&barrier);
    pthread_mutex_lock(&mutexes[1 - index]);
    return NULL;
}
int main(void) {
    pthread_barrier_init(&barrier, NULL, 2);
    sem_init(&empty, 0, 0);
    for (long index = 0; index < 4; index++) pthread_create(&threads[index], NULL, work, (void *)index);
    return pause();
}`;

test("threads that wait for each other's mutexes are deadlocked while others can go on", async () => {
  const box = await sandbox({ files: [program('mutexes', MUTEXES)] });
  await start(box, { argv: ['./mutexes'] });
  const [main, first, second, joiner, idle] = await waitsOnce(
    box,
    (waits) => waits.length === 5 && waits.filter(({ deadlocked }) => deadlocked).length >= 3,
  );
  expect([main, first, second, joiner, idle]).toMatchObject([
    { needs: [], deadlocked: false },
    { needs: [{ action: 'UNLOCK', tid: second.tid }], deadlocked: true },
    { needs: [{ action: 'UNLOCK', tid: first.tid }], deadlocked: true },
    { needs: [{ action: 'EXIT', tid: first.tid }], deadlocked: true },
    { needs: [{ action: 'WAKE', tid: null }], deadlocked: false },
  ]);
});

/** One of examples/stepping, just after its first fork. */
async function forked(name) {
  const source = readFileSync(`examples/stepping/${name}.c`, 'utf8');
  const box = await sandbox({ files: [program(name, source)] });
  const command = await start(box, { argv: [`./${name}`], stepping: true });
  if ((await command.look()).stopped[0].call !== 'clone') {
    await command.step({ until: ['fork'] });
  }
  return { box, command, child: { pid: Number((await command.step()).made[0].ret) } };
}

test('a process that is stopped before a call waits for nobody, and may still unlock', async () => {
  const { box, command, child } = await forked('deadlock');
  for (const { pid } of [command, command, command, child, child, child]) {
    await command.step({ tid: pid });
  }
  expect(await waitsIn(box)).toEqual({});

  await command.step({ tid: command.pid, waitMs: 0 });
  expect(await waitsOnce(box, (waits) => waits.length > 0)).toMatchObject([
    {
      tid: command.pid,
      call: 'flock',
      fds: [4],
      needs: [need('UNLOCK', child)],
      deadlocked: false,
    },
  ]);
  await command.step({ tid: child.pid, waitMs: 0 });
  expect(await waitsOnce(box, (waits) => waits[1]?.deadlocked)).toMatchObject([
    { needs: [need('UNLOCK', child)], deadlocked: true },
    { needs: [need('UNLOCK', command)] },
  ]);
});

test('a stepped pipeline that hangs waits for the process that forgot to close', async () => {
  const { box, command } = await forked('pipeline');
  await command.step({ until: [], waitMs: 0 });
  const [parent, reader] = await waitsOnce(box, (waits) => waits[1]?.deadlocked);
  expect([parent, reader]).toMatchObject([
    { call: 'wait4', needs: [need('EXIT', { pid: reader.tid })], deadlocked: true },
    { call: 'read', fds: [3], needs: [need('WRITE', command)] },
  ]);
});
