// The native runtime, for a user who is not root.
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from '@jest/globals';
import { Checkpoints } from '#checkpoints';
import {
  downloadFile,
  downloadTar,
  Inspection,
  NO_OBSERVATION,
  fillWritable,
  uploadTar,
} from '#sandbox';
import { ADMINISTRATOR, Store, withoutQuota } from '#store';
import { CALLS } from '#syscalls';
import { DOCKER_HOST, Fixture, LIMITS, startProbe } from './fixture.js';
import { openAsNobody, REQUESTER, sandboxesAsNobody } from './nobody.js';

const fixture = new Fixture();

/** Commands, a terminal, the tracer and transfers, which between them use every kind of job. */
async function expectJobsToWork(box): Promise<void> {
  const { commands } = box;
  const script = `mkdir d; echo hello >d/a; chmod 0 d/a
    until grep 1000 /proc/$$/oom_score_adj; do sleep 0.01; done; id -u; tty`;
  const plain = await commands.run({ shell: `${script}; cat /proc/$PPID/environ`, tty: true });
  expect(plain.stdout.text).toMatch(/^1000\s+1000\s+\/dev\/pts\/0\s+.*Permission denied/);
  expect((await commands.run({ argv: ['sleep', '99'], limits: { wallMs: 50 } })).verdict).toBe(
    'WALL_LIMIT',
  );

  const faults = [{ call: 'write', fd: 1, maxBytes: 1 }];
  const traced = await commands.run({ argv: ['echo', 'hi'], trace: true, faults });
  expect(traced.calls.map(({ trace }) => trace)).toContain('write(1, "hi\\n", 3) = 1 (INJECTED)');

  await uploadTar(box, 'copy', await downloadTar(box, 'd', {}), { keepsOwners: false });
  const { item, content } = await downloadFile(box, 'copy/a', {});
  expect([item.mode, item.uid, await text(content)]).toEqual([0, 1000, 'hello\n']);
}

/** Beside a program that has to be paused. */
async function expectSaveAndRestoreToWork(box): Promise<void> {
  const store = await Store.open({ dataDir: fixture.path('store') });
  const checkpoints = new Checkpoints(store.checkpoints, console);
  const asker = { tenant: withoutQuota(ADMINISTRATOR), signal: new AbortController().signal };

  await box.commands.run({
    shell: 'echo kept >a; (until [ -e stop ]; do mv a z; mv z a; done; mkdir ended) &',
  });
  const { id } = await checkpoints.save(asker, box, null);
  await box.commands.run({
    shell: 'touch stop; until [ -e ended ]; do sleep 0.01; done; rm a; chmod 777 locked',
  });
  await checkpoints.restore(asker, box, id).finally(() => store.close());
  const { stdout } = await box.commands.run({ shell: 'cat [az]; stat -c %a locked' });
  expect(stdout.text).toBe('kept\n0\n');
}

/** As in every imported checkpoint, and in one that was saved on a host with all ids. */
async function expectRootsTmpToBeRestored(box): Promise<void> {
  const item = {
    kind: 'DIRECTORY',
    path: 'tmp',
    mode: 0o1733,
    uid: 0,
    gid: 0,
    size: 0,
    target: '',
  };
  const pieces = [{ item: { ...item, mtime: { sec: 1, nsec: 0 } } }];
  await fillWritable(box, Readable.from([pieces]), { manner: 'FRESH' });
  expect((await box.commands.run({ shell: 'stat -c %a /tmp' })).stdout.text).toBe('1733\n');
}

test.each([0, 1, 3])(
  'the real helper serves a user with %i ranges of subordinate ids',
  async (ranges) => {
    const sandboxes = await sandboxesAsNobody(fixture, ranges);
    const box = await sandboxes.create(
      { files: [{ path: 'locked', data: 'x', mode: '0' }] },
      REQUESTER,
    );
    const call = (name, args) =>
      box.calls.call(
        { definition: CALLS.get(name), args },
        { ...NO_OBSERVATION, explanation: true },
      );

    expect((await call('open', { path: 'locked' })).explanation).toMatch('lacks read permission');
    await call('open', { path: '/proc/self/oom_score_adj' });
    expect((await call('read', { fd: 3, count: 9 })).data.text).toBe('1000\n');
    expect((await call('open', { path: '/proc/1/mem' })).errno).toBe('EACCES');
    await call('fork', {});
    const [, child] = await new Inspection(box).processes();
    expect(await child.descriptors()).toHaveLength(4);

    await expectJobsToWork(box);
    await expectRootsTmpToBeRestored(box);
    await expectSaveAndRestoreToWork(box);

    const asRoot = await sandboxes.create({ uid: 0 }, REQUESTER).catch((error) => error);
    expect(asRoot).toMatchObject(ranges === 0 ? { code: 'BAD_USER_INPUT' } : { uid: 0 });
    await sandboxes.close();
  },
);

