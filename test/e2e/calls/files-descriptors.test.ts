import { expect } from '@jest/globals';
import { each, withSampleFiles, refused, run } from '../support/sample-files.js';
import { fails, works } from '../support/index.js';

/** What F_GETFD says of each descriptor: its flags as a number, or -1 if it is closed. */
async function states(box, ...fds) {
  const { results } = await box.batch(fds.map((fd) => ({ fcntl: { fd, cmd: 'F_GETFD' } })));
  return results.map(({ ret }) => ret);
}

works('close', 'frees that descriptor alone', async () => {
  const box = await withSampleFiles();
  await box.close({ fd: 4 });
  expect(await states(box, 3, 4, 5)).toEqual([0, -1, 0]);
});
fails('close', 'EBADF', 'for one that is not open', refused(each('close', { fd: 99 }, { fd: -1 })));

works('close_range', 'closes a range, or marks it close-on-exec', async () => {
  const box = await withSampleFiles();
  await run(
    box,
    each(
      'close_range',
      { first: 3, last: 3, flags: ['CLOSE_RANGE_CLOEXEC'] },
      { first: 5, last: 5, flags: ['CLOSE_RANGE_UNSHARE'] },
      { first: 7 },
    ),
  );
  expect(await states(box, 3, 4, 5, 6, 7, 8)).toEqual([1, 0, -1, 0, -1, -1]);
});
fails(
  'close_range',
  'EINVAL',
  'for a range that runs backwards',
  refused({ close_range: { first: 5, last: 4 } }),
);

works('dup', 'gives a descriptor that shares the offset', async () => {
  const box = await withSampleFiles();
  expect((await box.dup({ fd: 'r', as: 'copy' })).ret).toBe(9);
  await box.read({ fd: 'r', count: 2 });
  expect((await box.read({ fd: 'copy', count: 9 })).data.text).toBe('llo');
});
fails('dup', 'EBADF', 'for one that is not open', refused({ dup: { fd: 99 } }));

works(
  'dup2',
  'replaces what was open there, and leaves a descriptor copied to itself',
  async () => {
    const box = await withSampleFiles();
    const results = await run(box, [
      ...each('dup2', { oldFd: 'w', newFd: 1 }, { oldFd: 1, newFd: 1 }),
      { write: { fd: 1, data: 'J' } },
    ]);
    expect(results.map(({ ret }) => ret)).toEqual([1, 1, 1]);
    expect(await box.text('file')).toBe('Jello');
  },
);
fails(
  'dup2',
  'EBADF',
  'for a closed source or an impossible number',
  refused(
    each(
      'dup2',
      { oldFd: 99, newFd: 3 },
      { oldFd: 99, newFd: 99 },
      { oldFd: 3, newFd: -1 },
      { oldFd: 3, newFd: 1 << 30 },
    ),
  ),
);

works('dup3', 'sets close-on-exec only when asked', async () => {
  const box = await withSampleFiles();
  await run(
    box,
    each('dup3', { oldFd: 'r', newFd: 20, flags: ['O_CLOEXEC'] }, { oldFd: 20, newFd: 21 }),
  );
  expect(await states(box, 20, 21)).toEqual([1, 0]);
});
fails(
  'dup3',
  'EINVAL',
  'for equal descriptors, or any other flag',
  refused(each('dup3', { oldFd: 3, newFd: 3 }, { oldFd: 3, newFd: 20, flags: ['O_APPEND'] })),
);
