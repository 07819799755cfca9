import { setTimeout } from 'node:timers/promises';
import { expect, test } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';
import { ANONYMOUS, PAGES, withMemory } from '../support/memory.js';

const WHY = 'explanation';

async function withFile(flags = ['O_RDWR']) {
  const box = await sandbox({ files: [{ path: 'a', data: 'hello' }] });
  await box.open({ path: 'a', flags, as: 'f' });
  return box;
}

async function textAt(box, address, count) {
  return (await box.readMemory({ address, count })).data.text;
}

const hex = (address) => `0x${address.toString(16)}`;

works(
  'mmap',
  'writes through a shared mapping of a file, and not through a private one',
  async () => {
    const box = await withFile();
    const shared = await box.mmap({ fd: 'f', length: 5, flags: ['MAP_SHARED'], as: 'shared' });
    expect(shared.trace).toBe(
      `mmap(NULL, 5, PROT_READ|PROT_WRITE, MAP_SHARED, 3, 0) = ${hex(shared.ret)}`,
    );
    await box.mmap({ fd: 'f', length: 5, flags: ['MAP_PRIVATE'], as: 'private' });

    await box.writeMemory({ address: 'private', data: 'c' });
    await box.writeMemory({ address: 'shared', data: 'j' });
    expect(await textAt(box, 'private', 5)).toBe('cello');
    expect(await box.text('/work/a')).toBe('jello');
  },
);

test('a child shares MAP_SHARED memory with its parent, and copies MAP_PRIVATE memory', async () => {
  const { box } = await withMemory();
  await box.mmap({ length: 1, flags: ['MAP_SHARED', 'MAP_ANONYMOUS'], as: 'shared' });
  await box.fork({ as: 'child' });
  for (const address of ['m', 'shared']) {
    await box.in('child').writeMemory({ address, data: 'x' });
  }
  expect([await textAt(box, 'm', 1), await textAt(box, 'shared', 1)]).toEqual(['\0', 'x']);
});

test('mmap takes an exact address inside a named mapping', async () => {
  const { box, start } = await withMemory();
  const at = (flag) => ({
    address: 'm',
    addressOffset: PAGES,
    length: 1,
    flags: [...ANONYMOUS, flag],
  });
  expect((await box.mmap(at('MAP_FIXED'))).ret).toBe(start + PAGES);
  expect(await box.mmap(at('MAP_FIXED_NOREPLACE'), WHY)).toMatchObject({
    errno: 'EEXIST',
    explanation: expect.stringContaining(hex(start + PAGES)),
  });
});

fails('mmap', 'EACCES', 'for shared writing to a file that is open for reading', async () => {
  const box = await withFile(['O_RDONLY']);
  const map = (args) => box.mmap({ fd: 'f', length: 5, flags: ['MAP_SHARED'], ...args }, WHY);
  await box.pipe({ as: 'p' });
  for (const [args, errno, text] of [
    [{ length: 0 }, 'EINVAL', 'length of 0'],
    [{ offset: 1 }, 'EINVAL', 'offset 0x1 is not a multiple'],
    [{ flags: [] }, 'EINVAL', 'MAP_SHARED or MAP_PRIVATE'],
    [{ fd: undefined }, 'EBADF', 'or MAP_ANONYMOUS'],
    [{ fd: 'p.0', protection: ['PROT_READ'] }, 'ENODEV', 'is a pipe'],
  ]) {
    expect(await map(args)).toMatchObject({ errno, explanation: expect.stringContaining(text) });
  }

  const result = await map({ as: 'failed' });
  expect(result.explanation).toContain('("/work/a") is open for reading only');
  expect((await box.readMemory({ address: 'failed', count: 1 }, WHY)).explanation).toContain(
    'which a failed mmap or shmat binds',
  );
  return result;
});

test('changes sees every write through a shared mapping, though the times stay the same', async () => {
  const box = await withFile();
  const changes = 'changes { kind path after { content { text } } }';
  const modified = (text) => [{ kind: 'MODIFIED', path: '/work/a', after: { content: { text } } }];

  // Old enough that its times alone would be trusted. After the read, no write faults.
  await setTimeout(50);
  const first = await box.batch(
    [
      { mmap: { fd: 'f', length: 5, flags: ['MAP_SHARED'], as: 'm' } },
      { readMemory: { address: 'm', count: 5 } },
      { writeMemory: { address: 'm', data: 'j' } },
    ],
    { whole: changes },
  );
  expect(first.changes).toEqual(modified('jello'));
  for (const data of ['c', 'm']) {
    expect((await box.writeMemory({ address: 'm', data }, changes)).changes).toEqual(
      modified(`${data}ello`),
    );
  }
  expect((await box.writeMemory({ address: 'm', data: 'm' }, changes)).changes).toEqual([]);
});

