import { expect } from '@jest/globals';
import {
  badPaths,
  by,
  each,
  failAlike,
  withSampleFiles,
  refused,
  ROOT,
  run,
  statOf,
  STRANGER,
} from '../support/sample-files.js';
import { fails, sandbox, works } from '../support/index.js';

const AT_CALLS = ['faccessat', 'faccessat2'];
const CALLS = ['access', ...AT_CALLS];

/** Each pair of a path and a mode, through all three calls. */
function checks(...cases) {
  return CALLS.flatMap((call) => cases.map(([path, ...mode]) => ({ [call]: { path, mode } })));
}

function badPathsFor(errno) {
  return badPaths(errno, CALLS, { mode: ['F_OK'] });
}

async function ownersOf(box, ...paths) {
  const results = await run(
    box,
    paths.map((path) => ({ lstat: { path } })),
  );
  return results.map(({ stat }) => `${stat.uid}:${stat.gid}`);
}

works('access', 'allows what the mode allows', async () => {
  const results = await run(
    await withSampleFiles(),
    checks(['secret', 'F_OK'], ['secret'], ['link', 'R_OK', 'W_OK'], ['dir', 'X_OK']),
  );
  expect(results[2].trace).toBe('access("link", R_OK|W_OK) = 0');
});

works(
  'faccessat',
  'starts from its descriptor, and can check a link or the descriptor itself',
  async () => {
    const results = await run(
      await withSampleFiles(),
      AT_CALLS.flatMap((call) =>
        each(
          call,
          { dirFd: 'dir', path: '../file', mode: ['R_OK'] },
          { path: 'dangling', mode: ['F_OK'], flags: ['AT_SYMLINK_NOFOLLOW'] },
          { dirFd: 'path', path: '', mode: ['W_OK'], flags: ['AT_EMPTY_PATH'] },
        ),
      ),
    );
    expect(results[1].trace).toBe('faccessat(AT_FDCWD, "dangling", F_OK, AT_SYMLINK_NOFOLLOW) = 0');
  },
);

works('faccessat2', 'checks the real ids, or with AT_EACCESS the effective ones', async () => {
  const box = await withSampleFiles(ROOT);
  await box.seteuid({ uid: 2000 });
  const args = { path: 'secret', mode: ['R_OK'] };
  const { results } = await box.batch([
    ...checks(['secret', 'R_OK']),
    ...AT_CALLS.flatMap((call) => each(call, { ...args, flags: ['AT_EACCESS'] })),
  ]);
  expect(results.map(({ errno }) => errno)).toEqual([null, null, null, 'EACCES', 'EACCES']);
});

fails(
  'access',
  'EACCES',
  'when any one permission is missing',
  refused(
    badPathsFor('EACCES'),
    checks(['secret', 'R_OK'], ['readonly', 'R_OK', 'W_OK'], ['file', 'X_OK']),
  ),
);
fails('access', 'EFAULT', 'for a null or wild pointer', refused(badPathsFor('EFAULT')));
fails(
  'access',
  'ELOOP',
  'for a loop or a long chain',
  refused(badPathsFor('ELOOP'), checks(['loop'])),
);
fails('access', 'ENAMETOOLONG', 'for a long name or path', refused(badPathsFor('ENAMETOOLONG')));
fails(
  'access',
  'ENOENT',
  'for a missing file, a dangling link or an empty path',
  refused(badPathsFor('ENOENT'), checks(['missing'], ['dangling'])),
);
fails(
  'access',
  'ENOTDIR',
  'where a file stands for a directory',
  refused(badPathsFor('ENOTDIR'), checks(['file/'])),
);
fails(
  'access',
  'EINVAL',
  'for an unknown mode',
  refused(CALLS.flatMap((call) => each(call, { path: 'file', mode: [], extraBits: 8 }))),
);
fails('access', 'EROFS', 'for writing on the root', async () =>
  failAlike(await sandbox(ROOT), checks(['/etc/passwd', 'W_OK'])),
);
fails('faccessat', 'EBADF', 'for a descriptor that is not open', refused(badPathsFor('EBADF')));
fails(
  'faccessat2',
  'EINVAL',
  'for a flag of another call',
  refused(
    AT_CALLS.toReversed().flatMap((call) =>
      each(call, { path: 'file', mode: [], flags: ['AT_SYMLINK_FOLLOW'] }),
    ),
  ),
);

