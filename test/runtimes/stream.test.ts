import { createHash, randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test } from '@jest/globals';
import type { Runtime } from '#runtimes';
import { has } from '../support/prerequisites.js';
import { Fixture, RUNTIMES, startProbe } from './fixture.js';
import { eventually } from './host.js';

const MEBIBYTE = 1024 * 1024;

const fixture = new Fixture();

const STREAMS = [
  ...RUNTIMES.map((name) => [name, {}]),
  ['native', { relaysStreams: true }],
  ...(has('ssh') ? RUNTIMES.map((name) => [name, { isOverSsh: true }]) : []),
];

describe.each(STREAMS)('the stream of a %s container %j', (name, options) => {
  let runtime: Runtime;

  beforeAll(async () => {
    runtime = await (options.isOverSsh ? fixture.openOverSsh(name) : fixture.open(name, options));
  });

  test('carries megabytes both ways at once, and ends cleanly when its input does', async () => {
    const probe = await startProbe(runtime);
    const { stream } = probe.container;
    const sent = randomBytes(16 * MEBIBYTE);
    const received = createHash('sha256');
    await probe.ask('mirror');

    stream.on('data', (chunk: Buffer) => received.update(chunk)).resume();
    stream.end(sent);

    expect(await probe.closed).toBeUndefined();
    expect(received.digest('hex')).toBe(createHash('sha256').update(sent).digest('hex'));
  });

  test('holds back a flood that nobody reads, loses none of it, and stalls no other', async () => {
    const [flooder, neighbour] = await Promise.all([startProbe(runtime), startProbe(runtime)]);
    flooder.send('flood 32');
    await eventually(() => flooder.container.stream.readableLength > 0);

    expect(await neighbour.ask('flood 8')).toHaveLength(8 * MEBIBYTE);
    expect(flooder.container.stream.readableLength).toBeLessThan(MEBIBYTE);
    expect((await flooder.answer()).length).toBe(32 * MEBIBYTE);
  });

  test('holds back writes to a helper that does not read, until it is destroyed', async () => {
    const [deaf, neighbour] = await Promise.all([startProbe(runtime), startProbe(runtime)]);
    await deaf.ask('hang');
    let isSettled = false;
    deaf.container.stream.write(Buffer.alloc(32 * MEBIBYTE), () => (isSettled = true));

    expect(await neighbour.ask('say still here')).toBe('still here');
    expect(isSettled).toBe(false);

    await deaf.container.destroy();
    await eventually(() => isSettled);
  });

  test('gives the last output of a helper that dies, and then its reason', async () => {
    const probe = await startProbe(runtime);
    expect(await probe.ask('die out of luck')).toBe('last output');
    expect(await probe.closed).toMatchObject({
      code: 'SANDBOX_LOST',
      message: 'The helper exited with status 3. out of luck',
    });
  });

  test('closes when the helper dies, though nobody reads it', async () => {
    const probe = await startProbe(runtime);
    probe.send('die unheard');
    expect(await probe.closed).toMatchObject({ code: 'SANDBOX_LOST' });
  });

  test('logs only the first of a flood of diagnostics', async () => {
    const probe = await startProbe(runtime);
    fixture.logged.length = 0;
    await probe.ask('complain 4');
    await eventually(() => fixture.logged.length > 0);
    await probe.container.destroy();

    expect(JSON.stringify(fixture.logged).length).toBeLessThan(8192);
  });
});