describe('for a user with no subordinate ids', () => {
  test('the helper is user 1000, the only one, and still has its capabilities', async () => {
    const probe = await startProbe(await openAsNobody(fixture, 0));
    const status = await probe.status();

    expect(status).toMatchObject({ Pid: '1', Uid: '1000 1000 1000 1000', Seccomp: '2' });
    expect(status.CapEff).toBe(status.CapBnd);
    expect(status.CapEff).toMatch(/[1-9]/);
    expect(await probe.ask('owner /work')).toBe('755 1000:1000');
    expect(await probe.ask('touch /work/new')).toBe('ok');
    expect(await probe.ask('touch /dev/ptmx')).toBe('ok');
    expect(await probe.ask('touch /new')).toBe('EROFS');
    expect(await probe.ask('reach 127.0.0.1')).toBe('ECONNREFUSED');
  });

  test('what cannot be enforced is reported, and processes and disk are still limited', async () => {
    const probe = await startProbe(await openAsNobody(fixture, 0, '--no-new-privs'));

    expect(probe.container.unenforced).toEqual(
      [/^Only uid and gid 1000/, /^Memory/, /^Processes/, /^CPU/, /^Set-user-ID/].map((start) =>
        expect.stringMatching(start),
      ),
    );
    // The probe has no thread that measures memory, for which there is one more place.
    expect(await probe.ask(`fork ${LIMITS.tasks * 2}`)).toBe(`EAGAIN ${LIMITS.tasks}`);
    expect(await probe.ask('fill /work/big')).toMatch(/^ENOSPC/);
  });

  test('a grant that newuidmap cannot act on is done without', async () => {
    const probe = await startProbe(await openAsNobody(fixture, 1, '--no-new-privs'));
    expect(await probe.status()).toMatchObject({ Uid: '1000 1000 1000 1000' });
  });
});

if (existsSync('/usr/bin/newuidmap')) {
  describe('for a user with subordinate ids', () => {
    test('the helper is root, and every id works', async () => {
      const probe = await startProbe(await openAsNobody(fixture, 1));

      expect(await probe.status()).toMatchObject({ Uid: '0 0 0 0', Groups: '' });
      expect(await probe.ask('owner /work')).toBe('755 0:0');
      expect(await probe.ask('setid /work/program')).toBe('ok 1000 65535');
    });

    test('containers have ranges of their own while those last, and then say so', async () => {
      const runtime = await openAsNobody(fixture, 3);
      const isShared = [];
      for (let count = 0; count < 4; count++) {
        const { container } = await startProbe(runtime);
        isShared.push(container.unenforced.some((line) => line.includes('shared')));
      }
      expect(isShared).toEqual([false, false, true, true]);
    });

    test('an image that is a folder works', async () => {
      for (const folder of ['dev', 'proc', 'sys', 'tmp', 'work']) {
        mkdirSync(fixture.path('images/small', folder), { recursive: true });
      }
      writeFileSync(fixture.path('images/small/note'), 'from the image');

      const probe = await startProbe(await openAsNobody(fixture, 1), 'small');
      expect(await probe.ask('cat /note')).toBe('from the image');
      expect(await probe.ask('touch /new')).toBe('EROFS');
    });
  });
}

describe('with no runtime named', () => {
  /** Root in a user namespace with no other id, as in many a container. */
  function withoutSpareIds(): { launcherPath: string } {
    return { launcherPath: fixture.wrapLauncher('unshare --map-root-user').launcherPath };
  }

  test('native is chosen where it runs', async () => {
    expect((await fixture.open(undefined)).name).toBe('native');
  });

  test('both reasons are given where neither runs', async () => {
    const dockerHost = `unix://${fixture.path('no-daemon')}`;
    await expect(
      fixture.open(undefined, { ...withoutSpareIds(), dockerHost }),
    ).rejects.toMatchObject({
      code: 'UNAVAILABLE',
      message: expect.stringMatching(/spare user ids.*\n.*no-daemon/),
    });
  });

  if (DOCKER_HOST) {
    test('docker is chosen where native cannot run, and the log says why', async () => {
      expect((await fixture.open(undefined, withoutSpareIds())).name).toBe('docker');
      expect(JSON.stringify(fixture.logged)).toContain('spare user ids');
    });

    test('docker is chosen where only it has a memory cgroup, unless it lacks the image', async () => {
      expect((await openAsNobody(fixture, 0, '', { name: undefined })).name).toBe('docker');
      expect((await openAsNobody(fixture, 0, '', { name: undefined, image: 'host' })).name).toBe(
        'native',
      );
    });
  }
});
