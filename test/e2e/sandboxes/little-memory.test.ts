import { expect, test } from '@jest/globals';
import { mutate, sandbox } from '../support/index.js';

const MIB = 1 << 20;

test('a batch of the largest reads or writes fits the smallest sandbox', async () => {
  const box = await sandbox({ limits: { memoryMb: 16 } });
  await box.open({ path: '/dev/zero', flags: ['O_RDWR'], as: 'zeros' });
  await box.creat({ path: 'full', as: 'full' });
  await box.posix_fallocate({ fd: 'full', length: 4 * MIB });
  const threeOf = async (call) => {
    const { results } = await mutate(
      'batch',
      { sandbox: box.id, calls: [call, call, call] },
      'results { ret }',
    );
    return results.map(({ ret }) => ret);
  };

  const count = 4 * MIB - 1000;
  expect(await threeOf({ read: { fd: 'zeros', count } })).toEqual([count, count, count]);
  expect(await threeOf({ write: { fd: 'zeros', data: 'x'.repeat(count) } })).toEqual([
    count,
    count,
    count,
  ]);
});

test.each([
  [4, 'ENOSPC'],
  [64, 'ENOMEM'],
])(
  'a file too large for the memory, with a disk of %d MiB, harms no process',
  async (diskMb, errno) => {
    const box = await sandbox({ limits: { memoryMb: 16, diskMb } });

    await expect(
      box.writeFiles([{ path: 'a', data: 'x'.repeat(15.75 * MIB) }]),
    ).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      errno,
    });
    expect((await box.getcwd()).errno).toBeNull();
  },
);
