import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';
import { bound, connection, dialled, LOOPBACK } from '../support/sockets.js';

const TCP = { domain: 'AF_INET', type: 'SOCK_STREAM', as: 's' };
const PORT = { host: LOOPBACK, port: 7000 };

async function nameOf(box, fd) {
  return (await box.getsockname({ fd })).address;
}

works('socket', 'makes a socket with the flags and protocol asked for', async () => {
  const box = await sandbox();
  const made = await box.socket({ ...TCP, flags: ['SOCK_NONBLOCK'], protocol: 'IPPROTO_TCP' });
  expect(made.trace).toBe('socket(AF_INET, SOCK_STREAM|SOCK_NONBLOCK, IPPROTO_TCP) = 3');
  expect((await box.fstat({ fd: 's' })).stat.type).toBe('SOCKET');
  expect((await box.fcntl({ fd: 's', cmd: 'F_GETFL' })).flags).toContain('O_NONBLOCK');
});

fails('socket', 'EPROTONOSUPPORT', 'for UDP as a stream', async () =>
  (await sandbox()).socket({ ...TCP, protocol: 'IPPROTO_UDP' }),
);

works('socketpair', 'connects two sockets both ways, keeping packets apart', async () => {
  const box = await sandbox();
  const { results, roundTrips } = await box.batch([
    { socketpair: { type: 'SOCK_SEQPACKET', as: 's' } },
    { write: { fd: 's.0', data: 'one' } },
    { write: { fd: 's.0', data: 'two' } },
    { write: { fd: 's.1', data: 'back' } },
    { read: { fd: 's.1', count: 10 } },
    { read: { fd: 's.0', count: 10 } },
  ]);
  expect(results[0].trace).toBe('socketpair(AF_UNIX, SOCK_SEQPACKET, 0, [3, 4]) = 0');
  expect(results.slice(4).map(({ data }) => data.text)).toEqual(['one', 'back']);
  expect(roundTrips).toBe(1);
});

fails('socketpair', 'EOPNOTSUPP', 'for TCP', async () => (await sandbox()).socketpair(TCP));

works('bind', 'takes a path, an abstract name, or a name that the kernel chooses', async () => {
  const box = await sandbox();
  expect((await bound(box, 'a', { path: 'sock' })).trace).toBe(
    'bind(3, {sa_family=AF_UNIX, sun_path="sock"}, 7) = 0',
  );
  expect((await bound(box, 'b', { abstract: 'no\0file' })).trace).toBe(
    'bind(4, {sa_family=AF_UNIX, sun_path=@"no\\0file"}, 10) = 0',
  );
  expect((await bound(box, 'c', { path: '\0no\0file' })).errno).toBe('EADDRINUSE');
  await bound(box, 'd', { path: '' });

  expect(await box.tree('path type')).toEqual([{ path: '/work/sock', type: 'SOCKET' }]);
  expect(await nameOf(box, 'a')).toMatchObject({ domain: 'AF_UNIX', path: 'sock', abstract: null });
  expect(await nameOf(box, 'b')).toMatchObject({ path: null, abstract: 'no\0file' });
  expect(await nameOf(box, 'c')).toMatchObject({ domain: 'AF_UNIX', pathBase64: null });
  expect((await nameOf(box, 'd')).abstract).toMatch(/^[\da-f]{5}$/);
});

fails('bind', 'EINVAL', 'for a path beyond sun_path, which is never cut short', async () => {
  const box = await sandbox();
  const longest = 'x'.repeat(108);
  await bound(box, 'a', { path: longest });
  expect((await nameOf(box, 'a')).path).toBe(longest);

  expect((await bound(box, 'b', { path: 'y'.repeat(5000) })).errno).toBe('EINVAL');
  const result = await bound(box, 'c', { path: 'z'.repeat(109) });
  expect(await box.tree()).toEqual([{ path: `/work/${longest}` }]);
  return result;
});

test('an address that cannot be sent is refused with the fix', async () => {
  const box = await sandbox();
  await box.socket(TCP);
  for (const [address, fix] of [
    [{ host: 'localhost', port: 1 }, 'names are not looked up'],
    [{ host: LOOPBACK, port: 65536 }, 'from 0 to 65535'],
    [{ host: LOOPBACK, port: -1 }, 'from 0 to 65535'],
    [{ host: LOOPBACK, scopeId: 1 }, 'Only an IPv6 address'],
    [{ host: LOOPBACK, path: 'a' }, 'but this is {'],
    [{ port: 80 }, 'but this is {port}'],
    [{}, 'but this is {}'],
    [{ path: 'a\0b' }, 'NUL at byte 1'],
  ]) {
    await expect(box.bind({ fd: 's', address })).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(fix),
    });
  }
  expect((await box.bind({ fd: 's', address: { ...PORT, path: null } })).ret).toBe(0);
});

works('listen', 'lets connections in, until its backlog is full', async () => {
  const box = await sandbox();
  await bound(box, 'listener', { path: 'sock' });
  expect((await dialled(box, 'a', { path: 'sock' })).errno).toBe('ECONNREFUSED');
  await box.listen({ fd: 'listener', backlog: 0 });
  expect((await dialled(box, 'b', { path: 'sock' })).ret).toBe(0);

  await box.socket({ domain: 'AF_UNIX', type: 'SOCK_STREAM', flags: ['SOCK_NONBLOCK'], as: 'c' });
  expect((await box.connect({ fd: 'c', address: { path: 'sock' } })).errno).toBe('EAGAIN');
});

