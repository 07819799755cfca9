import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { expect, test } from '@jest/globals';
import { IdleConnections } from './idle-connections.js';

test('a stopping server closes the connections that have sent nothing, and no others', async () => {
  const idle = new IdleConnections();
  const server = createServer((socket) => idle.accept(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const open = async () => {
    const client = connect((server.address() as AddressInfo).port, '127.0.0.1');
    const [accepted] = (await once(server, 'connection')) as [Socket];
    return { client, accepted };
  };
  const [silent, begun] = [await open(), await open()];
  begun.client.write('GET');
  await once(begun.accepted, 'data');

  idle.closeUnused();
  expect([silent.accepted.destroyed, begun.accepted.destroyed]).toEqual([true, false]);
  begun.client.end();
  await once(server.close(), 'close');
});
