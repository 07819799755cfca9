import { expect } from '@jest/globals';
import { badPaths, each, withSampleFiles, refused, run, statOf } from '../support/sample-files.js';
import { fails, program, sandbox, schema, works } from '../support/index.js';

const VARIABLES = schema
  .getType('PathVariable')
  .getValues()
  .map(({ name }) => name);

async function typesFrom(steps) {
  const results = await run(await withSampleFiles(), steps);
  return results.map(({ stat, statx }) => (stat ?? statx).type);
}

works('stat', 'describes what a link leads to', async () => {
  const box = await withSampleFiles();
  const [{ inode, mtime }] = await box.tree('inode mtime { sec nsec }', 'file');
  expect((await box.stat({ path: 'link' })).stat).toMatchObject({
    type: 'FILE',
    mode: '0644',
    uid: 1000,
    gid: 1000,
    size: 5,
    nlink: 1,
    inode,
    mtime,
  });
  expect((await box.stat({ path: '/dev/null' })).stat).toMatchObject({
    type: 'CHAR_DEVICE',
    rdev: 0x103,
  });
});
fails('stat', 'ENOENT', 'for what is missing, and gives no struct', async () => {
  const result = await (await withSampleFiles()).stat({ path: 'dangling' });
  expect(result.stat).toBeNull();
  return result;
});

works('lstat', 'describes a link itself, unless a slash follows it', async () => {
  const steps = ['loop', 'dirlink/', 'fifo', 'socket'].map((path) => ({ lstat: { path } }));
  expect(await typesFrom(steps)).toEqual(['SYMLINK', 'DIRECTORY', 'FIFO', 'SOCKET']);
});
fails('lstat', 'ENOTDIR', 'below a file', refused(badPaths('ENOTDIR', ['lstat'])));

works('fstat', 'describes an open file that has lost its name', async () => {
  const box = await withSampleFiles();
  await box.unlink({ path: 'file' });
  expect((await box.fstat({ fd: 'path' })).stat).toMatchObject({ nlink: 0, size: 5 });
});
fails('fstat', 'EBADF', 'for a descriptor that is not open', refused({ fstat: { fd: 99 } }));

const LOOKUPS = [
  { dirFd: 'dir', path: '../link', flags: ['AT_NO_AUTOMOUNT'] },
  { path: 'link', flags: ['AT_SYMLINK_NOFOLLOW'] },
  { dirFd: 'dir', path: '', flags: ['AT_EMPTY_PATH'] },
];

works('fstatat', 'describes a target, a link, or the descriptor itself', async () => {
  expect(await typesFrom(each('fstatat', ...LOOKUPS))).toEqual(['FILE', 'SYMLINK', 'DIRECTORY']);
});
fails(
  'fstatat',
  'EINVAL',
  'for a flag of another call',
  refused({ fstatat: { path: 'file', flags: ['AT_REMOVEDIR'] } }),
);

works('statx', 'takes the flags of fstatat, and each way to sync', async () => {
  const syncs = ['SYNC_AS_STAT', 'FORCE_SYNC', 'DONT_SYNC'].map((name) => ({
    path: 'fifo',
    flags: [`AT_STATX_${name}`],
  }));
  expect(await typesFrom(each('statx', ...LOOKUPS, ...syncs))).toEqual([
    'FILE',
    'SYMLINK',
    'DIRECTORY',
    'FIFO',
    'FIFO',
    'FIFO',
  ]);
});
works('statx', 'agrees with stat, and adds the mount and the attributes', async () => {
  const box = await withSampleFiles();
  const mask = schema
    .getType('StatxField')
    .getValues()
    .map(({ name }) => name);
  const [file, work, device] = await run(
    box,
    ['file', '/work', '/dev/null'].map((path) => ({ statx: { path, mask } })),
  );
  const shared = Object.entries(await statOf(box, 'file')).filter(
    ([name]) => !name.endsWith('dev'),
  );
  expect(file.statx).toMatchObject({ ...Object.fromEntries(shared), mountId: work.statx.mountId });
  expect(file.statx.mask).toEqual(expect.arrayContaining(['STATX_BASIC_STATS', 'STATX_MNT_ID']));
  expect([file.statx.attributes, work.statx.attributes]).toEqual([[], ['STATX_ATTR_MOUNT_ROOT']]);
  expect(device.statx).toMatchObject({ rdevMajor: 1, rdevMinor: 3 });
});
fails(
  'statx',
  'EINVAL',
  'for flags that clash, or the reserved bit of the mask',
  refused(
    each(
      'statx',
      { path: 'file', flags: ['AT_STATX_FORCE_SYNC', 'AT_STATX_DONT_SYNC'] },
      { path: 'file', extraBits: 1 << 31 },
    ),
  ),
);

