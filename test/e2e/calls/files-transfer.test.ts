import { expect } from '@jest/globals';
import {
  BAD_POINTER,
  each,
  withSampleFiles,
  refused,
  run,
  statOf,
} from '../support/sample-files.js';
import { fails, sandbox, works } from '../support/index.js';

const TERABYTE = 2 ** 40;
const NEW_FILE = { open: { path: 'new', flags: ['O_RDWR', 'O_CREAT'], as: 'new' } };

async function offsetOf(box, fd) {
  return (await box.lseek({ fd, offset: 0, whence: 'SEEK_CUR' })).ret;
}

works('read', 'moves along the file, and gives nothing at its end', async () => {
  const box = await withSampleFiles();
  const results = await run(
    box,
    [2, 0, 99, 99].map((count) => ({ read: { fd: 'r', count } })),
  );
  expect(results.map(({ ret, data }) => [ret, data.text])).toEqual([
    [2, 'he'],
    [0, ''],
    [3, 'llo'],
    [0, ''],
  ]);
});
fails(
  'read',
  'EBADF',
  'unless open for reading',
  refused(['w', 'path', 99].map((fd) => ({ read: { fd, count: 1 } }))),
);
fails('read', 'EISDIR', 'for a directory', refused({ read: { fd: 'dir', count: 1 } }));
fails(
  'read',
  'EFAULT',
  'for a negative count, which is a huge size_t',
  refused({ read: { fd: 'r', count: -1 } }),
);

works('write', 'stores every byte value', async () => {
  const box = await withSampleFiles();
  const base64 = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString('base64');
  expect((await box.write({ fd: 'w', data: { base64 } })).ret).toBe(256);
  expect((await box.read({ fd: 'r', count: 999 })).data).toMatchObject({ base64, size: 256 });
});
fails('write', 'EBADF', 'unless open for writing', refused({ write: { fd: 'r', data: 'x' } }));
fails(
  'write',
  'EFAULT',
  'for a bad pointer or a negative length',
  refused(
    [BAD_POINTER, { address: 0, length: 1 }, { address: 0, length: -1 }].map((data) => ({
      write: { fd: 'w', data },
    })),
  ),
);
fails('write', 'ENOSPC', 'after a short write has filled the disk', async () => {
  const box = await sandbox({ limits: { diskMb: 1 } });
  const [, short] = await run(box, [
    NEW_FILE,
    { write: { fd: 'new', data: 'x'.repeat((1 << 20) + 1) } },
  ]);
  expect(short.ret).toBe(1 << 20);
  return box.write({ fd: 'new', data: 'x' });
});

works('pread', 'reads at an offset without moving', async () => {
  const box = await withSampleFiles();
  expect((await box.pread({ fd: 'r', count: 3, offset: 1 })).data.text).toBe('ell');
  expect(await offsetOf(box, 'r')).toBe(0);
});
fails(
  'pread',
  'EINVAL',
  'for a negative offset',
  refused({ pread: { fd: 'r', count: 1, offset: -1 } }),
);

works('pwrite', 'writes at an offset beyond 32 bits without moving', async () => {
  const box = await withSampleFiles();
  await box.pwrite({ fd: 'w', data: 'x', offset: TERABYTE });
  expect((await statOf(box, 'file')).size).toBe(TERABYTE + 1);
  expect(await offsetOf(box, 'w')).toBe(0);
});
fails('pwrite', 'ESPIPE', 'for a FIFO', async () => {
  const box = await withSampleFiles();
  await box.open({ path: 'fifo', flags: ['O_RDWR'], as: 'f' });
  return box.pwrite({ fd: 'f', data: 'x', offset: 0 });
});

works('readv', 'fills its buffers in order', async () => {
  const box = await withSampleFiles();
  const { buffers, data } = await box.readv({ fd: 'r', counts: [2, 0, 9, 4] });
  expect(buffers.map(({ text }) => text)).toEqual(['he', '', 'llo', '']);
  expect(data.text).toBe('hello');
  expect(await box.readv({ fd: 'r', counts: [] })).toMatchObject({ ret: 0, buffers: [] });
});
fails(
  'readv',
  'EINVAL',
  'for a negative count, or more buffers than IOV_MAX',
  refused(each('readv', { fd: 'r', counts: [1, -1] }, { fd: 'r', counts: Array(1025).fill(1) })),
);