works('readMemory', 'gives exact bytes, and stops short at the end of a mapping', async () => {
  const { box, start } = await withMemory();
  const offset = 2 * PAGES - 3;
  await box.writeMemory({ address: 'm', offset, data: { base64: '/wAB' } });
  expect(await box.readMemory({ address: 'm', offset, count: 10 })).toMatchObject({
    data: { base64: '/wAB' },
    trace: `readMemory(${hex(start + offset)}, "\\377\\0\\1", 10) = 3`,
  });
  expect(await box.readMemory({ address: 'm', count: 0 })).toMatchObject({
    ret: 0,
    data: { size: 0 },
  });
  expect((await box.readMemory({ address: 'm', count: -1 })).errno).toBe('EINVAL');
  await expect(box.readMemory({ address: 'm', count: 2 ** 30 })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
});

fails('readMemory', 'EFAULT', 'where C would get SIGSEGV or SIGBUS', async () => {
  const box = await withFile();
  await box.mmap({ fd: 'f', length: 2 * PAGES, flags: ['MAP_SHARED'], as: 'm' });
  expect(await box.readMemory({ address: 'm', offset: PAGES, count: 1 }, WHY)).toMatchObject({
    errno: 'EFAULT',
    explanation: expect.stringMatching(/"\/work\/a".*no page at offset 65536.*SIGBUS/),
  });
  const result = await box.readMemory({ address: 16, count: 1 }, WHY);
  expect(result.explanation).toContain('has nothing mapped at 0x10.');
  return result;
});

works('writeMemory', 'is a step of a batch, and works with raw pointers', async () => {
  const box = await sandbox();
  const { roundTrips } = await box.batch([
    { mmap: { length: 16, flags: ANONYMOUS, as: 'm' } },
    { writeMemory: { address: 'm', data: 'abc' } },
  ]);
  const { results } = await box.batch([
    { mmap: { length: 16, flags: ANONYMOUS, as: 'n' } },
    { writeMemory: { address: 'n', offset: 1, data: { address: 'm', length: 3 } } },
    { readMemory: { address: 'n', count: 4 } },
  ]);
  expect(roundTrips).toBe(1);
  expect(results[2].data.text).toBe('\0abc');
});

test('a process still reaches its own memory after it has changed its user', async () => {
  const box = await sandbox({ uid: 0, gid: 0 });
  await box.mmap({ length: 1, flags: ANONYMOUS, as: 'm' });
  await box.setuid({ uid: 1000 });
  await box.writeMemory({ address: 'm', data: 'x' });
  expect(await textAt(box, 'm', 1)).toBe('x');
});

fails('writeMemory', 'EFAULT', 'for memory that may only be read', async () => {
  const box = await sandbox();
  await box.mmap({ length: 1, protection: ['PROT_READ'], flags: ANONYMOUS, as: 'm' });
  const result = await box.writeMemory({ address: 'm', data: 'x' }, WHY);
  expect(result.explanation).toContain('(r--), which cannot be written');
  return result;
});

works('munmap', 'removes part of a mapping and leaves the rest', async () => {
  const { box } = await withMemory();
  await box.munmap({ address: 'm', length: PAGES });
  expect((await box.readMemory({ address: 'm', count: 1 })).errno).toBe('EFAULT');
  expect((await box.readMemory({ address: 'm', offset: PAGES, count: 1 })).ret).toBe(1);
});

fails('munmap', 'EINVAL', 'for an address inside a page', async () => {
  const { box } = await withMemory();
  const result = await box.munmap({ address: 'm', offset: 1, length: 1 }, WHY);
  expect(result.explanation).toContain('not a multiple of the page size');
  return result;
});

works('mprotect', 'takes access away and gives it back', async () => {
  const { box, start } = await withMemory();
  await box.writeMemory({ address: 'm', data: 'x' });
  const hidden = await box.mprotect({ address: 'm', length: 1, protection: ['PROT_NONE'] });
  expect(hidden.trace).toBe(`mprotect(${hex(start)}, 1, PROT_NONE) = 0`);
  expect((await box.readMemory({ address: 'm', count: 1 })).errno).toBe('EFAULT');
  await box.mprotect({ address: 'm', length: 1, protection: ['PROT_READ'] });
  expect(await textAt(box, 'm', 1)).toBe('x');
});

fails(
  'mprotect',
  'EACCES',
  'for writing to a shared file that was opened for reading',
  async () => {
    const box = await withFile(['O_RDONLY']);
    await box.mmap({
      fd: 'f',
      length: 5,
      protection: ['PROT_READ'],
      flags: ['MAP_SHARED'],
      as: 'm',
    });
    const result = await box.mprotect({ address: 'm', length: 5, protection: ['PROT_WRITE'] }, WHY);
    expect(result.explanation).toContain('the mapping of "/work/a"');
    return result;
  },
);

works('msync', 'leaves the file with what was written', async () => {
  const box = await withFile();
  await box.mmap({ fd: 'f', length: 5, flags: ['MAP_SHARED'], as: 'm' });
  await box.writeMemory({ address: 'm', data: 'HE' });
  expect((await box.msync({ address: 'm', length: 5 })).trace).toContain(', 5, MS_SYNC) = 0');
  expect((await box.read({ fd: 'f', count: 5 })).data.text).toBe('HEllo');
});

fails('msync', 'ENOMEM', 'for a range that runs off the mapping', async () => {
  const { box, start } = await withMemory();
  const result = await box.msync({ address: 'm', length: 3 * PAGES }, WHY);
  expect(result.explanation).toContain(`nothing mapped at ${hex(start + 2 * PAGES)}`);
  return result;
});

works('madvise', 'drops private pages, now or in a child', async () => {
  const { box } = await withMemory();
  await box.writeMemory({ address: 'm', data: 'x' });
  await box.madvise({ address: 'm', length: 1, advice: 'MADV_WIPEONFORK' });
  await box.fork({ as: 'child' });
  expect([await textAt(box, 'm', 1), await textAt(box.in('child'), 'm', 1)]).toEqual(['x', '\0']);
  await box.madvise({ address: 'm', length: 1, advice: 'MADV_DONTNEED' });
  expect(await textAt(box, 'm', 1)).toBe('\0');
});

fails('madvise', 'EINVAL', 'for punching a hole where there is no file', async () => {
  const { box } = await withMemory();
  return box.madvise({ address: 'm', length: 1, advice: 'MADV_REMOVE' });
});

works('memfd_create', 'makes a file with no path, which can be sealed', async () => {
  const box = await sandbox();
  const made = await box.memfd_create(
    { name: 'notes', flags: ['MFD_ALLOW_SEALING'] },
    'changes { path }',
  );
  expect(made).toMatchObject({
    trace: 'memfd_create("notes", MFD_ALLOW_SEALING) = 3',
    changes: [],
  });
  expect((await box.write({ fd: 3, data: 'x' })).ret).toBe(1);
  await box.fcntl({ fd: 3, cmd: 'F_ADD_SEALS', seals: ['F_SEAL_WRITE'] });
  expect((await box.mmap({ fd: 3, length: 1, flags: ['MAP_SHARED'] })).errno).toBe('EPERM');
});

fails('memfd_create', 'EINVAL', 'for a name that is too long', async () =>
  (await sandbox()).memfd_create({ name: 'x'.repeat(250) }),
);

works('mremap', 'grows a mapping in place, and moves it with its bytes', async () => {
  const { box, start } = await withMemory();
  await box.writeMemory({ address: 'm', data: 'kept' });
  expect((await box.mremap({ address: 'm', length: 2 * PAGES, newLength: 3 * PAGES })).ret).toBe(
    start,
  );

  const moved = await box.mremap({
    ...{ address: 'm', length: PAGES, newLength: PAGES },
    ...{ flags: ['MREMAP_MAYMOVE', 'MREMAP_FIXED'], newAddress: 'm', newOffset: 2 * PAGES },
  });
  const end = hex(start + 2 * PAGES);
  expect(moved.trace).toBe(
    `mremap(${hex(start)}, ${PAGES}, ${PAGES}, MREMAP_MAYMOVE|MREMAP_FIXED, ${end}) = ${end}`,
  );
  expect(await textAt(box, moved.ret, 4)).toBe('kept');
  expect((await box.readMemory({ address: 'm', count: 1 })).errno).toBe('EFAULT');
});

fails('mremap', 'ENOMEM', 'when it cannot grow and may not move', async () =>
  (await withMemory()).box.mremap({ address: 'm', length: PAGES, newLength: 2 * PAGES }),
);

works('brk', 'grows the heap, and answers with the old end when it refuses', async () => {
  const box = await sandbox();
  const { ret } = await box.brk({ as: 'end' });
  const last = { address: 'end', offset: 2 * PAGES - 1, data: 'x' };
  expect((await box.writeMemory(last)).errno).toBe('EFAULT');
  expect((await box.brk({ address: 'end', offset: 2 * PAGES })).ret).toBe(ret + 2 * PAGES);
  expect((await box.writeMemory(last)).ret).toBe(1);
  expect((await box.brk({ address: 1 })).ret).toBe(ret + 2 * PAGES);
});
