import { expect } from '@jest/globals';
import { each, withSampleFiles, refused, run, statOf } from '../support/sample-files.js';
import { fails, schema, works } from '../support/index.js';

const MB = 1 << 20;
const BLOCKS_PER_MB = MB / 512;

works('fsync', 'takes a file or a directory', async () => {
  const results = await run(await withSampleFiles(), each('fsync', { fd: 'w' }, { fd: 'dir' }));
  expect(results.map(({ trace }) => trace)).toEqual(['fsync(4) = 0', 'fsync(6) = 0']);
});
fails('fsync', 'EINVAL', 'for a pipe', refused({ fsync: { fd: 1 } }));

works('fdatasync', 'takes a file, even one open for reading', async () => {
  expect((await (await withSampleFiles()).fdatasync({ fd: 'r' })).trace).toBe('fdatasync(3) = 0');
});
fails('fdatasync', 'EBADF', 'for O_PATH', refused({ fdatasync: { fd: 'path' } }));

works('sync', 'returns at once', async () => {
  expect((await (await withSampleFiles()).sync()).trace).toBe('sync() = 0');
});

works('syncfs', 'takes any open descriptor', async () => {
  const box = await withSampleFiles();
  await box.open({ path: '/', flags: ['O_CLOEXEC'], as: 'root' });
  const results = await run(box, each('syncfs', { fd: 'w' }, { fd: 1 }, { fd: 'root' }));
  expect(results.map(({ ret }) => ret)).toEqual([0, 0, 0]);
  expect(results[0].trace).toBe('syncfs(4) = 0');
});
fails('syncfs', 'EBADF', 'for a closed descriptor', refused({ syncfs: { fd: 99 } }));

works('truncate', 'cuts a file through a link, and grows it with zeros', async () => {
  const box = await withSampleFiles();
  await run(box, each('truncate', { path: 'link', length: 2 }, { path: 'file', length: 4 }));
  expect(await box.text('file')).toBe('he\0\0');
});
fails(
  'truncate',
  'EINVAL',
  'for a negative length or a FIFO',
  refused(each('truncate', { path: 'file', length: -1 }, { path: 'fifo', length: 0 })),
);

works('ftruncate', 'cuts an open file', async () => {
  const box = await withSampleFiles();
  await box.ftruncate({ fd: 'w', length: 1 });
  expect(await box.text('file')).toBe('h');
});
fails(
  'ftruncate',
  'EINVAL',
  'for a negative length, or unless open for writing',
  refused(each('ftruncate', { fd: 'w', length: -1 }, { fd: 'r', length: 0 })),
);

works('fallocate', 'reserves space with or without growing, and punches holes', async () => {
  const box = await withSampleFiles();
  await box.fallocate({ fd: 'w', flags: ['FALLOC_FL_KEEP_SIZE'], length: 2 * MB });
  expect(await statOf(box, 'file')).toMatchObject({ size: 5, blocks: 2 * BLOCKS_PER_MB });
  await box.fallocate({ fd: 'w', offset: 5, length: 1 });
  await box.fallocate({
    fd: 'w',
    flags: ['FALLOC_FL_PUNCH_HOLE', 'FALLOC_FL_KEEP_SIZE'],
    offset: 1,
    length: 2,
  });
  expect(await box.text('file')).toBe('h\0\0lo\0');
});
fails(
  'fallocate',
  'EOPNOTSUPP',
  'for what tmpfs cannot do',
  refused(
    [
      'PUNCH_HOLE',
      'NO_HIDE_STALE',
      'COLLAPSE_RANGE',
      'ZERO_RANGE',
      'INSERT_RANGE',
      'UNSHARE_RANGE',
    ].map((name) => ({ fallocate: { fd: 'w', flags: [`FALLOC_FL_${name}`], length: 1 } })),
  ),
);
fails(
  'fallocate',
  'EINVAL',
  'for an empty or negative range',
  refused(
    each(
      'fallocate',
      { fd: 'w', length: 0 },
      { fd: 'w', length: -1 },
      { fd: 'w', offset: -1, length: 1 },
    ),
  ),
);

works('posix_fallocate', 'grows a file with real blocks', async () => {
  const box = await withSampleFiles();
  await box.posix_fallocate({ fd: 'w', offset: 1, length: 2 * MB - 1 });
  expect(await statOf(box, 'file')).toMatchObject({ size: 2 * MB, blocks: 2 * BLOCKS_PER_MB });
});
fails(
  'posix_fallocate',
  'ENOSPC',
  'for more than the disk holds',
  refused({ posix_fallocate: { fd: 'w', length: 2 ** 40 } }),
);

works('posix_fadvise', 'takes every advice', async () => {
  const names = schema
    .getType('FileAdvice')
    .getValues()
    .map(({ name }) => name);
  const results = await run(
    await withSampleFiles(),
    names.map((advice) => ({ posix_fadvise: { fd: 'r', offset: 1, length: 2, advice } })),
  );
  expect(results.map(({ trace }) => trace)).toEqual(
    names.map((name) => `posix_fadvise(3, 1, 2, ${name}) = 0`),
  );
});
fails(
  'posix_fadvise',
  'EINVAL',
  'for a negative length',
  refused({ posix_fadvise: { fd: 'r', length: -1, advice: 'POSIX_FADV_NORMAL' } }),
);
