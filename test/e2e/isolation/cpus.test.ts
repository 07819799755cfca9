import { availableParallelism } from 'node:os';
import { expect, test } from '@jest/globals';
import { outputOf, sandbox } from '../support/index.js';

const MACHINE_CPUS = availableParallelism();

test.each([
  [0.5, 1],
  [1, 1],
  [1.5, Math.min(2, MACHINE_CPUS)],
  [64, Math.min(64, MACHINE_CPUS)],
])('with a limit of %d CPUs, programs count %d however they are started', async (cpus, count) => {
  const box = await sandbox({ limits: { cpus } });
  expect(await outputOf(box, 'nproc')).toBe(`${count}\n`);
  expect(await outputOf(box, { argv: ['nproc'], trace: true })).toBe(`${count}\n`);

  await box.fork({ as: 'child' });
  await box.in('child').execvp({ file: 'nproc', argv: ['nproc'] });
  await box.wait({ waitMs: 30_000 });
  expect((await box.query('stdout { text }')).stdout.text).toBe(`${count}\n`);
});