works('writev', 'writes its buffers as one', async () => {
  const box = await withSampleFiles();
  expect((await box.writev({ fd: 'w', buffers: ['a', '', { base64: btoa('bc') }] })).ret).toBe(3);
  expect(await box.text('file')).toBe('abclo');
});
fails(
  'writev',
  'EFAULT',
  'for a bad pointer',
  refused({ writev: { fd: 'w', buffers: [BAD_POINTER] } }),
);

works('preadv', 'reads at an offset, which with flags may be -1 for the current one', async () => {
  const box = await withSampleFiles();
  const results = await run(
    box,
    each(
      'preadv',
      { fd: 'r', counts: [1, 2], offset: 1 },
      { fd: 'r', counts: [2], offset: -1, flags: [] },
      { fd: 'r', counts: [2], offset: -1, flags: ['RWF_HIPRI'] },
    ),
  );
  expect(results.map(({ data }) => data.text)).toEqual(['ell', 'he', 'll']);
});
fails(
  'preadv',
  'EINVAL',
  'for a negative offset',
  refused({ preadv: { fd: 'r', counts: [1], offset: -1 } }),
);
fails('preadv', 'EAGAIN', 'with RWF_NOWAIT on an empty pipe', async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  return box.preadv({ fd: 'p.0', counts: [1], offset: -1, flags: ['RWF_NOWAIT'] });
});

works('pwritev', 'writes at an offset, or at the end with RWF_APPEND', async () => {
  const box = await withSampleFiles();
  await run(
    box,
    each(
      'pwritev',
      { fd: 'w', buffers: ['E', 'L'], offset: 1 },
      { fd: 'w', buffers: ['!'], offset: 0, flags: ['RWF_APPEND', 'RWF_SYNC', 'RWF_DSYNC'] },
    ),
  );
  expect(await box.text('file')).toBe('hELlo!');

  await box.fcntl({ fd: 'w', cmd: 'F_SETFL', flags: ['O_APPEND'] });
  const { errno } = await box.pwritev({
    fd: 'w',
    buffers: ['H'],
    offset: 0,
    flags: ['RWF_NOAPPEND'],
  });
  // Kernels before 6.9 do not know the flag.
  expect([
    [null, 'HELlo!'],
    ['EOPNOTSUPP', 'hELlo!'],
  ]).toContainEqual([errno, await box.text('file')]);
});
fails(
  'pwritev',
  'EBADF',
  'unless open for writing',
  refused({ pwritev: { fd: 'r', buffers: ['x'], offset: 0 } }),
);

works('lseek', 'counts from each origin, and finds data and holes', async () => {
  const box = await withSampleFiles();
  await box.pwrite({ fd: 'w', data: 'x', offset: TERABYTE });
  const moves = [
    [2, 'SEEK_SET'],
    [1, 'SEEK_CUR'],
    [-1, 'SEEK_END'],
    [1 << 30, 'SEEK_DATA'],
    [TERABYTE, 'SEEK_HOLE'],
    ['9007199254740993', 'SEEK_SET'],
  ];
  const results = await run(
    box,
    moves.map(([offset, whence]) => ({ lseek: { fd: 'r', offset, whence } })),
  );
  expect(results.map(({ ret }) => ret)).toEqual([
    2,
    3,
    TERABYTE,
    TERABYTE,
    TERABYTE + 1,
    '9007199254740993',
  ]);
});
fails('lseek', 'EINVAL', 'before the start', refused({ lseek: { fd: 'r', offset: -1 } }));
fails(
  'lseek',
  'ENXIO',
  'for data past the end',
  refused({ lseek: { fd: 'r', offset: 5, whence: 'SEEK_DATA' } }),
);

works('sendfile', "copies from a given offset, or from the descriptor's own", async () => {
  const box = await withSampleFiles();
  const [, given, own] = await run(box, [
    NEW_FILE,
    ...each(
      'sendfile',
      { outFd: 'new', inFd: 'r', offset: 3, count: 9 },
      { outFd: 'new', inFd: 'r', count: 2 },
    ),
  ]);
  expect([given, own]).toMatchObject([
    { ret: 2, offset: 5 },
    { ret: 2, offset: null },
  ]);
  expect(await box.text('new')).toBe('lohe');
});
fails(
  'sendfile',
  'EINVAL',
  'for a negative offset or count',
  refused(
    each(
      'sendfile',
      { outFd: 'w', inFd: 'r', offset: -1, count: 1 },
      { outFd: 'w', inFd: 'r', count: -1 },
    ),
  ),
);

