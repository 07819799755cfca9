import { expect, test } from '@jest/globals';
import { sandbox } from '../support/index.js';
import { bound, connection, dialled, LOOPBACK } from '../support/sockets.js';

const ADDRESS = '{ domain host port path abstract }';
const FIELDS = `inode domain type state local ${ADDRESS} peer ${ADDRESS}
  receiveQueueBytes sendQueueBytes pendingConnections descriptors { pid fd }`;

async function socketsOf(box) {
  return (await box.query(`sockets { ${FIELDS} }`)).sockets;
}

test('a TCP connection shows from both ends, with what is queued and who holds it', async () => {
  const box = await sandbox();
  expect(await socketsOf(box)).toEqual([]);

  const listening = { host: '127.1.2.3', port: 7000 };
  const {
    pid,
    address: { host, port },
  } = await connection(box, listening);
  const { ret: child } = await box.fork();
  await box.send({ fd: 'client', data: 'hello' });
  await box.poll({ fds: [{ fd: 'server' }] });
  await dialled(box, 'waiting', listening);
  await box.poll({ fds: [{ fd: 'listener' }] });

  expect(await socketsOf(box)).toMatchObject([
    { type: 'SOCK_STREAM', state: 'LISTEN', local: listening, peer: null, pendingConnections: 1 },
    { state: 'ESTABLISHED', local: { host, port }, peer: listening, receiveQueueBytes: 0 },
    {
      inode: (await box.fstat({ fd: 'server' })).stat.inode,
      domain: 'AF_INET',
      peer: { host, port },
      receiveQueueBytes: 5,
      descriptors: [
        { pid, fd: 5 },
        { pid: child, fd: 5 },
      ],
    },
    { descriptors: [{ pid, fd: 6 }] },
    { inode: 0, state: 'ESTABLISHED', local: listening, descriptors: [] },
  ]);
});

test('Unix, UDP and idle sockets show their addresses and queues too', async () => {
  const box = await sandbox();
  await bound(box, 'file', { path: 'a name' }, 'SOCK_SEQPACKET');
  await box.listen({ fd: 'file' });
  await bound(box, 'abstract', { abstract: 'né' }, 'SOCK_DGRAM');
  await box.socketpair({ type: 'SOCK_STREAM', as: 'pair' });
  await box.send({ fd: 'pair.0', data: 'abc' });
  await dialled(box, 'udp', { host: '::1', port: 7000 }, 'SOCK_DGRAM');
  await bound(box, 'idle', { host: LOOPBACK, port: 7000 });
  await box.open({ path: 'a name', flags: ['O_PATH'] });

  const unnamed = {
    state: 'ESTABLISHED',
    local: { path: null, abstract: null },
    peer: { domain: 'AF_UNIX' },
  };
  expect(await socketsOf(box)).toMatchObject([
    { domain: 'AF_UNIX', type: 'SOCK_SEQPACKET', state: 'LISTEN', local: { path: 'a name' } },
    { type: 'SOCK_DGRAM', state: 'CLOSE', local: { abstract: 'né' } },
    { ...unnamed, receiveQueueBytes: 0 },
    { ...unnamed, receiveQueueBytes: 3 },
    { domain: 'AF_INET6', type: 'SOCK_DGRAM', peer: { host: '::1', port: 7000 } },
    {
      domain: 'AF_INET',
      type: 'SOCK_STREAM',
      local: { port: 7000 },
      state: 'CLOSE',
      descriptors: [{ fd: 8 }],
    },
  ]);
});
