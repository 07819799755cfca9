import { expect } from '@jest/globals';
import { each, failAlike, withSampleFiles, refused, run } from '../support/sample-files.js';
import { fails, works } from '../support/index.js';

const COLOUR = { path: 'file', name: 'user.colour' };

async function coloured() {
  const box = await withSampleFiles();
  await run(box, [{ setxattr: { ...COLOUR, value: 'red', flags: ['XATTR_CREATE'] } }]);
  return box;
}

works('setxattr', 'replaces a value with any bytes', async () => {
  const box = await coloured();
  await box.setxattr({ ...COLOUR, value: { base64: 'AP8A' }, flags: ['XATTR_REPLACE'] });
  expect((await box.getxattr(COLOUR)).data.base64).toBe('AP8A');
});
fails('setxattr', 'EEXIST', 'with XATTR_CREATE, for one that exists', async () =>
  (await coloured()).setxattr({ ...COLOUR, value: '', flags: ['XATTR_CREATE'] }),
);
fails(
  'setxattr',
  'ENODATA',
  'with XATTR_REPLACE, for one that does not',
  refused({ setxattr: { ...COLOUR, value: '', flags: ['XATTR_REPLACE'] } }),
);

works('getxattr', 'gives the value, or with size 0 only its length', async () => {
  const results = await run(
    await coloured(),
    each('getxattr', { ...COLOUR, path: 'link' }, { ...COLOUR, size: 0 }),
  );
  expect(results).toMatchObject([
    { ret: 3, data: { text: 'red' } },
    { ret: 3, data: { size: 0 } },
  ]);
});
fails('getxattr', 'ERANGE', 'for a size that is too small, or an empty name', async () =>
  failAlike(await coloured(), each('getxattr', { ...COLOUR, size: 2 }, { ...COLOUR, name: '' })),
);

works('listxattr', 'gives the names', async () => {
  const box = await coloured();
  await box.setxattr({ path: 'file', name: 'user.empty', value: '' });
  expect((await box.listxattr({ path: 'file' })).names).toEqual(
    expect.arrayContaining(['user.colour', 'user.empty']),
  );
});
fails('listxattr', 'ERANGE', 'for a size that is too small', async () =>
  (await coloured()).listxattr({ path: 'file', size: 1 }),
);

works('removexattr', 'removes it', async () => {
  const box = await coloured();
  await box.removexattr(COLOUR);
  expect((await box.getxattr(COLOUR)).errno).toBe('ENODATA');
});
fails('removexattr', 'ENODATA', 'for one that does not exist', refused({ removexattr: COLOUR }));

const { name } = COLOUR;

works('lgetxattr', 'reads that of a file', async () => {
  expect((await (await coloured()).lgetxattr(COLOUR)).data.text).toBe('red');
});
fails('lgetxattr', 'ENODATA', 'for a link to a file that has it', async () =>
  (await coloured()).lgetxattr({ path: 'link', name }),
);

works('lsetxattr', 'sets that of a file', async () => {
  const box = await coloured();
  await box.lsetxattr({ ...COLOUR, value: 'blue' });
  expect((await box.getxattr(COLOUR)).data.text).toBe('blue');
});
fails(
  'lsetxattr',
  'EPERM',
  'for a link',
  refused({ lsetxattr: { path: 'link', name, value: '' } }),
);

works('llistxattr', 'does not follow a link', async () => {
  const [file, link] = await run(
    await coloured(),
    each('llistxattr', { path: 'file' }, { path: 'link' }),
  );
  expect([file.names.includes(name), link.names.includes(name)]).toEqual([true, false]);
});
fails('llistxattr', 'ENOENT', 'for what is missing', refused({ llistxattr: { path: 'missing' } }));

works('lremovexattr', 'removes that of a file', async () => {
  const box = await coloured();
  await box.lremovexattr(COLOUR);
  expect((await box.getxattr(COLOUR)).errno).toBe('ENODATA');
});
fails('lremovexattr', 'EPERM', 'for a link', refused({ lremovexattr: { path: 'link', name } }));

works('fgetxattr', 'reads that of a file with no name left', async () => {
  const box = await coloured();
  await box.unlink({ path: 'file' });
  expect((await box.fgetxattr({ fd: 'r', name })).data.text).toBe('red');
});
fails(
  'fgetxattr',
  'EBADF',
  'for a descriptor that is not open',
  refused({ fgetxattr: { fd: 99, name } }),
);

works('fsetxattr', 'needs no descriptor that is open for writing', async () => {
  const box = await coloured();
  await box.fsetxattr({ fd: 'r', name, value: 'blue' });
  expect((await box.getxattr(COLOUR)).data.text).toBe('blue');
});
fails('fsetxattr', 'EEXIST', 'with XATTR_CREATE, for one that exists', async () =>
  (await coloured()).fsetxattr({ fd: 'r', name, value: '', flags: ['XATTR_CREATE'] }),
);

works('flistxattr', 'gives the names', async () => {
  expect((await (await coloured()).flistxattr({ fd: 'r' })).names).toContain(name);
});
fails('flistxattr', 'ERANGE', 'for a size that is too small', async () =>
  (await coloured()).flistxattr({ fd: 'r', size: 1 }),
);

works('fremovexattr', 'removes it', async () => {
  const box = await coloured();
  await box.fremovexattr({ fd: 'r', name });
  expect((await box.getxattr(COLOUR)).errno).toBe('ENODATA');
});
fails(
  'fremovexattr',
  'ENODATA',
  'for one that does not exist',
  refused({ fremovexattr: { fd: 'r', name } }),
);
