import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';
import { bound, connection, dialled, LOOPBACK } from '../support/sockets.js';

const WHY = 'explanation';
const PORT = { host: LOOPBACK, port: 7000 };
const STREAM = 'SOCK_STREAM';

function expectCause(result, errno, ...phrases) {
  expect(result.errno).toBe(errno);
  phrases.forEach((phrase) => expect(result.explanation).toContain(phrase));
}

test('a refused connection over IP says what is listening instead', async () => {
  const box = await sandbox();
  const { pid } = await bound(box, 'server', { host: '::1', port: 7000 });
  expectCause(
    await dialled(box, 'client', { host: '::1', port: 7000 }, STREAM, WHY),
    'ECONNREFUSED',
    `[::1]:7000 is bound by process ${pid} (descriptor 3), but listen has not been called on it.`,
  );

  await box.listen({ fd: 'server' });
  await box.close({ fd: 'client' });
  expect((await dialled(box, 'client', PORT, STREAM, WHY)).explanation).toBe(
    'Nothing is listening at 127.0.0.1:7000. What is listening: [::1]:7000.',
  );

  await dialled(box, 'udp', PORT, 'SOCK_DGRAM');
  await box.send({ fd: 'udp', data: 'x' });
  expectCause(
    await box.recv({ fd: 'udp', count: 1 }, WHY),
    'ECONNREFUSED',
    'No datagram socket is bound to 127.0.0.1:7000.',
  );
});

test("a Unix socket's path is explained as a path, and then as a socket", async () => {
  const box = await sandbox({ files: [{ path: 'plain', data: '' }] });
  const dial = (address) => dialled(box, 'client', address, STREAM, WHY);
  const take = (path) => bound(box, 'other', { path }, STREAM, WHY);
  const { pid } = await bound(box, 'server', { path: 'sock' });

  expectCause(await dial({ path: 'missing' }), 'ENOENT', '"/work/missing" does not exist');
  expectCause(await dial({ path: 'plain' }), 'ECONNREFUSED', '"/work/plain" is', 'not a socket');
  expectCause(await dial({ abstract: 'a' }), 'ECONNREFUSED', 'at the abstract name "a"');
  expectCause(
    await dial({ path: '/work/sock' }),
    'ECONNREFUSED',
    `bound by process ${pid} (descriptor 3), but listen has not been called`,
  );

  await box.close({ fd: 'server' });
  expectCause(await dial({ path: 'sock' }), 'ECONNREFUSED', 'The file outlasts its socket');
  expectCause(await take('sock'), 'EADDRINUSE', '"/work/sock" already exists', 'unlink it');
  expectCause(await take('no/sock'), 'ENOENT', '"/work/no"');
  expectCause(await take('x'.repeat(109)), 'EINVAL', 'has 109 bytes', 'may have 108');

  await box.chmod({ path: 'sock', mode: '0555' });
  expectCause(await dial({ path: 'sock' }), 'EACCES', '"/work/sock"', '0555');
});

test('an address in use says who has it, a closed connection included', async () => {
  const box = await sandbox();
  const other = await box.spawn();
  const take = (address) => bound(other, 'late', address, STREAM, WHY);
  const { pid } = await connection(box, { ...PORT, host: '0.0.0.0' });
  expectCause(
    await take(PORT),
    'EADDRINUSE',
    `process ${pid} (descriptor 3) is listening at 0.0.0.0:7000`,
  );

  await box.close({ fd: 'listener' });
  await box.close({ fd: 'server' });
  expectCause(await take(PORT), 'EADDRINUSE', 'has been closed', 'SO_REUSEADDR');

  await bound(box, 'idle', { ...PORT, port: 7001 });
  expectCause(await take({ ...PORT, port: 7001 }), 'EADDRINUSE', `process ${pid} (descriptor 3)`);
  await bound(box, 'named', { abstract: 'a' });
  expectCause(await take({ abstract: 'a' }), 'EADDRINUSE', `process ${pid} (descriptor 5)`);
  expectCause(
    await box.bind({ fd: 'named', address: { abstract: 'b' } }, WHY),
    'EINVAL',
    'already has an address',
  );
});

test('a low port needs root', async () => {
  const box = await sandbox();
  const low = { ...PORT, port: 80 };
  expectCause(await bound(box, 's', low, STREAM, WHY), 'EACCES', 'below 1024', 'uid 1000');
  expect((await bound(await box.spawn({ uid: 0 }), 's', low)).ret).toBe(0);
});

test('an address beyond loopback cannot be reached', async () => {
  const box = await sandbox();
  // Nothing is tried unless there is no way out, and then only an address kept for documentation.
  await box.open({ path: '/proc/net/dev', as: 'interfaces' });
  const { data } = await box.read({ fd: 'interfaces', count: 65536 });
  expect(data.text.match(/\S+(?=:)/g)).toEqual(['lo']);

  const address = { host: '192.0.2.1', port: 7000 };
  expectCause(await dialled(box, 's', address, STREAM, WHY), 'ENETUNREACH', 'only loopback');
  expectCause(await bound(box, 's', address, STREAM, WHY), 'EADDRNOTAVAIL', 'only loopback');
});

test('a socket with no connection, or one that has ended, says which', async () => {
  const box = await sandbox();
  const send = (fd) => box.send({ fd, data: 'x', flags: ['MSG_NOSIGNAL'] }, WHY);
  await connection(box);
  expectCause(await box.read({ fd: 'listener', count: 1 }, WHY), 'ENOTCONN', 'that accept returns');
  await box.shutdown({ fd: 'client', how: 'SHUT_WR' });
  expectCause(await send('client'), 'EPIPE', 'shutdown has ended', 'FIN_WAIT');

  await box.socket({ domain: 'AF_INET', type: STREAM, as: 'new' });
  expectCause(
    await box.recv({ fd: 'new', count: 1 }, WHY),
    'ENOTCONN',
    'connect has not succeeded',
  );
  expectCause(await box.accept({ fd: 'new' }, WHY), 'EINVAL', 'Call listen first');
  await bound(box, 'udp', PORT, 'SOCK_DGRAM');
  expectCause(await send('udp'), 'EDESTADDRREQ', 'give sendto an address');

  await box.socketpair({ type: STREAM, as: 'pair' });
  await box.close({ fd: 'pair.1' });
  expectCause(await send('pair.0'), 'EPIPE', 'its peer has been closed');
});

test('a socket that would have waited says for what', async () => {
  const box = await sandbox();
  const flags = ['MSG_DONTWAIT'];
  await connection(box, { path: 'sock' });
  await box.fcntl({ fd: 'listener', cmd: 'F_SETFL', flags: ['O_NONBLOCK'] });
  expectCause(await box.accept({ fd: 'listener' }, WHY), 'EAGAIN', 'at "sock", and no connection');
  expectCause(
    await box.recv({ fd: 'client', count: 1, flags }, WHY),
    'EAGAIN',
    'nothing to receive',
  );

  await box.setsockopt({ fd: 'client', option: 'SO_SNDBUF', value: 4096 });
  await box.send({ fd: 'client', data: 'x'.repeat(65536), flags });
  expectCause(await box.send({ fd: 'client', data: 'x', flags }, WHY), 'EAGAIN', 'no room to send');

  await box.listen({ fd: 'listener', backlog: 0 });
  await dialled(box, 'queued', { path: 'sock' });
  await box.socket({ domain: 'AF_UNIX', type: STREAM, flags: ['SOCK_NONBLOCK'], as: 'late' });
  expectCause(
    await box.connect({ fd: 'late', address: { path: 'sock' } }, WHY),
    'EAGAIN',
    'backlog',
  );
});
