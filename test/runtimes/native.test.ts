import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from '@jest/globals';
import type { Runtime } from '#runtimes';
import { encodeFrame, FrameType } from '../../libs/runtimes/src/native/frames.js';
import { compileC, sourcesOf } from '../../tools/compile-c.js';
import { Fixture, specFor, startProbe } from './fixture.js';
import { cgroupsOfLauncher } from './host.js';

const fixture = new Fixture();
let runtime: Runtime;

beforeAll(async () => {
  runtime = await fixture.open('native');
});

describe('the image host', () => {
  test('compiles and runs C, and has awk', async () => {
    const probe = await startProbe(runtime);
    const build = 'echo "int main(void) { return 7; }" >a.c && cc a.c';
    expect(await probe.ask(`sh cd /work && ${build}; ./a.out; echo $? | awk '{ print }'`)).toBe(
      '7',
    );
  });

  test("has nothing of the host's but its programs, which belong to nobody", async () => {
    const probe = await startProbe(runtime);
    expect(await probe.ask('list /')).toMatch(
      /^bin dev etc lib (lib32 )?(lib64 )?proc run sbin sys tmp usr var work$/,
    );
    expect(await probe.ask('list /tmp')).toBe('');
    expect(await probe.ask('sh id -nu 0 1000 65534')).toBe('root\nuser\nnobody');
    expect(await probe.ask('owner /usr')).toBe('755 65534:65534');
  });
});

describe('an image that is a folder', () => {
  test('is the read-only root, with the owners that it has on disk', async () => {
    mkdirSync(fixture.path('images/small'), { recursive: true });
    writeFileSync(fixture.path('images/small/note'), 'from the image', { mode: 0o600 });
    const probe = await startProbe(runtime, 'small');

    expect(await probe.ask('list /')).toBe('dev note proc run sys tmp var work');
    expect(await probe.ask('owner /note')).toBe('600 0:0');
    expect(await probe.ask('cat /note')).toBe('from the image');
    expect(await probe.ask('touch /note')).toBe('EROFS');
    expect(await probe.ask('touch /work/new')).toBe('ok');
  });

  test('is refused when a mount point in it is a link', async () => {
    mkdirSync(fixture.path('images/linked'), { recursive: true });
    symlinkSync(fixture.folder, fixture.path('images/linked/work'));

    await expect(startProbe(runtime, 'linked')).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('/work of the image'),
    });
  });

  test.each(['absent', '', '.', '..', '../images', '/', 'a/b', 'a\0b'])(
    'is not found under the name %j',
    async (image) => {
      await expect(runtime.start(specFor(image))).rejects.toMatchObject({ code: 'NOT_FOUND' });
    },
  );
});

describe('live containers', () => {
  test('each have their own ids on the host, across launchers and their namespaces too', async () => {
    const { launcherPath } = fixture.wrapLauncher('unshare --net --mount --ipc');
    const [one, other] = [
      await fixture.open('native'),
      await fixture.open('native', { launcherPath }),
    ];
    const probes = await Promise.all(
      [runtime, one, other, runtime, one, other].map((each) => startProbe(each)),
    );
    const maps = await Promise.all(probes.map((probe) => probe.ask('cat /proc/1/uid_map')));

    expect(new Set(maps).size).toBe(probes.length);
    maps.forEach((map) => expect(map).toMatch(/^0 +[1-9]\d+ +65536$/));
  });

  test("cannot use up each other's message queues", async () => {
    const [first, second] = await Promise.all([startProbe(runtime), startProbe(runtime)]);
    const count = await first.ask('queues');
    expect(Number(count)).toBeGreaterThan(0);
    expect(await second.ask('queues')).toBe(count);
  });

  test('cost the launcher no descriptor once they are gone', async () => {
    const { launcherPath, pid } = fixture.wrapLauncher();
    const own = await fixture.open('native', { launcherPath });
    const before = readdirSync(`/proc/${pid()}/fd`);

    await Promise.all(
      Array.from({ length: 100 }, async (_, index) => {
        const probe = await startProbe(own);
        expect(await probe.ask(`say ${index}`)).toBe(String(index));
        await probe.container.destroy();
      }),
    );
    expect(readdirSync(`/proc/${pid()}/fd`)).toEqual(before);
  });
});

describe('the launcher', () => {
  test('says why a helper cannot be run', async () => {
    const helperPath = fixture.write('not a program');
    await expect(fixture.open('native', { helperPath })).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringContaining('Cannot run the helper: Exec format error.'),
    });
  });

  test.each([
    ['a frame that is too long', Buffer.alloc(8, 0xff)],
    ['a request to start that is cut short', encodeFrame(FrameType.Start, 0, Buffer.alloc(3))],
  ])('cleans up and stops on %s', (_, input) => {
    const args = ['serve', fixture.path('probe'), fixture.path('layers')];
    const { status, stderr, pid } = spawnSync(fixture.path('launcher'), args, { input });

    expect([status, String(stderr)]).toEqual([1, expect.stringContaining('The server sent')]);
    expect(cgroupsOfLauncher(pid)).toEqual([]);
  });

  test('is given up on when it sends nonsense', async () => {
    const launcherPath = fixture.write('#!/bin/sh\necho this is no frame\nread -r _\n');
    await expect(fixture.open('native', { launcherPath })).rejects.toThrow(/stream from it broke/);
  });

  if (existsSync('/usr/bin/aarch64-linux-gnu-gcc')) {
    test('compiles for arm64', () => {
      const output = fixture.path('arm64');
      compileC({
        sources: sourcesOf('launcher'),
        output,
        compiler: 'aarch64-linux-gnu-gcc -Werror',
      });
      expect(existsSync(output)).toBe(true);
    });
  }
});

test('the build says what to install when there is no compiler', () => {
  const options = { sources: [], output: fixture.path('never'), compiler: fixture.path('no-cc') };
  expect(() => compileC(options)).toThrow(/cannot be run.*apt install gcc/);
});
