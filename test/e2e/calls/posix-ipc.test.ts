import { expect } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';

const WHY = 'explanation';
const CREATE = ['O_RDWR', 'O_CREAT'];
const LONG_AGO = { sec: 1 };
const FAR_AHEAD = { sec: 2 ** 33 };

async function withQueue(flags = []) {
  const box = await sandbox();
  const attributes = { maxMessages: 2, messageSize: 16 };
  const opened = await box.mq_open({
    name: '/q',
    flags: [...CREATE, ...flags],
    attributes,
    as: 'q',
  });
  return { box, opened };
}

async function otherEnd(box) {
  const other = await box.spawn();
  await other.mq_open({ name: '/q', flags: ['O_RDWR'], as: 'theirs' });
  return other;
}

async function fill(box) {
  await box.mq_send({ fd: 'q', data: 'one' });
  await box.mq_send({ fd: 'q', data: 'two' });
}

works('mq_open', 'makes a queue under the umask, with a descriptor that exec closes', async () => {
  const { box, opened } = await withQueue();
  expect(opened.trace).toBe(
    'mq_open("/q", O_RDWR|O_CREAT, 0666, {mq_flags=0, mq_maxmsg=2, mq_msgsize=16, mq_curmsgs=0}) = 3',
  );
  expect((await box.stat({ path: '/dev/mqueue/q' })).stat.mode).toBe('0644');
  expect((await box.fcntl({ fd: 'q', cmd: 'F_GETFD' })).flags).toEqual(['O_CLOEXEC']);
});

fails(
  'mq_open',
  'EINVAL',
  'for a name with no slash, and as glibc does for other bad ones',
  async () => {
    const { box } = await withQueue();
    const open = (name, args) => box.mq_open({ name, flags: CREATE, ...args }, WHY);
    const saying = (errno, text) => ({ errno, explanation: expect.stringContaining(text) });

    expect(await open('/a/b')).toMatchObject(saying('EACCES', 'A name is one slash'));
    expect(await open('/')).toMatchObject(saying('ENOENT', 'A name is one slash'));
    expect((await open(`/${'x'.repeat(256)}`)).errno).toBe('ENAMETOOLONG');
    expect(await open('/no', { flags: [] })).toMatchObject(saying('ENOENT', 'is named "/no"'));
    expect(await open('/q', { flags: [...CREATE, 'O_EXCL'] })).toMatchObject(
      saying('EEXIST', 'already exists'),
    );
    expect(await open('/big', { attributes: { maxMessages: 11 } })).toMatchObject(
      saying('EINVAL', 'maxMessages must be from 1 to 10'),
    );
    const stranger = await box.spawn({ uid: 1001 });
    expect(await stranger.mq_open({ name: '/q', flags: ['O_WRONLY'] }, WHY)).toMatchObject(
      saying('EACCES', 'mode 0644, owner 1000'),
    );
    return open('q');
  },
);

works('mq_close', 'frees the descriptor and keeps the messages', async () => {
  const { box } = await withQueue();
  await fill(box);
  await box.mq_close({ fd: 'q' });
  expect((await box.mq_open({ name: '/q' })).ret).toBe(3);
  expect((await box.mq_receive({ fd: 3 })).data.text).toBe('one');
});

fails('mq_close', 'EBADF', 'for a closed descriptor', async () =>
  (await sandbox()).mq_close({ fd: 9 }),
);

works('mq_unlink', 'frees the name, while the queue works on', async () => {
  const { box } = await withQueue();
  await box.mq_unlink({ name: '/q' });
  expect((await box.mq_unlink({ name: '/q' })).errno).toBe('ENOENT');
  expect((await box.mq_send({ fd: 'q', data: 'x' })).ret).toBe(0);
});

fails('mq_unlink', 'EACCES', "for another user's queue", async () => {
  const { box } = await withQueue();
  const result = await (await box.spawn({ uid: 1001 })).mq_unlink({ name: '/q' }, WHY);
  expect(result.explanation).toContain('"/q" belongs to uid 1000');
  return result;
});

