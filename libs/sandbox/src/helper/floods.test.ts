// A helper, played by the test, that tries to make the server hold or do too much.
import { once } from 'node:events';
import { Duplex } from 'node:stream';
import { expect, test } from '@jest/globals';
import { Listeners } from '../tunnels/listeners.js';
import { HelperConnection } from './connection.js';
import { MAX_DELIVERIES, SignalLog } from './events.js';
import { FrameSplitter } from './frames.js';
import { Jobs } from './jobs.js';
import {
  JobStream,
  MAX_FRAME_BYTES,
  Message,
  PROTOCOL_MAGIC,
  PROTOCOL_VERSION,
  Request,
} from './protocol.js';
import { StepChannel } from './steps.js';
import { FrameWriter } from './wire.js';

/** It reads nothing. `ending` is why it was lost. */
async function connect() {
  const stream = new Duplex({ read() {}, write() {} });
  const connection = new HelperConnection(stream);
  const hello = new FrameWriter(Message.HELLO).u32(PROTOCOL_MAGIC).u32(PROTOCOL_VERSION);
  stream.push(hello.bytes(Buffer.from('arm64')).u64(1n).u64(2n).finish());
  await connection.target;
  const ending = new Promise((resolve) => connection.onEnd(({ message }) => resolve(message)));
  return { stream, connection, ending };
}

test('a frame that comes in crumbs holds its own length, and none of what they came in', () => {
  const frames = [];
  const splitter = new FrameSplitter((_type, payload) => frames.push(payload.toString()));
  const reused = Buffer.alloc(1);
  const frame = new FrameWriter(1).raw(Buffer.from('whole')).finish();

  for (const byte of frame) {
    splitter.push(reused.fill(byte));
    splitter.push(Buffer.of());
    expect(splitter.heldBytes).toBeLessThanOrEqual(frame.length);
  }
  expect([frames, splitter.heldBytes]).toEqual([['whole'], 0]);
});

test('a flood of events is made to take turns, and the latest are kept, in order', async () => {
  const { stream, connection } = await connect();
  const log = new SignalLog(connection);
  const count = MAX_DELIVERIES + 1000;
  const events = Array.from({ length: count }, (_, index) => {
    const siginfo = Buffer.alloc(128);
    const sequence = (index * 11) % count;
    siginfo.writeUInt32LE(sequence);
    return new FrameWriter(Message.SIGNAL).u32(2).u64(BigInt(sequence)).bytes(siginfo).finish();
  });

  const paused = once(stream, 'pause');
  stream.push(Buffer.concat(events));
  await paused;
  await once(stream, 'resume');
  expect(log.of(2).map((siginfo) => siginfo.readUInt32LE())).toEqual(
    Array.from({ length: MAX_DELIVERIES }, (_, index) => 1000 + index),
  );
});

test('a helper that begins a huge record for each job loses its sandbox', async () => {
  const { stream, connection, ending } = await connect();
  const jobs = new Jobs(connection);
  const settings = { outputBytes: 1, credit: 1, wallMs: 1, cpuMs: 1, survivorLimit: 1 };

  for (let count = 0; count < 3; count++) {
    const { id } = jobs.start(settings, () => undefined, { failed() {} });
    const output = new FrameWriter(Message.OUTPUT).u32(id).u8(JobStream.RECORDS);
    setImmediate(() => stream.push(output.u32(MAX_FRAME_BYTES).u8(1).finish()));
  }
  expect(await ending).toMatch('records that are too large');
});

test.each([
  ['in crumbs', Message.PART, 1024, 'too many parts'],
  ['with endless processes', Message.REPLY, 5 * 3000, 'more processes'],
])('a helper that replies %s loses its sandbox', async (_, type, size, reason) => {
  const { stream, connection } = await connect();
  const reply = new StepChannel(connection).settle();
  stream.push(new FrameWriter(type).raw(Buffer.alloc(size)).finish());
  await expect(reply).rejects.toThrow(reason);
});

test('a helper that reads nothing loses its sandbox before its input piles up', async () => {
  const { connection, ending } = await connect();
  const frame = new FrameWriter(Request.PUT).raw(Buffer.alloc(1 << 20));
  for (let count = 0; count < 300; count++) {
    connection.notify(frame);
  }
  expect(await ending).toMatch('does not read');
});

test.each([
  [
    'twice before it is answered',
    [
      [0, 12],
      [0, 12],
    ],
    'has not been answered',
  ],
  ['for a listener that was never opened', [[7, 0]], 'that is closed'],
  ['with a query that is too long', [[0, 513]], 'too long'],
])('a helper that reports something waiting %s is lost', async (_, reports, reason) => {
  const { stream, connection, ending } = await connect();
  const serving = new Listeners(connection, undefined, undefined).serveDns(
    () => new Promise(() => {}),
  );
  stream.push(new FrameWriter(Message.REPLY).u32(0).u32(53).finish());
  await serving;

  for (const [listener, size] of reports) {
    stream.push(new FrameWriter(Message.WAITING).u32(listener).raw(Buffer.alloc(size)).finish());
  }
  expect(await ending).toContain(reason);
});
