// `callbox run` with more output than a command keeps.
import { expect, test } from '@jest/globals';
import { userFolder } from './support.js';

const MB = 1 << 20;

test('output that is read as it comes has no limit, unless --max-output sets one', async () => {
  const { child, ended } = userFolder().start(
    'run',
    '-c',
    `head -c ${40 * MB} /dev/zero; read a; head -c ${40 * MB} /dev/zero`,
  );
  let size = 0;
  child.stdout.on('data', ({ length }) => (size += length) === 40 * MB && child.stdin.end('\n'));
  const { status, bytes } = await ended;
  expect([status, bytes.length]).toEqual([0, 80 * MB]);

  expect(await userFolder().run(['--max-output', '1K', 'yes'])).toMatchObject({
    status: 124,
    stdout: 'y\n'.repeat(512),
  });
});

test('a reader that falls too far behind gets an error, and never output with a gap', async () => {
  const { child, ended } = userFolder().start(
    'run',
    '-c',
    `head -c ${100 * MB} /dev/zero; cat >/dev/null`,
  );
  child.stdout.pause();
  // More input than the pipes on the way can hold is taken only once the command has begun to read.
  await new Promise((resolve) => child.stdin.end(Buffer.alloc(40 * MB, 'x'), resolve));
  child.stdout.resume();

  const { status, stderr } = await ended;
  expect([status, stderr]).toEqual([
    124,
    expect.stringContaining('faster than its output was read'),
  ]);
});
