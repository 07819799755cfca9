import { expect } from '@jest/globals';
import { fails, sandbox, works } from '../support/index.js';
import { ANONYMOUS, PAGES, withMemory } from '../support/memory.js';

const WHY = 'explanation';

async function lockedKb(box) {
  const { ret: fd } = await box.open({ path: '/proc/self/status' });
  return Number(/VmLck:\s+(\d+)/.exec((await box.read({ fd, count: 8192 })).data.text)[1]);
}

works('mlock', 'locks a range', async () => {
  const { box } = await withMemory();
  await box.mlock({ address: 'm', length: PAGES });
  expect(await lockedKb(box)).toBe(PAGES / 1024);
});

fails('mlock', 'ENOMEM', 'beyond RLIMIT_MEMLOCK', async () => {
  const { box } = await withMemory();
  await box.setrlimit({ resource: 'RLIMIT_MEMLOCK', limit: { soft: PAGES, hard: PAGES } });
  const result = await box.mlock({ address: 'm', length: 2 * PAGES }, WHY);
  expect(result.explanation).toContain('RLIMIT_MEMLOCK of 65536');
  return result;
});

works('munlock', 'unlocks part of what was locked', async () => {
  const { box } = await withMemory();
  await box.mlock({ address: 'm', length: 2 * PAGES });
  await box.munlock({ address: 'm', offset: PAGES, length: PAGES });
  expect(await lockedKb(box)).toBe(PAGES / 1024);
});

fails('munlock', 'ENOMEM', 'where nothing is mapped', async () =>
  (await sandbox()).munlock({ address: 0, length: 1 }),
);

works(
  'mlockall',
  'fits a whole process under the usual limit, however late it is made',
  async () => {
    const box = await sandbox({ files: [{ path: 'big', data: 'x'.repeat(3 << 20) }] });
    await box.open({ path: 'big', as: 'f' });
    await box.read({ fd: 'f', count: 3 << 20 });
    for (const process of [box, await box.spawn()]) {
      expect((await process.mlockall({ flags: ['MCL_CURRENT'] })).trace).toBe(
        'mlockall(MCL_CURRENT) = 0',
      );
      expect(await lockedKb(process)).toBeGreaterThan(0);
    }
  },
);

fails('mlockall', 'EINVAL', 'with no flags', async () => (await sandbox()).mlockall({ flags: [] }));

works('munlockall', 'unlocks everything and cancels MCL_FUTURE', async () => {
  const box = await sandbox();
  await box.mlockall({ flags: ['MCL_FUTURE'] });
  await box.mmap({ length: PAGES, flags: ANONYMOUS });
  expect(await lockedKb(box)).toBe(PAGES / 1024);
  await box.munlockall();
  await box.mmap({ length: PAGES, flags: ANONYMOUS });
  expect(await lockedKb(box)).toBe(0);
});
