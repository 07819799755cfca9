import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';
import { bound, connection, LOOPBACK } from '../support/sockets.js';

const FROM = { host: LOOPBACK, port: 7001 };
const TO = { host: LOOPBACK, port: 7002 };

async function withPair(type = 'SOCK_STREAM') {
  const box = await sandbox({ files: ['a', 'b'].map((path) => ({ path, data: `in ${path}` })) });
  await box.socketpair({ type, as: 's' });
  return box;
}

async function withDatagramSockets(from = FROM, to = TO) {
  const box = await sandbox();
  await bound(box, 'from', from, 'SOCK_DGRAM');
  await bound(box, 'to', to, 'SOCK_DGRAM');
  return box;
}

works('send', 'puts an urgent byte outside the stream', async () => {
  const box = await sandbox();
  await connection(box);
  const sent = await box.send({ fd: 'client', data: 'ab!', flags: ['MSG_OOB'] });
  expect(sent.trace).toBe('send(4, "ab!", 3, MSG_OOB) = 3');
  expect((await box.select({ exceptFds: ['server'] })).exceptFds).toEqual([5]);
  expect((await box.recv({ fd: 'server', count: 9, flags: ['MSG_OOB'] })).data.text).toBe('!');
  expect((await box.recv({ fd: 'server', count: 9 })).data.text).toBe('ab');
});

fails('send', 'EPIPE', 'to a closed peer, and without MSG_NOSIGNAL ends the process', async () => {
  const box = await withPair();
  await box.close({ fd: 's.1' });
  const result = await box.send({ fd: 's.0', data: 'x', flags: ['MSG_NOSIGNAL'] });
  expect((await box.send({ fd: 's.0', data: 'x' })).state).toBe('ENDED');
  return result;
});