fails('listen', 'EOPNOTSUPP', 'on a datagram socket', async () => {
  const box = await sandbox();
  await bound(box, 's', PORT, 'SOCK_DGRAM');
  return box.listen({ fd: 's' });
});

works('accept', "sleeps until another process connects, and gives that one's address", async () => {
  const box = await sandbox();
  const other = await box.spawn();
  await bound(box, 'listener', PORT);
  await box.listen({ fd: 'listener' });
  const blocked = await box.accept({ fd: 'listener', as: 'server', waitMs: 0 });
  expect(blocked.trace).toBe('accept(3, ..., ... <unfinished ...>');

  await dialled(other, 'client', PORT);
  const { address, trace } = await box.await(blocked);
  expect(address).toEqual(await nameOf(other, 'client'));
  expect(trace).toBe(
    `accept(3, {sa_family=AF_INET, sin_port=htons(${address.port}), sin_addr=inet_addr("127.0.0.1")}, [16]) = 4`,
  );
});

fails('accept', 'EINVAL', 'on a socket that is not listening', async () => {
  const box = await sandbox();
  await box.socket(TCP);
  const result = await box.accept({ fd: 's' });
  expect(result.address).toBeNull();
  return result;
});

works('accept4', 'sets flags, and shows an IPv4 peer of an IPv6 socket as mapped', async () => {
  const box = await sandbox();
  await bound(box, 'listener', { host: '::', port: PORT.port });
  await box.listen({ fd: 'listener' });
  await dialled(box, 'client', PORT);
  const { ret, address } = await box.accept4({ fd: 'listener', flags: ['SOCK_CLOEXEC'] });
  expect(address).toMatchObject({ domain: 'AF_INET6', host: '::ffff:127.0.0.1' });
  expect((await box.fcntl({ fd: ret, cmd: 'F_GETFD' })).flags).toEqual(['O_CLOEXEC']);
});

fails('accept4', 'ENOTSOCK', 'on a file', async () => (await sandbox()).accept4({ fd: 0 }));

works('connect', 'reaches a listener at every kind of address', async () => {
  const box = await sandbox();
  for (const address of [PORT, { host: '::1', port: 7001 }, { path: 's' }, { abstract: 's' }]) {
    await connection(box, address);
    await box.write({ fd: 'client', data: 'hello' });
    expect((await box.read({ fd: 'server', count: 9 })).data.text).toBe('hello');
    expect((await box.getpeername({ fd: 'client' })).address).toMatchObject(address);
  }
});

fails('connect', 'ECONNREFUSED', 'for a port that only another sandbox listens on', async () => {
  await connection(await sandbox(), PORT);
  return dialled(await sandbox(), 's', PORT);
});

works('shutdown', 'ends one direction and leaves the other', async () => {
  const box = await sandbox();
  await connection(box);
  expect((await box.shutdown({ fd: 'client', how: 'SHUT_WR' })).trace).toBe(
    'shutdown(4, SHUT_WR) = 0',
  );
  expect((await box.read({ fd: 'server', count: 9 })).ret).toBe(0);
  await box.write({ fd: 'server', data: 'still' });
  expect((await box.read({ fd: 'client', count: 9 })).data.text).toBe('still');
});

fails('shutdown', 'ENOTCONN', 'with no connection', async () => {
  const box = await sandbox();
  await box.socket(TCP);
  return box.shutdown({ fd: 's', how: 'SHUT_RDWR' });
});

works('getsockname', 'tells which port the kernel chose', async () => {
  const box = await sandbox();
  await bound(box, 's', { host: '0:0:0:0:0:0:0:1' });
  await box.listen({ fd: 's' });
  const { host, port } = await nameOf(box, 's');
  expect(host).toBe('::1');
  expect((await dialled(box, 'client', { host, port })).ret).toBe(0);
});

fails('getsockname', 'EBADF', 'for a closed descriptor', async () =>
  (await sandbox()).getsockname({ fd: 9 }),
);

works('getpeername', 'gives the address that a datagram socket is fixed to', async () => {
  const box = await sandbox();
  await dialled(box, 's', PORT, 'SOCK_DGRAM');
  expect((await box.getpeername({ fd: 's' })).address).toMatchObject(PORT);
});

fails('getpeername', 'ENOTCONN', 'once connect has let go of the peer', async () => {
  const box = await sandbox();
  await dialled(box, 's', PORT, 'SOCK_DGRAM');
  expect((await box.connect({ fd: 's', address: { unspecified: true } })).ret).toBe(0);
  return box.getpeername({ fd: 's' });
});

works('socket', 'makes a netlink socket, whose address has only its family', async () => {
  const box = await sandbox();
  const made = await box.socket({ domain: 'AF_NETLINK', type: 'SOCK_DGRAM', as: 's' });
  expect(made.trace).toBe('socket(AF_NETLINK, SOCK_DGRAM, 0) = 3');
  expect((await box.getsockname({ fd: 's' })).address).toMatchObject({
    domain: 'AF_NETLINK',
    host: null,
  });
  const [{ descriptors }] = (await box.query('processes { descriptors { fd } }')).processes;
  expect(descriptors).toHaveLength(4);
});
