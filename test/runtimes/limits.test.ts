import { beforeAll, describe, expect, test } from '@jest/globals';
import type { Runtime } from '#runtimes';
import { Fixture, LIMITS, RUNTIMES, specFor, startProbe } from './fixture.js';
import { cgroupsOf, namespaceOf, processesIn, readControl } from './host.js';

const MEBIBYTE = 1024 * 1024;

const fixture = new Fixture();

describe.each(RUNTIMES)('the limits of a %s container', (name) => {
  let runtime: Runtime;

  beforeAll(async () => {
    runtime = await fixture.open(name);
  });

  test('memory, swap and CPU are limited, and a hog dies alone', async () => {
    const probe = await startProbe(runtime);
    const cgroups = cgroupsOf(processesIn(await namespaceOf(probe))[0] ?? 0);
    const read = (file: string) => readControl(cgroups, file);
    const bytes = String(LIMITS.memoryMb * MEBIBYTE);

    if (read('memory.max') === undefined) {
      expect([read('memory.limit_in_bytes'), read('memory.memsw.limit_in_bytes')]).toEqual([
        bytes,
        bytes,
      ]);
      expect([read('cpu.cfs_quota_us'), read('cpu.cfs_period_us')]).toEqual(['50000', '100000']);
    } else {
      expect([read('memory.max'), read('memory.swap.max')]).toEqual([bytes, '0']);
      expect(read('cpu.max')).toBe('50000 100000');
    }

    expect(await probe.ask(`memory ${LIMITS.memoryMb * 2}`)).toBe('SIGKILL');
    expect(await probe.ask(`memory ${LIMITS.memoryMb / 4}`)).toBe('ok');
  });

  test('a fork past the limit on tasks gives EAGAIN', async () => {
    const probe = await startProbe(runtime);
    expect(await probe.ask(`fork ${LIMITS.tasks * 2}`)).toBe(`EAGAIN ${LIMITS.tasks - 1}`);
  });

  test('each scratch mount runs out of bytes and of inodes', async () => {
    const probe = await startProbe(runtime);
    for (const folder of ['/work', '/tmp', '/dev/shm']) {
      expect(await probe.ask(`fill ${folder}/big`)).toBe(`ENOSPC ${LIMITS.diskMb * MEBIBYTE}`);
      expect(await probe.ask(`crowd ${folder}`)).toBe(`ENOSPC ${LIMITS.inodes - 1}`);
    }
  });

  test.each([{ diskMb: 0 }, { inodes: 0 }, { memoryMb: -1 }, { tasks: 1.5 }, { cpus: NaN }])(
    'the limit %p is refused rather than taken as none',
    async (limits) => {
      await expect(runtime.start(specFor(runtime.defaultImage, limits))).rejects.toMatchObject({
        code: 'BAD_USER_INPUT',
        message: expect.stringContaining(Object.keys(limits).join()),
      });
    },
  );
});
