import { expect, test } from '@jest/globals';
import { withSampleFiles, statOf } from '../support/sample-files.js';
import { sandbox } from '../support/index.js';

test("files and their missing parents belong to the sandbox's user, with the exact mode", async () => {
  const box = await sandbox({
    uid: 7,
    gid: 8,
    files: [{ path: 'a/b/tool', data: '', mode: '6777' }],
  });
  await box.umask({ mask: '0777' });
  await box.writeFiles([{ path: '/tmp//x/./y', data: { base64: 'AP8=' } }]);

  const folder = { mode: '0755', uid: 7, gid: 8 };
  expect(await box.tree('mode uid gid')).toEqual([folder, folder, { ...folder, mode: '6777' }]);
  expect(await box.tree('mode uid gid content { base64 }', '/tmp')).toEqual([
    { ...folder, content: null },
    { ...folder, mode: '0644', content: { base64: 'AP8=' } },
  ]);
});

test('given a mode, a link, a FIFO or an open file is replaced, never written through', async () => {
  const box = await withSampleFiles();
  const before = await box.tree();
  const paths = ['link', 'dangling', 'fifo', 'file', 'secret', 'closed/inner'];
  await box.writeFiles(paths.map((path) => ({ path, data: path, mode: '0644' })));

  for (const path of paths) {
    expect(await box.text(path)).toBe(path);
  }
  expect((await box.read({ fd: 'r', count: 9 })).data.text).toBe('hello');
  expect(await box.tree()).toEqual(before);
});

test('a link among the parents is followed, and of two files with one path the last stands', async () => {
  const box = await withSampleFiles();
  await box.writeFiles([
    { path: 'dir/a', data: 'first' },
    { path: 'dirlink/a', data: 'last' },
  ]);
  expect(await box.tree('content { text }', 'dir')).toEqual([{ content: { text: 'last' } }]);
});

test('a full disk keeps the old content, leaves nothing behind, and stops the rest', async () => {
  const box = await sandbox({ limits: { diskMb: 1 }, files: [{ path: 'b', data: 'old' }] });
  const files = [
    { path: 'a', data: 'new' },
    { path: 'b', data: 'x'.repeat(2 << 20) },
    { path: 'c', data: '' },
  ];
  await expect(box.writeFiles(files)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    errno: 'ENOSPC',
    completed: 1,
    message: expect.stringMatching(/files\[1\].*diskMb/),
  });
  expect(await box.tree('content { text }')).toEqual([
    { content: { text: 'new' } },
    { content: { text: 'old' } },
  ]);
});

test('many files, and a path longer than PATH_MAX, are all written', async () => {
  const deep = `${`${'n'.repeat(255)}/`.repeat(20)}last`;
  const files = Array.from({ length: 2000 }, (_, index) => ({
    path: `${index}`,
    data: 'x'.repeat(1000),
  }));
  const entries = await (
    await sandbox({ files: [...files, { path: deep, data: 'deep' }] })
  ).tree('path size');
  expect(entries).toHaveLength(2021);
  expect(entries.at(-1)).toEqual({ path: `/work/${deep}`, size: 4 });
});

test('a path that the kernel refuses is named with its errno, and changes nothing', async () => {
  const box = await withSampleFiles();
  const before = await box.tree('path inode');
  const cases = [
    ['/etc/passwd', 'EROFS'],
    ['/new/x', 'EROFS'],
    ['file/x', 'ENOTDIR'],
    ['dir', 'EISDIR'],
    ['loop/x', 'ELOOP'],
    ['dangling/x', 'ENOENT'],
    ['n'.repeat(256), 'ENAMETOOLONG'],
    [`${'n'.repeat(300)}/x`, 'ENAMETOOLONG'],
  ];
  for (const [path, errno] of cases) {
    await expect(box.writeFiles([{ path, data: '' }])).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      errno,
    });
  }
  expect(await box.tree('path inode')).toEqual(before);
});

test('a path that can name no file is refused before anything is written', async () => {
  const box = await sandbox();
  for (const path of ['', '/', 'a/', 'a/.', '..', 'a\0b', { address: 0 }]) {
    await expect(
      box.writeFiles([
        { path: 'first', data: '' },
        { path, data: '' },
      ]),
    ).rejects.toMatchObject({
      code: 'BAD_USER_INPUT',
      message: expect.stringContaining('files[1]'),
    });
  }
  expect(await statOf(box, 'first')).toBeNull();
  await expect(sandbox({ files: [{ path: '/etc/x', data: '' }] })).rejects.toMatchObject({
    code: 'BAD_USER_INPUT',
    errno: 'EROFS',
  });
});
