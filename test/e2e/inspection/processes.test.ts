import { expect, test } from '@jest/globals';
import { mutate, program, sandbox } from '../support/index.js';

async function processes(box, fields) {
  return (await box.query(`processes { ${fields} }`)).processes;
}

test('the tree shows each process as idle, blocked, stopped or a zombie', async () => {
  const box = await sandbox();
  const { results } = await box.batch([
    { pipe: { as: 'p' } },
    ...['reader', 'stopped', 'dead'].map((as) => ({ fork: { as } })),
    { read: { process: 'reader', fd: 'p.0', count: 1, waitMs: 0 } },
    { kill: { pid: 'stopped', signal: 'SIGSTOP' } },
    { _exit: { process: 'dead', status: 3 } },
  ]);
  const parent = results[0].pid;
  const [reader, stopped, dead] = results.slice(1, 4).map(({ ret }) => ret);

  expect(results[6]).toMatchObject({ state: 'ENDED', endedWith: { exitCode: 3 } });
  expect(
    await processes(
      box,
      'pid ppid pgid children state controlled cwd blockedIn { id call trace } exitStatus { exitCode }',
    ),
  ).toMatchObject([
    {
      pid: parent,
      ppid: 1,
      children: [reader, stopped, dead],
      state: 'IDLE',
      controlled: true,
      blockedIn: null,
    },
    {
      pid: reader,
      ppid: parent,
      pgid: parent,
      state: 'BLOCKED',
      blockedIn: { id: results[4].id, call: 'read' },
    },
    { pid: stopped, state: 'STOPPED', controlled: true, exitStatus: null },
    { pid: dead, state: 'ZOMBIE', controlled: false, cwd: null, exitStatus: { exitCode: 3 } },
  ]);
});

test('a program is not controlled, and shows what it is asleep in, whatever it is called', async () => {
  const source =
    '#include <unistd.h>\nint main(void) { char byte; write(1, "!", 1); return read(3, &byte, 1); }';
  const box = await sandbox({ files: [program('a) Z (b', source)] });
  await box.pipe();
  await box.execve({ path: 'a) Z (b', argv: ['wait', 'for ever'] });

  let found;
  do {
    [found] = await processes(box, 'name argv state controlled blockedIn { id call fd }');
  } while (found.state === 'RUNNING');
  expect(found).toEqual({
    name: 'a) Z (b',
    argv: ['wait', 'for ever'],
    state: 'BLOCKED',
    controlled: false,
    blockedIn: { id: null, call: 'read', fd: 3 },
  });
});

test('a process shows its ids, umask, folders and limits as its calls left them', async () => {
  const box = await sandbox({ uid: 0, gid: 0, files: [{ path: 'jail/in/x', data: '' }] });
  await box.batch([
    { setgroups: { groups: [7, 8] } },
    { chdir: { path: 'jail/in' } },
    { chroot: { path: '..' } },
    { seteuid: { uid: 5 } },
    { umask: { mask: '027' } },
    { setrlimit: { resource: 'RLIMIT_FSIZE', limit: { soft: 10, hard: -1 } } },
  ]);

  const [found] = await processes(
    box,
    'uid { real effective saved } groups umask cwd root limits { resource soft hard }',
  );
  expect(found).toMatchObject({
    uid: { real: 0, effective: 5, saved: 0 },
    groups: [7, 8],
    umask: '0027',
    cwd: '/work/jail/in',
    root: '/work/jail',
  });
  expect(found.limits).toContainEqual({ resource: 'RLIMIT_FSIZE', soft: 10, hard: -1 });
  expect(found.limits).toContainEqual({ resource: 'RLIMIT_NOFILE', soft: 1024, hard: 4096 });
});

test('a process starts with no signal state, and then shows what is caught, ignored, blocked and pending', async () => {
  const box = await sandbox();
  const fields =
    'pid signals deliveries { signal code pid } signalState { pending blocked ignored caught }';
  const [{ pid, signalState }] = await processes(box, fields);
  expect(signalState).toEqual({ pending: [], blocked: [], ignored: [], caught: [] });

  await box.batch([
    { sigaction: { signal: 'SIGUSR1', handler: 'RECORD' } },
    { sigaction: { signal: 'SIGPIPE', handler: 'SIG_IGN' } },
    { sigprocmask: { how: 'SIG_BLOCK', signals: ['SIGTERM'] } },
    { kill: { pid, signal: 'SIGTERM' } },
    { kill: { pid, signal: 'SIGUSR1' } },
    { fork: {} },
  ]);
  expect(await processes(box, fields)).toMatchObject([
    {
      signals: ['SIGUSR1'],
      deliveries: [{ signal: 'SIGUSR1', code: 'SI_USER', pid }],
      signalState: {
        pending: ['SIGTERM'],
        blocked: ['SIGTERM'],
        ignored: ['SIGPIPE'],
        caught: ['SIGUSR1'],
      },
    },
    { signals: [], signalState: { pending: [], blocked: ['SIGTERM'] } },
  ]);
});

test('the memory map has the stack, and a mapped file with its offset', async () => {
  const box = await sandbox({ files: [{ path: 'a file', data: 'x' }] });
  await box.open({ path: 'a file', as: 'f' });
  const { ret } = await box.mmap({
    length: 65_536,
    protection: ['PROT_READ'],
    flags: ['MAP_SHARED'],
    fd: 'f',
    offset: 65_536,
  });

  const [{ memoryMap }] = await processes(
    box,
    'memoryMap { start end permissions shared offset path }',
  );
  expect(memoryMap).toContainEqual({
    start: ret,
    end: ret + 65_536,
    permissions: 'r--',
    shared: true,
    offset: 65_536,
    path: '/work/a file',
  });
  expect(memoryMap).toContainEqual(
    expect.objectContaining({ path: '[stack]', permissions: 'rw-', shared: false }),
  );
});