works('statvfs', 'gives the size and flags of each mount', async () => {
  const box = await sandbox({ limits: { diskMb: 2 } });
  const results = await run(
    box,
    ['/work', '/dev/shm', '/'].map((path) => ({ statvfs: { path } })),
  );
  const [work, shared, root] = results.map(({ statvfs }) => statvfs);
  expect(work.blocks * work.fragmentSize).toBe(2 << 20);
  expect(work).toMatchObject({ files: 1024, nameMax: 255, flags: ['ST_NODEV', 'ST_RELATIME'] });
  expect(shared.flags).toEqual(['ST_NOSUID', 'ST_NODEV', 'ST_NOEXEC', 'ST_RELATIME']);
  expect(root.flags).toContain('ST_RDONLY');
});
fails('statvfs', 'ENOENT', 'for what is missing', refused(badPaths('ENOENT', ['statvfs'])));

works('fstatvfs', 'counts a new file', async () => {
  const [before, , after] = await run(await withSampleFiles(), [
    { fstatvfs: { fd: 'r' } },
    { mknod: { path: 'new' } },
    { fstatvfs: { fd: 'path' } },
  ]);
  expect(after.statvfs.freeFiles).toBe(before.statvfs.freeFiles - 1);
});
fails('fstatvfs', 'EBADF', 'for a descriptor that is not open', refused({ fstatvfs: { fd: 99 } }));

works('pathconf', 'answers as the C library does for every variable', async () => {
  const paths = ['/work', '/work/ask', '/dev/pts'];
  const questions = paths.flatMap((path) => VARIABLES.map((name) => ({ path, name })));
  const lines = questions.map(({ path, name }) => `printf("%ld ", pathconf("${path}", ${name}));`);
  const source = `#include <stdio.h>\n#include <unistd.h>\nint main(void) { ${lines.join('\n')} }`;
  const box = await sandbox({ files: [program('ask', source)] });

  await box.fork({ as: 'child' });
  await box.in('child').execve({ path: 'ask', argv: ['ask'] });
  await box.waitpid({ pid: 'child' });
  const answers = (await box.query('stdout { text }')).stdout.text.split(' ');

  const results = await run(box, each('pathconf', ...questions));
  expect(results.map(({ trace }) => trace)).toEqual(
    questions.map(({ path, name }, index) => `pathconf("${path}", ${name}) = ${answers[index]}`),
  );
});
fails(
  'pathconf',
  'ENOENT',
  'for what is missing',
  refused({ pathconf: { path: 'missing', name: '_PC_NAME_MAX' } }),
);

works('fpathconf', 'answers as pathconf does', async () => {
  const box = await withSampleFiles();
  const byPath = await run(
    box,
    VARIABLES.map((name) => ({ pathconf: { path: 'file', name } })),
  );
  const byDescriptor = await run(
    box,
    VARIABLES.map((name) => ({ fpathconf: { fd: 'r', name } })),
  );
  expect(byDescriptor.map(({ ret }) => ret)).toEqual(byPath.map(({ ret }) => ret));
});
fails(
  'fpathconf',
  'EBADF',
  'for a descriptor that is not open',
  refused({ fpathconf: { fd: 99, name: '_PC_PIPE_BUF' } }),
);

works('statfs', 'answers as statvfs does, and its line names the type', async () => {
  const [own, posix] = await run(await sandbox(), [
    { statfs: { path: '.' } },
    { statvfs: { path: '.' } },
  ]);
  expect(own.statfs).toEqual(posix.statvfs);
  expect(own.trace).toMatch(/^statfs\(".", \{f_type=TMPFS_MAGIC, /);
});
fails('statfs', 'ENOTDIR', 'for a path through a file', refused(badPaths('ENOTDIR', ['statfs'])));

works('fstatfs', 'describes the file system of pipes', async () => {
  expect((await (await sandbox()).fstatfs({ fd: 1 })).trace).toContain('f_type=PIPEFS_MAGIC');
});
fails('fstatfs', 'EBADF', 'for a descriptor that is not open', refused({ fstatfs: { fd: 99 } }));
