import { expect, test } from '@jest/globals';
import { runInChild, sandbox } from '../support/index.js';

const MIB = 1 << 20;

test('stdout and stderr gather what processes and their programs write, in order', async () => {
  const box = await sandbox();
  await box.write({ fd: 1, data: 'one ' });
  await (await box.spawn({ uid: 7 })).write({ fd: 1, data: 'two ' });
  await box.write({ fd: 2, data: { base64: '/w==' } });
  await runInChild(box, (child) =>
    child.execvp({ file: 'sh', argv: ['sh', '-c', 'echo three; echo >&2'] }),
  );

  expect((await box.read({ fd: 0, count: 1 })).ret).toBe(0);
  expect(await box.query('stdout { text truncated } stderr { base64 }')).toEqual({
    stdout: { text: 'one two three\n', truncated: false },
    stderr: { base64: Buffer.from([0xff, 0x0a]).toString('base64') },
  });
});

test('output is cut at 1 MiB, and the writer is never held up', async () => {
  const box = await sandbox();
  const sizes = () => box.query('stdout { size truncated } stderr { size truncated }');
  const write = (size) => box.write({ fd: 1, data: 'x'.repeat(size), waitMs: 30_000 });

  await write(MIB);
  expect((await sizes()).stdout).toEqual({ size: MIB, truncated: false });
  expect((await write(2 * MIB)).ret).toBe(2 * MIB);
  await box.write({ fd: 2, data: 'x' });
  expect(await sizes()).toEqual({
    stdout: { size: MIB, truncated: true },
    stderr: { size: 1, truncated: false },
  });
});

test('a sendfile that is blocked on its way to stdout holds up nothing else', async () => {
  const box = await sandbox();
  await box.batch([
    { socketpair: { type: 'SOCK_STREAM', as: 's' } },
    { fork: { as: 'child' } },
    { write: { fd: 1, data: 'one ' } },
    { sendfile: { outFd: 1, inFd: 's.0', count: 9, waitMs: 0 } },
  ]);

  expect((await box.query('stdout { text }')).stdout.text).toBe('one ');
  await box.in('child').write({ fd: 's.1', data: 'two' });
  expect((await box.query('stdout { text }')).stdout.text).toBe('one two');
});
