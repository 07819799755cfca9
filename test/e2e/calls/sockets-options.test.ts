import { expect, test } from '@jest/globals';
import { fails, sandbox, schema, works } from '../support/index.js';
import { bound, connection, dialled, LOOPBACK } from '../support/sockets.js';

const PORT = { host: LOOPBACK, port: 7000 };

async function withSocket(more = {}) {
  const box = await sandbox();
  await box.socket({ domain: 'AF_INET', type: 'SOCK_STREAM', as: 's', ...more });
  return box;
}

works('getsockopt', 'says what a socket is, and who its peer is', async () => {
  const box = await sandbox();
  await connection(box);
  const get = (option, fd = 'server') => box.getsockopt({ fd, option });

  expect(await get('SO_TYPE')).toMatchObject({
    type: 'SOCK_STREAM',
    enabled: null,
    trace: 'getsockopt(5, SOL_SOCKET, SO_TYPE, [SOCK_STREAM], [4]) = 0',
  });
  expect((await get('SO_DOMAIN')).domain).toBe('AF_INET');
  expect((await get('SO_PROTOCOL')).protocol).toBe('IPPROTO_TCP');
  expect((await get('TCP_INFO')).tcpInfo.state).toBe('ESTABLISHED');
  expect(await get('SO_ACCEPTCONN', 'listener')).toMatchObject({ enabled: true, value: 1 });

  const other = await box.spawn({ uid: 1001, gid: 1002 });
  await bound(other, 'theirs', { abstract: 'name' });
  await other.listen({ fd: 'theirs' });
  await dialled(box, 'ours', { abstract: 'name' });
  expect((await get('SO_PEERCRED', 'ours')).credentials).toEqual({
    pid: other.pid,
    uid: 1001,
    gid: 1002,
  });
});

works('getsockopt', 'gives the error of a connect that did not wait, once', async () => {
  const box = await withSocket({ flags: ['SOCK_NONBLOCK'] });
  expect((await box.connect({ fd: 's', address: PORT })).errno).toBe('EINPROGRESS');
  await box.poll({ fds: [{ fd: 's', events: ['POLLOUT'] }] });
  expect((await box.getsockopt({ fd: 's', option: 'SO_ERROR' })).error).toBe('ECONNREFUSED');
  expect(await box.getsockopt({ fd: 's', option: 'SO_ERROR' })).toMatchObject({
    error: null,
    value: 0,
  });
});

test('every option that can be read comes back in the field that the schema names', async () => {
  const box = await sandbox();
  await connection(box);
  await dialled(box, 'udp', { host: '::1', port: 7000 }, 'SOCK_DGRAM');
  await box.socketpair({ type: 'SOCK_STREAM', as: 'unix' });

  const options = schema
    .getType('SocketOption')
    .getValues()
    .filter(({ name, description }) => name !== 'SO_ERROR' && !description.includes('Set only'));
  const socketFor = (name) =>
    /^(UDP|IPV6)_/.test(name) ? 'udp' : /CRED|PEEK/.test(name) ? 'unix.0' : 'client';
  const { results } = await box.batch(
    options.map(({ name }) => ({ getsockopt: { fd: socketFor(name), option: name } })),
  );

  const empty = results.filter(
    (result, index) => result[/`(\w+)`\.$/.exec(options[index].description)[1]] === null,
  );
  expect(empty.map(({ trace }) => trace)).toEqual([]);
});

fails('getsockopt', 'EOPNOTSUPP', "for TCP's option on a Unix socket", async () =>
  (await withSocket({ domain: 'AF_UNIX' })).getsockopt({ fd: 's', option: 'TCP_NODELAY' }),
);

works('setsockopt', 'sets each form of value, as getsockopt then shows', async () => {
  const box = await withSocket();
  for (const [option, given, expected = given] of [
    ['TCP_NODELAY', { enabled: true }],
    ['TCP_NODELAY', { enabled: false }],
    ['SO_KEEPALIVE', { value: 1 }, { enabled: true }],
    ['SO_RCVBUF', { value: 8192 }, { value: 16384 }],
    ['SO_LINGER', { linger: { enabled: true, seconds: 3 } }],
    ['SO_SNDTIMEO', { timeout: { sec: 2, usec: 0 } }],
    ['TCP_CONGESTION', { name: 'reno' }],
    ['SO_BINDTODEVICE', { name: 'lo' }],
  ]) {
    expect((await box.setsockopt({ fd: 's', option, ...given })).ret).toBe(0);
    expect(await box.getsockopt({ fd: 's', option })).toMatchObject(expected);
  }
});

works('setsockopt', 'makes a receive time out, and close reset the connection', async () => {
  const box = await sandbox();
  await connection(box);
  await box.setsockopt({ fd: 'client', option: 'SO_RCVTIMEO', timeout: { usec: 1000 } });
  expect((await box.recv({ fd: 'client', count: 1 })).errno).toBe('EAGAIN');

  const set = await box.setsockopt({ fd: 'client', option: 'SO_LINGER', linger: { seconds: 0 } });
  expect(set.trace).toBe('setsockopt(4, SOL_SOCKET, SO_LINGER, {l_onoff=1, l_linger=0}, 8) = 0');
  await box.close({ fd: 'client' });
  expect((await box.recv({ fd: 'server', count: 1 })).errno).toBe('ECONNRESET');
});

works('setsockopt', 'joins a multicast group on loopback, and leaves it once', async () => {
  const box = await sandbox();
  for (const [domain, join, leave, group] of [
    ['AF_INET', 'IP_ADD_MEMBERSHIP', 'IP_DROP_MEMBERSHIP', { membership: { group: '239.1.2.3' } }],
    ['AF_INET6', 'IPV6_JOIN_GROUP', 'IPV6_LEAVE_GROUP', { membership6: { group: 'ff01::123' } }],
  ]) {
    const { results } = await box.batch([
      { socket: { domain, type: 'SOCK_DGRAM', as: 's' } },
      ...[join, leave, leave].map((option) => ({ setsockopt: { fd: 's', option, ...group } })),
    ]);
    expect(results.map(({ errno }) => errno)).toEqual([null, null, null, 'EADDRNOTAVAIL']);
  }
});

fails('setsockopt', 'ENOPROTOOPT', 'for an option that is read only', async () => {
  const box = await withSocket();
  expect((await box.setsockopt({ fd: 's', option: 'SO_LINGER', value: 1 })).errno).toBe('EINVAL');
  return box.setsockopt({ fd: 's', option: 'SO_TYPE', value: 1 });
});

test('setsockopt names the field that an option takes', async () => {
  const box = await withSocket();
  for (const [args, fix] of [
    [{ option: 'SO_LINGER', enabled: true }, 'takes linger or value, but got enabled'],
    [{ option: 'SO_RCVBUF' }, 'takes value, but got none'],
    [{ option: 'SO_REUSEADDR', value: 1, enabled: true }, 'but got value and enabled'],
    [{ option: 'IP_ADD_MEMBERSHIP', membership: { group: 'ff01::1' } }, 'Send an IPv4 address'],
  ]) {
    await expect(box.setsockopt({ fd: 's', ...args })).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining(fix),
    });
  }
});