test('createProcess gives a process with three descriptors and the ids that were asked for', async () => {
  const box = await sandbox();
  const args = { sandbox: box.id, uid: 7, groups: [9] };
  const created = await mutate(
    'createProcess',
    args,
    'ppid state controlled uid { real } gid { real } groups descriptors { fd flags }',
  );

  expect(created).toMatchObject({
    ppid: 1,
    state: 'IDLE',
    controlled: true,
    uid: { real: 7 },
    gid: { real: 1000 },
    groups: [9],
  });
  expect(created.descriptors.map(({ fd, flags }) => [fd, flags[0]])).toEqual([
    [0, 'O_RDONLY'],
    [1, 'O_WRONLY'],
    [2, 'O_WRONLY'],
  ]);
});

test('descriptors from dup and fork share a description, and a second open does not', async () => {
  const box = await sandbox({ files: [{ path: 'a', data: 'hello' }] });
  const { results } = await box.batch([
    { open: { path: 'a' } },
    { open: { path: 'a', flags: ['O_RDONLY', 'O_CLOEXEC'] } },
    { dup: { fd: 3 } },
    { fork: { as: 'child' } },
    { read: { process: 'child', fd: 5, count: 2 } },
  ]);
  const [parent, child] = await processes(
    box,
    'pid descriptors { fd target type offset flags description sharedWith { pid fd } }',
  );

  expect(parent.descriptors.slice(3)).toMatchObject([
    {
      fd: 3,
      target: '/work/a',
      type: 'FILE',
      offset: 2,
      description: 4,
      sharedWith: [
        { pid: parent.pid, fd: 5 },
        { pid: child.pid, fd: 3 },
        { pid: child.pid, fd: 5 },
      ],
    },
    {
      fd: 4,
      offset: 0,
      description: 5,
      flags: expect.arrayContaining(['O_CLOEXEC']),
      sharedWith: [{ pid: results[3].ret, fd: 4 }],
    },
    { fd: 5, offset: 2, description: 4 },
  ]);
  expect(child.descriptors.map(({ description }) => description)).toEqual([1, 2, 3, 4, 5, 4]);
});

test('a thousand opens of one file are a thousand descriptions', async () => {
  const box = await sandbox();
  await box.batch(Array.from({ length: 1000 }, () => ({ open: { path: '.' } })));

  const [{ descriptors }] = await processes(box, 'descriptors { description }');
  expect(descriptors.map(({ description }) => description)).toEqual(
    Array.from({ length: 1003 }, (_, index) => index + 1),
  );
});

test('the history has the latest calls as they stand now, and is bounded', async () => {
  const box = await sandbox();
  await box.batch([{ pipe: {} }, { fork: { as: 'child' } }, { close: { fd: 99 } }]);
  const blocked = await box.in('child').read({ fd: 3, count: 1, waitMs: 0 });
  expect((await box.query('history(last: 2) { id call state errno }')).history).toEqual([
    { id: '3', call: 'close', state: 'RETURNED', errno: 'EBADF' },
    { id: '4', call: 'read', state: 'BLOCKED', errno: null },
  ]);

  await box.batch(Array.from({ length: 1200 }, () => ({ getpid: {} })));
  await box.write({ fd: 4, data: 'x' });
  const { history } = await box.query('history { id trace }');
  expect([history.length, history.at(-1)]).toEqual([
    1000,
    { id: '1205', trace: 'write(4, "x", 1) = 1' },
  ]);
  expect((await box.await(blocked)).data.text).toBe('x');
  await expect(box.await({ call: 'pipe', id: '1' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
});

test('large results are dropped from the history before their trace lines are', async () => {
  const box = await sandbox();
  await box.open({ path: '/dev/zero', as: 'zeros' });
  const calls = Array.from({ length: 9 }, () => ({ read: { fd: 'zeros', count: 4 << 20 } }));
  await mutate('batch', { sandbox: box.id, calls }, 'roundTrips');

  await expect(box.await({ call: 'read', id: '2' })).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await box.query('history { trace }')).history[1].trace).toMatch(
    /^read\(3, "(\\0){32}"\.\.\., 4194304\) = 4194304$/,
  );
});

test("both ends of a pipe say how many bytes wait, and a pipe's lock does not hold up the answer", async () => {
  const source = `#include <fcntl.h>
#include <sys/socket.h>
int main(void) {
    int pair[2];
    socketpair(AF_UNIX, SOCK_STREAM, 0, pair);
    while (send(pair[0], "full", 4, MSG_DONTWAIT) > 0) {}
    splice(3, 0, pair[0], 0, 5, 0);
}`;
  const box = await sandbox({ files: [program('hold', source)] });
  const unread = async () => {
    const [{ descriptors }] = await processes(box, 'descriptors { unreadBytes }');
    return descriptors.slice(3).map(({ unreadBytes }) => unreadBytes);
  };
  await box.batch([
    { pipe: { as: 'p' } },
    { open: { path: 'hold', flags: ['O_RDONLY'] } },
    { write: { fd: 'p.1', data: 'hello' } },
  ]);
  expect(await unread()).toEqual([5, 5, null]);

  await box.batch([
    { fork: { as: 'child' } },
    { execve: { process: 'child', path: 'hold', argv: ['hold'] } },
  ]);
  while ((await processes(box, 'blockedIn { call }'))[1].blockedIn?.call !== 'splice') {
    continue;
  }
  expect(await unread()).toEqual([null, null, null]);

  await box.batch([{ kill: { pid: 'child', signal: 'SIGKILL' } }, { waitpid: {} }]);
  while ((await unread())[0] === null) {
    continue;
  }
  expect(await unread()).toEqual([5, 5, null]);
});
