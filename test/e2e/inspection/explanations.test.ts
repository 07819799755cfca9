import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';

const WHY = 'explanation';

/** Two processes that have each opened "a" as descriptor 3. */
async function twoWithFile() {
  const box = await sandbox({ files: [{ path: 'a', data: '0123456789' }] });
  const other = await box.spawn();
  await Promise.all([box, other].map((each) => each.open({ path: 'a', flags: ['O_RDWR'] })));
  return { box, other };
}

test('held locks are listed once each, with their kind, range and holders', async () => {
  const { box, other } = await twoWithFile();
  await other.fcntl({ fd: 3, cmd: 'F_SETLK', lock: { type: 'F_RDLCK', start: 2, len: 3 } });
  await other.dup({ fd: 3 });
  const { pid } = await box.fcntl({
    fd: 3,
    cmd: 'F_OFD_SETLK',
    lock: { type: 'F_WRLCK', start: 20 },
  });
  await box.flock({ fd: 3, operation: ['LOCK_SH'] });
  const child = (await box.fork()).ret;

  const { locks } = await box.query('locks { kind type path start end pid holders { pid fd } }');
  const shared = {
    path: '/work/a',
    pid,
    end: null,
    holders: [
      { pid, fd: 3 },
      { pid: child, fd: 3 },
    ],
  };
  expect(locks).toEqual([
    { kind: 'FLOCK', type: 'F_RDLCK', start: 0, ...shared },
    { kind: 'OPEN_FILE_DESCRIPTION', type: 'F_WRLCK', start: 20, ...shared },
    {
      kind: 'RECORD',
      type: 'F_RDLCK',
      path: '/work/a',
      start: 2,
      end: 4,
      pid: other.pid,
      holders: [
        { pid: other.pid, fd: 3 },
        { pid: other.pid, fd: 4 },
      ],
    },
  ]);
});

test('a refused lock names the one in its way, and not another', async () => {
  const { box, other } = await twoWithFile();
  await other.fcntl({ fd: 3, cmd: 'F_SETLK', lock: { type: 'F_RDLCK', start: 0, len: 2 } });
  await other.fcntl({ fd: 3, cmd: 'F_SETLK', lock: { type: 'F_WRLCK', start: 8, len: 2 } });
  await other.flock({ fd: 3, operation: ['LOCK_EX'] });
  const holds = (text) => `Process ${other.pid} holds ${text} "/work/a", through its descriptor 3.`;
  const lastTwo = holds('an exclusive (write) record lock on bytes 8 to 9 of');
  const tryLock = async (cmd, lock) => (await box.fcntl({ fd: 3, cmd, lock }, WHY)).explanation;

  expect(await tryLock('F_SETLK', { type: 'F_RDLCK' })).toBe(lastTwo);
  expect(await tryLock('F_OFD_SETLK', { type: 'F_WRLCK', whence: 'SEEK_END', len: -1 })).toBe(
    lastTwo,
  );
  expect(await tryLock('F_SETLK', { type: 'F_WRLCK', len: 1 })).toBe(
    holds('a shared (read) record lock on bytes 0 to 1 of'),
  );
  expect((await box.lockf({ fd: 3, cmd: 'F_TEST' }, WHY)).explanation).toBe(lastTwo);
  expect((await box.flock({ fd: 3, operation: ['LOCK_SH', 'LOCK_NB'] }, WHY)).explanation).toBe(
    holds('an exclusive (write) flock lock on'),
  );
});

test('a pipe’s failure says who is, or is not, at its other end', async () => {
  const box = await sandbox();
  const { pid } = await box.pipe2({ flags: ['O_NONBLOCK'] });
  await box.sigaction({ signal: 'SIGPIPE', handler: 'SIG_IGN' });

  expect((await box.read({ fd: 3, count: 1 }, WHY)).explanation).toMatch(
    `empty, and the call was not to wait. It is still open for writing in process ${pid} (descriptor 4).`,
  );
  await box.write({ fd: 4, data: 'x'.repeat(1 << 21) });
  expect((await box.write({ fd: 4, data: 'x' }, WHY)).explanation).toMatch(
    /no room.* for reading in process \d+ \(descriptor 3\)\.$/,
  );
  await box.close({ fd: 3 });
  expect((await box.write({ fd: 4, data: 'x' }, WHY)).explanation).toMatch(
    'is a pipe with no reader',
  );
});

test('a wait with no child says whether there is none, or whose child it is', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  const none = await box.wait({}, WHY);
  expect(none.explanation).toMatch(`Process ${none.pid} has no child to wait for.`);

  const child = (await box.fork()).ret;
  expect((await other.waitpid({ pid: child }, WHY)).explanation).toMatch(
    `its parent is ${none.pid}.`,
  );
  expect((await box.waitpid({ pid: 30_000 }, WHY)).explanation).toMatch(
    `Its children are ${child}.`,
  );

  await box.sigaction({ signal: 'SIGCHLD', handler: 'SIG_IGN' });
  await box.kill({ pid: child, signal: 'SIGKILL' });
  expect((await box.wait({}, WHY)).explanation).toMatch('It ignores SIGCHLD');
});