works('mq_send', 'waits while the queue is full', async () => {
  const { box } = await withQueue();
  await fill(box);
  const sending = await (await otherEnd(box)).mq_send({ fd: 'theirs', data: 'three', waitMs: 0 });
  expect(sending.state).toBe('BLOCKED');
  await box.mq_receive({ fd: 'q' });
  expect((await box.await(sending)).trace).toBe('mq_send(3, "three", 5, 0) = 0');
});

fails('mq_send', 'EMSGSIZE', 'for a long message, and EAGAIN for a full queue', async () => {
  const { box } = await withQueue(['O_NONBLOCK']);
  await fill(box);
  expect((await box.mq_send({ fd: 'q', data: '' }, WHY)).explanation).toContain(
    'queue that is full',
  );
  const result = await box.mq_send({ fd: 'q', data: 'x'.repeat(17) }, WHY);
  expect(result.explanation).toContain('less than these 17 bytes');
  return result;
});

works('mq_receive', 'takes the highest priority first', async () => {
  const { box } = await withQueue();
  await box.mq_send({ fd: 'q', data: 'low', priority: 1 });
  await box.mq_send({ fd: 'q', data: 'high', priority: 9 });
  expect(await box.mq_receive({ fd: 'q', count: 16 })).toMatchObject({
    data: { text: 'high' },
    priority: 9,
    trace: 'mq_receive(3, "high", 16, [9]) = 4',
  });
});

fails('mq_receive', 'EMSGSIZE', 'for less room than the longest message could need', async () => {
  const { box } = await withQueue();
  await fill(box);
  const result = await box.mq_receive({ fd: 'q', count: 15 }, WHY);
  expect(result).toMatchObject({
    priority: null,
    explanation: expect.stringContaining('count of 15'),
  });
  return result;
});

works('mq_timedsend', 'ignores a past deadline while there is room', async () => {
  const { box } = await withQueue();
  await box.mq_timedsend({ fd: 'q', data: 'late', deadline: LONG_AGO });
  expect((await box.mq_receive({ fd: 'q' })).data.text).toBe('late');
});

fails('mq_timedsend', 'ETIMEDOUT', 'for a full queue', async () => {
  const { box } = await withQueue();
  await fill(box);
  return box.mq_timedsend({ fd: 'q', data: 'x', deadline: LONG_AGO });
});

works('mq_timedreceive', 'takes a message that comes before the deadline', async () => {
  const { box } = await withQueue();
  const other = await otherEnd(box);
  const waiting = await other.mq_timedreceive({ fd: 'theirs', deadline: FAR_AHEAD, waitMs: 0 });
  expect(waiting.state).toBe('BLOCKED');
  await box.mq_send({ fd: 'q', data: 'now', priority: 2 });
  expect(await box.await(waiting)).toMatchObject({ data: { text: 'now' }, priority: 2 });
});

fails('mq_timedreceive', 'ETIMEDOUT', 'for an empty queue', async () => {
  const { box } = await withQueue();
  const result = await box.mq_timedreceive({ fd: 'q', deadline: LONG_AGO }, WHY);
  expect(result.explanation).toContain('empty, and the deadline has passed');
  return result;
});

works('mq_getattr', 'counts the messages', async () => {
  const { box } = await withQueue();
  await box.mq_send({ fd: 'q', data: 'x' });
  expect((await box.mq_getattr({ fd: 'q' })).attributes).toEqual({
    flags: [],
    maxMessages: 2,
    messageSize: 16,
    messages: 1,
  });
});

fails('mq_getattr', 'EBADF', 'for a file that is no queue', async () => {
  const result = await (await sandbox()).mq_getattr({ fd: 0 }, WHY);
  expect(result.explanation).toContain('is not a message queue');
  return result;
});

works('mq_setattr', 'stops a receiver from waiting', async () => {
  const { box } = await withQueue();
  const { previous } = await box.mq_setattr({ fd: 'q', attributes: { flags: ['O_NONBLOCK'] } });
  expect(previous).toMatchObject({ flags: [], maxMessages: 2 });
  expect((await box.mq_receive({ fd: 'q' })).errno).toBe('EAGAIN');
});