works('recv', 'peeks, waits for all, and discards without showing stale memory', async () => {
  const box = await sandbox();
  await connection(box);
  await box.fork({ as: 'child' });
  await box.send({ fd: 'client', data: 'abc' });
  const peeked = await box.recv({ fd: 'server', count: 9, flags: ['MSG_PEEK'] });
  expect(peeked.trace).toBe('recv(5, "abc", 9, MSG_PEEK) = 3');

  const blocked = await box.recv({ fd: 'server', count: 5, flags: ['MSG_WAITALL'], waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await box.in('child').send({ fd: 'client', data: 'defg' });
  expect((await box.await(blocked)).data.text).toBe('abcde');
  expect((await box.recv({ fd: 'server', count: 2, flags: ['MSG_TRUNC'] })).data.text).toBe('\0\0');
});

fails('recv', 'EAGAIN', 'with MSG_DONTWAIT and nothing queued', async () => {
  const box = await withPair();
  for (const flags of [[], ['MSG_TRUNC']]) {
    await expect(box.recv({ fd: 's.0', count: 2 ** 40, flags })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
    });
  }
  return box.recv({ fd: 's.0', count: 1, flags: ['MSG_DONTWAIT'] });
});

works('sendto', 'sends datagrams that stay apart, even empty ones', async () => {
  const box = await withDatagramSockets({ path: 'from' }, { path: 'to' });
  const sent = await box.sendto({ fd: 'from', data: '', address: { path: 'to' } });
  expect(sent.trace).toBe('sendto(3, "", 0, 0, {sa_family=AF_UNIX, sun_path="to"}, 5) = 0');
  await box.sendto({ fd: 'from', data: 'next', address: { path: 'to' } });
  expect(await box.recvfrom({ fd: 'to', count: 9 })).toMatchObject({
    ret: 0,
    address: { path: 'from' },
  });
  expect((await box.recv({ fd: 'to', count: 9 })).data.text).toBe('next');
});

fails('sendto', 'EMSGSIZE', 'for more than UDP can carry', async () => {
  const box = await withDatagramSockets();
  expect((await box.sendto({ fd: 'from', data: 'x' })).errno).toBe('EDESTADDRREQ');
  return box.sendto({ fd: 'from', data: 'x'.repeat(65_508), address: TO });
});

works('recvfrom', "gives the sender, and with MSG_TRUNC a datagram's whole length", async () => {
  const box = await withDatagramSockets();
  await box.sendto({ fd: 'from', data: 'too long', address: TO });
  expect(await box.recvfrom({ fd: 'to', count: 3, flags: ['MSG_TRUNC'] })).toMatchObject({
    ret: 8,
    data: { text: 'too' },
    address: FROM,
  });

  await connection(box);
  await box.send({ fd: 'client', data: 'x' });
  expect(await box.recvfrom({ fd: 'server', count: 1 })).toMatchObject({ ret: 1, address: null });
});

fails('recvfrom', 'ECONNREFUSED', 'after a datagram to a port that nobody has', async () => {
  const box = await withDatagramSockets();
  await box.close({ fd: 'to' });
  await box.connect({ fd: 'from', address: TO });
  await box.send({ fd: 'from', data: 'anyone?' });
  return box.recvfrom({ fd: 'from', count: 9 });
});

works('sendmsg', 'passes descriptors that the same batch can use by name', async () => {
  const box = await withPair();
  const { results } = await box.batch([
    { open: { path: 'a', as: 'a' } },
    { open: { path: 'b', as: 'b' } },
    { sendmsg: { fd: 's.0', data: 'x', fds: ['a', 'b', 'a'] } },
    { recvmsg: { fd: 's.1', count: 9, as: 'got' } },
    { read: { fd: 'got.1', count: 9 } },
    { read: { fd: 'got.2', count: 3 } },
    { read: { fd: 'a', count: 9 } },
    { close: { fd: 'got.3' } },
  ]);

  expect(results[2].trace).toBe(
    'sendmsg(3, {msg_name=NULL, msg_iov=[{iov_base="x", iov_len=1}], msg_control=[{cmsg_level=SOL_SOCKET, cmsg_type=SCM_RIGHTS, cmsg_data=[5, 6, 5]}], msg_flags=0}, 0) = 1',
  );
  expect(results[3]).toMatchObject({ ret: 1, fds: [7, 8, 9], flags: [], data: { text: 'x' } });
  expect(results.slice(4, 7).map(({ data }) => data.text)).toEqual(['in b', 'in ', 'a']);
  expect(results[7].trace).toMatch(/^close\(-1\)/);
});

fails('sendmsg', 'EPERM', "for another user's credentials", async () => {
  const box = await withPair();
  const { ret: pid } = await box.getpid();
  const message = { fd: 's.0', data: 'x' };
  expect((await box.sendmsg({ ...message, fds: [99] })).errno).toBe('EBADF');
  expect((await box.sendmsg({ ...message, fds: Array(254).fill(0) })).errno).toBe('EINVAL');
  return box.sendmsg({ ...message, credentials: { pid, uid: 0, gid: 0 } });
});

works('recvmsg', 'takes credentials beside the most descriptors that can be sent', async () => {
  const box = await withPair();
  const credentials = { pid: (await box.getpid()).ret, uid: 1000, gid: 1000 };
  await box.setsockopt({ fd: 's.1', option: 'SO_PASSCRED', enabled: true });
  await box.sendmsg({ fd: 's.0', data: 'x', fds: Array(253).fill(0), credentials });

  const got = await box.recvmsg({ fd: 's.1', count: 1, flags: ['MSG_CMSG_CLOEXEC'], as: 'got' });
  expect(got).toMatchObject({ credentials, fds: { length: 253 } });
  expect(got.trace).toContain(`SCM_CREDENTIALS, cmsg_data={pid=${credentials.pid}, uid=1000`);
  expect((await box.fcntl({ fd: 'got.252', cmd: 'F_GETFD' })).flags).toEqual(['O_CLOEXEC']);
});

works(
  'recvmsg',
  'says what was cut short, and forgets the names of an earlier message',
  async () => {
    const box = await withPair('SOCK_DGRAM');
    const message = { fd: 's.0', data: 'hello', fds: [0, 0] };
    await box.sendmsg(message);
    await box.sendmsg(message);
    await box.recvmsg({ fd: 's.1', count: 9, as: 'got' });

    expect(await box.recvmsg({ fd: 's.1', count: 2, controlLength: 0, as: 'got' })).toMatchObject({
      fds: [],
      flags: ['MSG_CTRUNC', 'MSG_TRUNC'],
      trace:
        'recvmsg(4, {msg_name=NULL, msg_iov=[{iov_base="he", iov_len=2}], msg_flags=MSG_CTRUNC|MSG_TRUNC}, 0) = 2',
    });
    expect((await box.query('names { name value }')).names.slice(-3)).toEqual([
      { name: 'got', value: 2 },
      { name: 'got.0', value: -1 },
      { name: 'got.1', value: -1 },
    ]);
  },
);

works('recvmsg', 'gives what the options of an IPv4 socket ask for', async () => {
  const box = await withDatagramSockets();
  for (const option of ['SO_TIMESTAMP', 'IP_RECVTTL', 'IP_PKTINFO']) {
    await box.setsockopt({ fd: 'to', option, enabled: true });
  }
  await box.setsockopt({ fd: 'from', option: 'IP_TTL', value: 9 });
  await box.sendmsg({ fd: 'from', data: 'x', address: TO });
  expect(await box.recvmsg({ fd: 'to', count: 1 })).toMatchObject({
    address: FROM,
    ttl: 9,
    packetInfo: { interfaceIndex: 1, host: LOOPBACK },
    timestamp: { sec: expect.any(Number) },
    credentials: null,
  });
});

works('recvmsg', 'gives what the options of an IPv6 socket ask for', async () => {
  const to = { host: '::1', port: 7002 };
  const box = await withDatagramSockets({ host: '::1' }, to);
  for (const option of ['SO_TIMESTAMPNS', 'IPV6_RECVHOPLIMIT', 'IPV6_RECVPKTINFO']) {
    await box.setsockopt({ fd: 'to', option, enabled: true });
  }
  await box.setsockopt({ fd: 'from', option: 'IPV6_UNICAST_HOPS', value: 9 });
  await box.sendmsg({ fd: 'from', data: 'x', address: to });
  expect(await box.recvmsg({ fd: 'to', count: 1 })).toMatchObject({
    hopLimit: 9,
    packetInfo6: { interfaceIndex: 1, host: '::1' },
    timestampNs: { sec: expect.any(Number) },
  });
});

fails('recvmsg', 'EAGAIN', 'with MSG_DONTWAIT and nothing queued', async () => {
  const box = await withPair();
  await expect(box.recvmsg({ fd: 's.0', count: 1, controlLength: -1 })).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
  });
  const result = await box.recvmsg({ fd: 's.0', count: 1, flags: ['MSG_DONTWAIT'] });
  expect(result).toMatchObject({ data: null, fds: null, flags: null });
  return result;
});

test('a batch cannot use a descriptor that a blocked recvmsg has yet to receive', async () => {
  const box = await withPair();
  await box.fork({ as: 'child' });
  await expect(
    box.batch([
      { recvmsg: { fd: 's.1', count: 1, as: 'got', waitMs: 0 } },
      { close: { fd: 'got.0', process: 'child' } },
    ]),
  ).rejects.toMatchObject({ code: 'PROCESS_BUSY', message: expect.stringContaining('"got.0"') });
});

works('sockatmark', 'turns to 1 once reading reaches the urgent byte', async () => {
  const box = await sandbox();
  await connection(box);
  await box.send({ fd: 'client', data: 'ab!', flags: ['MSG_OOB'] });
  await box.poll({ fds: [{ fd: 'server', events: ['POLLPRI'] }] });
  expect((await box.sockatmark({ fd: 'server' })).ret).toBe(0);
  await box.recv({ fd: 'server', count: 9 });
  expect((await box.sockatmark({ fd: 'server' })).trace).toBe('sockatmark(5) = 1');
});

fails('sockatmark', 'ENOTTY', 'on a file', async () => (await sandbox()).sockatmark({ fd: 0 }));
