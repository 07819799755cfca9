// A helper that has gone wrong, played by the test, must cost its own connection and nothing more.
import { Duplex } from 'node:stream';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { unlimited } from '#memory';
import { ABIS } from '#syscalls';
import { scan } from '../files/scan.js';
import { HelperConnection } from './connection.js';
import { OutputLog, SignalLog } from './events.js';
import { FrameSplitter } from './frames.js';
import { Message, PROTOCOL_MAGIC, PROTOCOL_VERSION, Request } from './protocol.js';
import { StepChannel } from './steps.js';
import { FrameWriter } from './wire.js';

const LOST = { code: 'SANDBOX_LOST' };

function hello(version = PROTOCOL_VERSION) {
  return new FrameWriter(Message.HELLO)
    .u32(PROTOCOL_MAGIC)
    .u32(version)
    .bytes(Buffer.from('arm64'))
    .u64(1n)
    .u64(2n)
    .finish();
}

function connect(timeoutMs) {
  const stream = new Duplex({ read() {}, write: (_chunk, _encoding, done) => done() });
  return { stream, connection: new HelperConnection(stream, timeoutMs) };
}

function frameOf(type, bytes) {
  const frame = new FrameWriter(type);
  bytes.forEach((byte) => frame.u8(byte));
  return frame.finish();
}

test('frames come out whole, wherever the stream is cut', () => {
  const property = fc.property(
    fc.array(fc.uint8Array()),
    fc.integer({ min: 1, max: 30 }),
    (payloads, cut) => {
      const seen = [];
      const splitter = new FrameSplitter((_type, payload) => seen.push([...payload]));
      const bytes = Buffer.concat(payloads.map((payload) => frameOf(1, payload)));
      for (let offset = 0; offset < bytes.length; offset += cut) {
        splitter.push(bytes.subarray(offset, offset + cut));
      }
      expect(seen).toEqual(payloads.map((payload) => [...payload]));
    },
  );
  fc.assert(property, { seed: 1 });
});

test('bulk comes out in order under its own head, wherever the stream is cut', () => {
  const frames = fc.array(fc.tuple(fc.boolean(), fc.uint8Array({ minLength: 3, maxLength: 40 })));
  const property = fc.property(frames, fc.integer({ min: 1, max: 30 }), (sent, cut) => {
    const seen = [];
    const splitter = new FrameSplitter((_type, payload) => seen.push([...payload]), {
      type: 2,
      headBytes: 2,
      onPiece: (head, bytes) => bytes.forEach((byte) => seen.push([...head, byte])),
    });
    const bytes = Buffer.concat(sent.map(([isBulk, payload]) => frameOf(1 + isBulk, payload)));
    for (let offset = 0; offset < bytes.length; offset += cut) {
      splitter.push(bytes.subarray(offset, offset + cut));
    }
    expect(seen).toEqual(
      sent.flatMap(([isBulk, [first, second, ...rest]]) =>
        isBulk ? rest.map((byte) => [first, second, byte]) : [[first, second, ...rest]],
      ),
    );
  });
  fc.assert(property, { seed: 1 });
});

test('the greeting gives the architecture, and another version is refused by number', async () => {
  const good = connect();
  good.stream.push(hello());
  expect((await good.connection.target).abi.architecture).toBe('arm64');

  const other = connect();
  other.stream.push(hello(99));
  await expect(other.connection.target).rejects.toMatchObject({
    ...LOST,
    message: expect.stringContaining('version 99'),
  });
});

test.each([
  ['announces a huge frame', Buffer.alloc(4, 0xff), '4294967295 bytes'],
  ['sends an unknown message', frameOf(77, []), 'type 77'],
  ['cuts a reply short', frameOf(Message.REPLY, [1]), 'cut short'],
  ['says nothing', Buffer.alloc(0), 'did not answer'],
])('a helper that %s loses its sandbox', async (_, bytes, reason) => {
  const { stream, connection } = connect(bytes.length === 0 ? 20 : undefined);
  stream.push(Buffer.concat([hello(), bytes]));
  const reply = connection.request(new FrameWriter(Request.SPAWN), (reader) => reader.i32());

  await expect(Promise.all([connection.target, reply])).rejects.toMatchObject({
    ...LOST,
    message: expect.stringContaining(reason),
  });
  await expect(connection.request(new FrameWriter(Request.SETTLE), () => 0)).rejects.toMatchObject(
    LOST,
  );
});

test('random messages end in an answer or SANDBOX_LOST, never in another error', async () => {
  const byte = fc.oneof(fc.constantFrom(0, 0, 1, 255), fc.nat(255));
  const message = fc.tuple(
    fc.constantFrom(...Object.values(Message)),
    fc.array(byte, { maxLength: 150, size: 'max' }),
  );

  const property = fc.asyncProperty(fc.array(message, { maxLength: 3 }), async (messages) => {
    const { stream, connection } = connect();
    const listeners = [
      new OutputLog(connection),
      new SignalLog(connection),
      new StepChannel(connection),
    ];
    const options = { root: '/work', maxEntries: 5, target: true, sha256: true, content: true };
    const requests = Promise.allSettled([
      scan(connection, ABIS.arm64, options, unlimited()),
      listeners[2].settle(),
    ]);

    stream.push(Buffer.concat([hello(), ...messages.map(([type, bytes]) => frameOf(type, bytes))]));
    stream.on('end', () => stream.destroy()).push(null);
    for (const { reason } of await requests) {
      expect(reason ?? LOST).toMatchObject(LOST);
    }
  });
  await fc.assert(property, { seed: 1, numRuns: 500 });
});