fails('mq_setattr', 'EINVAL', 'for any other flag', async () => {
  const { box } = await withQueue();
  return box.mq_setattr({ fd: 'q', attributes: { flags: ['O_APPEND'] } });
});

works('mq_notify', 'sends one signal, for the first message', async () => {
  const { box } = await withQueue();
  await box.sigaction({ signal: 'SIGRTMIN', handler: 'RECORD' });
  await box.mq_notify({ fd: 'q', event: { signal: 'SIGRTMIN' } });
  for (const data of ['first', 'second']) {
    await box.mq_send({ fd: 'q', data });
    await box.mq_receive({ fd: 'q' });
  }
  expect((await box.query('processes { signals }')).processes).toEqual([{ signals: ['SIGRTMIN'] }]);
});

fails('mq_notify', 'EBUSY', 'until the other process withdraws', async () => {
  const { box } = await withQueue();
  const other = await otherEnd(box);
  const event = { notify: 'SIGEV_NONE' };
  await other.mq_notify({ fd: 'theirs', event });
  const result = await box.mq_notify({ fd: 'q', event }, WHY);
  expect(result.explanation).toContain(`already notifies process ${other.pid}`);

  await other.mq_notify({ fd: 'theirs' });
  expect((await box.mq_notify({ fd: 'q', event })).ret).toBe(0);
  return result;
});

works('shm_open', 'makes a file in /dev/shm that two processes can map', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  const made = await box.shm_open({ name: '/m', flags: CREATE, mode: '0600' }, 'changes { path }');
  expect(made).toMatchObject({
    trace: 'shm_open("/m", O_RDWR|O_CREAT, 0600) = 3',
    changes: [{ path: '/dev/shm/m' }],
  });
  expect((await box.fcntl({ fd: 3, cmd: 'F_GETFD' })).flags).toEqual(['O_CLOEXEC']);

  const mapping = { fd: 3, length: 8, flags: ['MAP_SHARED'] };
  await box.ftruncate({ fd: 3, length: 8 });
  await box.mmap({ ...mapping, as: 'mine' });
  await other.shm_open({ name: 'm', flags: ['O_RDWR'] });
  await other.mmap({ ...mapping, as: 'theirs' });
  await box.writeMemory({ address: 'mine', data: 'shared' });
  expect((await other.readMemory({ address: 'theirs', count: 6 })).data.text).toBe('shared');
});

fails('shm_open', 'EINVAL', 'for a bad name or a folder, and follows no link', async () => {
  const box = await sandbox();
  await box.mkdir({ path: '/dev/shm/folder' });
  await box.symlink({ target: '/work/elsewhere', path: '/dev/shm/link' });
  const open = (name) => box.shm_open({ name, flags: CREATE }, WHY);

  expect((await open('/link')).errno).toBe('ELOOP');
  expect((await open('/folder')).errno).toBe('EINVAL');
  expect((await open('/')).errno).toBe('EINVAL');
  const result = await open('/folder/inner');
  expect(result.explanation).toContain('A name is one slash');
  return result;
});

works('shm_unlink', 'removes the name', async () => {
  const box = await sandbox();
  await box.shm_open({ name: '/m', flags: CREATE });
  expect((await box.shm_unlink({ name: '//m' }, 'changes { kind path }')).changes).toEqual([
    { kind: 'DELETED', path: '/dev/shm/m' },
  ]);
  expect((await box.shm_open({ name: '/m' }, WHY)).explanation).toBe(
    'No shared memory object is named "/m". O_CREAT would make one.',
  );
});

fails('shm_unlink', 'EACCES', "for another user's object, and ENOENT for a bad name", async () => {
  const box = await sandbox();
  await box.shm_open({ name: '/m', flags: CREATE });
  expect((await box.shm_unlink({ name: '/../shm/m' })).errno).toBe('ENOENT');
  return (await box.spawn({ uid: 1001 })).shm_unlink({ name: '/m' });
});