works('copy_file_range', 'copies between offsets, and reports where it stopped', async () => {
  const box = await withSampleFiles();
  const [, own, given] = await run(box, [
    NEW_FILE,
    ...each(
      'copy_file_range',
      { inFd: 'r', outFd: 'new', length: 99 },
      { inFd: 'r', inOffset: 0, outFd: 'new', outOffset: 4, length: 2 },
    ),
  ]);
  expect([own, given]).toMatchObject([
    { ret: 5, inOffset: null },
    { ret: 2, inOffset: 2, outOffset: 6 },
  ]);
  expect(await box.text('new')).toBe('hellhe');
});
fails(
  'copy_file_range',
  'EINVAL',
  'for ranges that overlap, or any flag',
  refused(
    each(
      'copy_file_range',
      { inFd: 'r', outFd: 'w', length: 2 },
      { inFd: 'r', outFd: 'w', outOffset: 9, length: 2, extraBits: 1 },
    ),
  ),
);

works('splice', 'moves bytes from a file through a pipe to another file', async () => {
  const box = await withSampleFiles();
  const [, , filled, drained] = await run(box, [
    NEW_FILE,
    { pipe: { as: 'p' } },
    { splice: { inFd: 'r', inOffset: 1, outFd: 'p.1', length: 3, flags: ['SPLICE_F_MORE'] } },
    { splice: { inFd: 'p.0', outFd: 'new', length: 99 } },
  ]);
  expect(filled).toMatchObject({
    inOffset: 4,
    trace: 'splice(3, [1] => [4], 11, NULL, 3, SPLICE_F_MORE) = 3',
  });
  expect([drained.ret, await box.text('/work/new'), await offsetOf(box, 'r')]).toEqual([
    3,
    'ell',
    0,
  ]);
});
works('splice', "waits for an empty pipe, and may write to the sandbox's output", async () => {
  const box = await sandbox();
  await run(box, [{ pipe: { as: 'p' } }, { fork: { as: 'child' } }]);
  const blocked = await box.splice({ inFd: 'p.0', outFd: 1, length: 9, waitMs: 0 });
  expect(blocked.state).toBe('BLOCKED');
  await box.in('child').write({ fd: 'p.1', data: 'hi' });
  expect((await box.await(blocked)).ret).toBe(2);
  expect((await box.query('stdout { text }')).stdout.text).toBe('hi');
});
fails(
  'splice',
  'EINVAL',
  'when neither end is a pipe',
  refused({ splice: { inFd: 'r', outFd: 'w', length: 1 } }),
);
fails(
  'splice',
  'ESPIPE',
  'for an offset in a pipe',
  refused({ splice: { inFd: 'r', outFd: 1, outOffset: 0, length: 1 } }),
);

works('tee', 'leaves the bytes in both pipes', async () => {
  const results = await run(await sandbox(), [
    ...each('pipe', { as: 'a' }, { as: 'b' }),
    { write: { fd: 'a.1', data: 'hello' } },
    { tee: { inFd: 'a.0', outFd: 'b.1', length: 4 } },
    ...each('read', { fd: 'a.0', count: 9 }, { fd: 'b.0', count: 9 }),
  ]);
  expect(results.slice(-2).map(({ data }) => data.text)).toEqual(['hello', 'hell']);
});
fails('tee', 'EAGAIN', 'for an empty pipe, if it is not to wait', async () => {
  const box = await sandbox();
  await box.pipe({ as: 'p' });
  return box.tee({ inFd: 'p.0', outFd: 1, length: 1, flags: ['SPLICE_F_NONBLOCK'] });
});

works('getrandom', 'gives other bytes each time', async () => {
  const [first, second] = await run(
    await sandbox(),
    each('getrandom', { count: 32 }, { count: 32, flags: ['GRND_NONBLOCK'] }),
  );
  expect([first.data.size, second.data.size]).toEqual([32, 32]);
  expect(first.data.base64).not.toBe(second.data.base64);
});
fails('getrandom', 'EINVAL', 'for flags that exclude each other', async () =>
  (await sandbox()).getrandom({ count: 1, flags: ['GRND_RANDOM', 'GRND_INSECURE'] }),
);