works('chmod', 'sets all twelve bits, through a link and without the umask', async () => {
  const box = await withSampleFiles();
  await box.chmod({ path: 'link', mode: '7777' });
  expect((await statOf(box, 'file')).mode).toBe('7777');
});
fails('chmod', 'EPERM', "for another user's file", async () =>
  (await (await withSampleFiles()).spawn(STRANGER)).chmod({ path: 'file', mode: '0777' }),
);

works('fchmod', 'sets the mode of an open file', async () => {
  const box = await withSampleFiles();
  await box.fchmod({ fd: 'r', mode: '600' });
  expect((await statOf(box, 'file')).mode).toBe('0600');
});
fails('fchmod', 'EBADF', 'for O_PATH', refused({ fchmod: { fd: 'path', mode: '0600' } }));

works(
  'fchmodat',
  'starts from its descriptor, and leaves none open after AT_SYMLINK_NOFOLLOW',
  async () => {
    const box = await withSampleFiles();
    const [, , , next] = await run(box, [
      { open: { path: 'full', as: 'full' } },
      { fchmodat: { dirFd: 'full', path: 'inner', mode: '0600', flags: ['AT_SYMLINK_NOFOLLOW'] } },
      { fchmodat: { dirFd: 'dir', path: '../link', mode: '0400' } },
      { dup: { fd: 0 } },
    ]);
    expect([await statOf(box, 'full/inner'), await statOf(box, 'file')]).toMatchObject([
      { mode: '0600' },
      { mode: '0400' },
    ]);
    expect(next.ret).toBe(10);
  },
);
fails(
  'fchmodat',
  'EOPNOTSUPP',
  'for a link itself',
  refused({ fchmodat: { path: 'link', mode: '0600', flags: ['AT_SYMLINK_NOFOLLOW'] } }),
);
fails(
  'fchmodat',
  'EINVAL',
  'for a flag of another call',
  refused({ fchmodat: { path: 'file', mode: '0600', flags: ['AT_REMOVEDIR'] } }),
);

works('chown', 'sets either id through a link, and clears set-user-ID', async () => {
  const box = await withSampleFiles(ROOT);
  await box.chmod({ path: 'file', mode: '4755' });
  await run(box, each('chown', { path: 'link', uid: 7 }, { path: 'link', gid: 8 }));
  expect(await statOf(box, 'file')).toMatchObject({ uid: 7, gid: 8, mode: '0755' });
});
fails(
  'chown',
  'EPERM',
  'to give a file away',
  refused(each('chown', { path: 'file', uid: 7 }, { path: 'file', gid: 7 })),
);

works('fchown', "lets an owner choose among the process's groups", async () => {
  const box = await withSampleFiles();
  await run(
    box,
    by(await box.spawn({ groups: [50] }), [
      { open: { path: 'file', as: 'f' } },
      { fchown: { fd: 'f', gid: 50 } },
    ]),
  );
  expect(await ownersOf(box, 'file')).toEqual(['1000:50']);
});
fails('fchown', 'EPERM', 'to give a file away', refused({ fchown: { fd: 'r', uid: 0 } }));

works('lchown', 'changes a link and not its target', async () => {
  const box = await withSampleFiles(ROOT);
  await box.lchown({ path: 'link', uid: 7, gid: 8 });
  expect(await ownersOf(box, 'link', 'file')).toEqual(['7:8', '0:0']);
});
fails('lchown', 'ENOENT', 'for a missing file', refused({ lchown: { path: 'missing' } }));

works('fchownat', 'changes a target, a link, or the descriptor itself', async () => {
  const box = await withSampleFiles(ROOT);
  await run(
    box,
    each(
      'fchownat',
      { dirFd: 'dir', path: '../link', uid: 1 },
      { path: 'link', uid: 2, flags: ['AT_SYMLINK_NOFOLLOW'] },
      { dirFd: 'dir', path: '', gid: 3, flags: ['AT_EMPTY_PATH'] },
    ),
  );
  expect(await ownersOf(box, 'file', 'link', 'dir')).toEqual(['1:0', '2:0', '0:3']);
});
fails(
  'fchownat',
  'EINVAL',
  'for a flag of another call',
  refused({ fchownat: { path: 'file', flags: ['AT_REMOVEDIR'] } }),
);

works('umask', 'gives the old mask, and shapes new files', async () => {
  const box = await sandbox();
  expect(await box.umask({ mask: '0077' })).toMatchObject({
    ret: 0o22,
    previous: '0022',
    trace: 'umask(077) = 022',
  });
  await box.mkdir({ path: 'new' });
  expect(await box.tree('mode')).toEqual([{ mode: '0700' }]);
});
