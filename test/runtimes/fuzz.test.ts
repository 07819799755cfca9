// Seeded garbage for the parsers on both sides of the launcher's stream, and for Docker's.
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { PassThrough } from 'node:stream';
import { beforeAll, describe, expect, test } from '@jest/globals';
import fc from 'fast-check';
import { Demultiplexer } from '../../libs/runtimes/src/docker/demultiplexer.js';
import { PLAIN_ROOT } from '../../libs/runtimes/src/layers.js';
import {
  encodeCount,
  encodeFrame,
  encodeStart,
  FrameType,
  MAX_PAYLOAD_BYTES,
  PROTOCOL_VERSION,
} from '../../libs/runtimes/src/native/frames.js';
import { Launcher } from '../../libs/runtimes/src/native/launcher.js';
import { compileC, sourcesOf } from '../../tools/compile-c.js';
import { Fixture, LIMITS, specFor, startProbe } from './fixture.js';
import { cgroupsOfLauncher } from './host.js';

const fixture = new Fixture();

const COMPILE_TIMEOUT_MS = 240_000;
const FULL = Buffer.alloc(MAX_PAYLOAD_BYTES);
const garbage = fc.uint8Array({ maxLength: 60, size: 'max' }).map((bytes) => Buffer.from(bytes));

function framesOf(types) {
  const counts = fc.constantFrom(0, 1, 2 ** 31, 2 ** 32 - 1).map(encodeCount);
  const frame = fc
    .tuple(
      fc.constantFrom(...types),
      fc.constantFrom(0, 0, 0, 0, 1, 1, 4095, 4096),
      fc.oneof(garbage, counts, counts, fc.constantFrom(FULL, Buffer.of())),
    )
    .map((fields) => encodeFrame(...fields));
  const piece = fc.oneof({ arbitrary: frame, weight: 15 }, { arbitrary: garbage, weight: 1 });
  return fc.array(piece, { minLength: 3, maxLength: 12 });
}

const TYPES = [0, 99, ...Object.values(FrameType).filter(Number.isInteger)];

describe('the launcher, under the sanitizers', () => {
  let launcherPath;

  beforeAll(() => {
    launcherPath = fixture.path('sanitized');
    const flags = ['-O1', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'];
    compileC({ sources: sourcesOf('launcher'), output: launcherPath, flags });
  }, COMPILE_TIMEOUT_MS);

  test('does its work cleanly', async () => {
    const sanitized = await fixture.open('native', { launcherPath });
    const [mirror, victim] = await Promise.all([startProbe(sanitized), startProbe(sanitized)]);
    fixture.logged.length = 0;

    await mirror.ask('mirror');
    mirror.container.stream.resume().end(randomBytes(4 * 1024 * 1024));
    expect(await mirror.closed).toBeUndefined();
    await victim.ask('hang');
    victim.container.stream.write(Buffer.alloc(1024 * 1024));

    await sanitized.close();
    expect(fixture.logged).toEqual([]);
  });

  test('takes random frames or stops with its reason, and leaves nothing', () => {
    // Random bytes would name a folder of the machine's as an image, so only limits are random.
    const starts = [FrameType.Start, FrameType.StartDirect];
    const limits = fc.oneof(
      fc.constant(encodeStart(LIMITS, '')),
      fc.constant(encodeStart(LIMITS, '')),
      garbage.map((bytes) => bytes.subarray(0, 48)),
    );
    const others = TYPES.filter((type) => !starts.includes(type));
    const likely = [FrameType.Data, FrameType.Credit, FrameType.EndInput, FrameType.Pipes];
    const input = fc.tuple(fc.constantFrom(...starts), limits, framesOf([...others, ...likely]));

    const property = fc.property(input, ([type, payload, frames]) => {
      const { status, stderr, pid } = spawnSync(
        launcherPath,
        ['serve', fixture.path('probe'), fixture.path('layers')],
        {
          input: Buffer.concat([encodeFrame(type, 0, payload), ...frames]),
        },
      );
      expect(`${status} ${stderr}`).toMatch(/^(0 |1 The server (sent|was silent) .*\n)$/);
      expect(cgroupsOfLauncher(pid)).toEqual([]);
    });
    fc.assert(property, { seed: 1, numRuns: 20, endOnFailure: true });
  });
});

describe('a launcher that the test plays', () => {
  /** Starts a container on it, as on another machine. Gives the container, or the error. */
  async function play(frames) {
    const output = new PassThrough();
    const exited = new Promise((resolve) => output.on('close', () => resolve(undefined)));
    const process = { input: new PassThrough(), output, exited, kill() {} };
    const warnings = [];
    const log = { warn: ({ reason }) => warnings.push(reason) };
    const launcher = new Launcher(() => process, 'helper', log);

    process.input.once('data', () => {
      frames.forEach((frame) => output.write(frame));
      output.end();
    });
    output.write(encodeFrame(FrameType.Hello, 0, encodeCount(PROTOCOL_VERSION)));
    const started = await launcher
      .start(specFor('host'), '', PLAIN_ROOT, 'relay')
      .catch((error) => error);
    await launcher.gone;
    await started.destroy?.();
    return { started, warnings };
  }

  test('gives a container or a plain refusal, whatever it sends, and is then let go', async () => {
    const property = fc.asyncProperty(framesOf([...TYPES, FrameType.Started]), async (frames) => {
      const { started } = await play(frames);
      const end = started.stream?.destroyed ? 'ended' : started.code;
      expect(['ended', 'UNAVAILABLE', 'NOT_FOUND']).toContain(end);
    });
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each([
    [
      "names the server's descriptors",
      [encodeFrame(FrameType.Pipes, 0, Buffer.alloc(12))],
      'pipes',
    ],
    ['sends without credit', Array(30).fill(encodeFrame(FrameType.Data, 0, FULL)), 'credit'],
  ])('is given up on when it %s', async (_, frames, reason) => {
    expect((await play(frames)).warnings).toEqual([expect.stringContaining(reason)]);
  });
});

test("whatever Docker's stream holds, each byte is handed on at once or not at all", () => {
  const property = fc.property(fc.array(garbage), (chunks) => {
    let current;
    const check = (bytes) => expect(bytes.length > 0 && current.includes(bytes)).toBe(true);
    const demultiplexer = new Demultiplexer(check, check);
    for (current of chunks) {
      demultiplexer.write(current);
    }
  });
  fc.assert(property, { seed: 1 });
});
