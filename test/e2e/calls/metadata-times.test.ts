import { expect } from '@jest/globals';
import { each, withSampleFiles, refused, run, statOf, STRANGER } from '../support/sample-files.js';
import { fails, works } from '../support/index.js';

const EARLY = { sec: 1, nsec: 2 };
const LATE = { sec: 2 ** 33, nsec: 999_999_999 };

works('utime', 'sets whole seconds, or the present', async () => {
  const box = await withSampleFiles();
  await box.utime({ path: 'link', times: { atime: -5, mtime: 6 } });
  expect(await statOf(box, 'file')).toMatchObject({
    atime: { sec: -5, nsec: 0 },
    mtime: { sec: 6, nsec: 0 },
  });
  await box.utime({ path: 'file' });
  const { atime, mtime, ctime } = await statOf(box, 'file');
  expect([atime, mtime]).toEqual([ctime, ctime]);
});
fails('utime', 'EACCES', "to touch another user's file", async () =>
  (await (await withSampleFiles()).spawn(STRANGER)).utime({ path: 'file' }),
);

works('utimes', 'sets microseconds', async () => {
  const box = await withSampleFiles();
  await box.utimes({ path: 'file', atime: { sec: 1, usec: 2 }, mtime: { sec: 3 } });
  expect(await statOf(box, 'file')).toMatchObject({
    atime: { sec: 1, nsec: 2000 },
    mtime: { sec: 3, nsec: 0 },
  });
});
fails(
  'utimes',
  'EINVAL',
  'for microseconds out of range',
  refused(
    [-1, 1_000_000, 2 ** 31 - 1].map((usec) => ({
      utimes: { path: 'file', atime: { usec }, mtime: {} },
    })),
  ),
);

works('utimensat', 'sets either time alone, of a target, a link or the descriptor', async () => {
  const box = await withSampleFiles();
  await run(
    box,
    each(
      'utimensat',
      { dirFd: 'dir', path: '../link', atime: EARLY },
      { path: 'file', atime: { special: 'UTIME_OMIT' }, mtime: LATE },
      { path: 'link', mtime: EARLY, flags: ['AT_SYMLINK_NOFOLLOW'] },
      {
        dirFd: 'dir',
        path: '',
        atime: LATE,
        mtime: { special: 'UTIME_NOW' },
        flags: ['AT_EMPTY_PATH'],
      },
    ),
  );
  expect(await statOf(box, 'file')).toMatchObject({ atime: EARLY, mtime: LATE });
  expect(await statOf(box, 'link')).toMatchObject({ mtime: EARLY });
  const folder = await statOf(box, 'dir');
  expect(folder).toMatchObject({ atime: LATE, mtime: folder.ctime });
});
fails('utimensat', 'EPERM', "to choose the times of another user's file", async () =>
  (await (await withSampleFiles()).spawn(STRANGER)).utimensat({ path: 'file', mtime: EARLY }),
);

works('futimens', 'sets the times of an open file', async () => {
  const box = await withSampleFiles();
  await box.futimens({ fd: 'r', atime: LATE, mtime: EARLY });
  expect(await statOf(box, 'file')).toMatchObject({ atime: LATE, mtime: EARLY });
});
fails(
  'futimens',
  'EINVAL',
  'for nanoseconds out of range',
  refused({ futimens: { fd: 'r', mtime: { nsec: 1e9 } } }),
);
