import { expect, test } from '@jest/globals';
import { forkChild, sandbox } from '../support/index.js';
import { ANONYMOUS } from '../support/memory.js';

test('a call that fills the memory ends its own process, and no other', async () => {
  const box = await sandbox({ limits: { memoryMb: 16 } });
  expect(await box.query('unenforced')).toEqual({ unenforced: [] });

  const child = await forkChild(box);
  await child.mmap({ length: 1 << 28, flags: [...ANONYMOUS, 'MAP_POPULATE'] });

  expect((await box.wait()).status.signal).toBe('SIGKILL');
  expect((await box.getcwd()).errno).toBeNull();
});
