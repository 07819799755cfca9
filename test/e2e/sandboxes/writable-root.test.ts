import { expect, test } from '@jest/globals';
import { outputOf, run, sandbox } from '../support/index.js';

const ROOT = { image: 'base', uid: 0, gid: 0, writableRoot: true };

const CONFINEMENT = 'grep -E "^(Cap|Seccomp:|NoNewPrivs)" /proc/1/status /proc/self/status -h';

test("a writable root changes the image's files, in that sandbox alone", async () => {
  const box = await sandbox(ROOT);
  await outputOf(box, 'echo new >>/etc/passwd && rm /etc/group && mkdir /opt');
  expect(await outputOf(box, 'tail -n1 /etc/passwd; test ! -e /etc/group -a -d /opt')).toBe(
    'new\n',
  );
  expect(await box.query('writableRoot')).toEqual({ writableRoot: true });

  const other = await sandbox(ROOT);
  expect(await outputOf(other, 'tail -n1 /etc/passwd; test -e /etc/group')).not.toBe('new\n');

  const plain = await sandbox({ ...ROOT, writableRoot: false });
  expect((await plain.mkdir({ path: '/opt' })).errno).toBe('EROFS');
  expect(await outputOf(box, CONFINEMENT)).toBe(await outputOf(plain, CONFINEMENT));
  expect(await outputOf(box, 'ls /proc/self/fd')).toBe(await outputOf(plain, 'ls /proc/self/fd'));
  expect((await run(box, 'unshare -m true')).stderr.text).toContain('not permitted');
  expect(await outputOf(box, 'stat -f -c %T /work /tmp; cat /etc/hosts')).toMatch(
    /^tmpfs\ntmpfs\n.*localhost/s,
  );
});

test('what is written to the root is bounded by diskMb, and permissions still hold', async () => {
  const box = await sandbox({ ...ROOT, limits: { diskMb: 2 } });
  expect((await run(box, 'dd if=/dev/zero of=/big bs=1M count=3')).stderr.text).toContain(
    'No space',
  );
  expect(Number(await outputOf(box, 'stat -c %s /big'))).toBeLessThanOrEqual(2 << 20);
  const many = 'rm /big; i=0; while [ $i -lt 2000 ] && echo -n >/$i; do i=$((i+1)); done; echo $i';
  expect((await run(box, many)).stderr.text).toContain('No space');

  const user = await sandbox({ ...ROOT, uid: 1000, gid: 1000 });
  expect((await user.mkdir({ path: '/opt' })).errno).toBe('EACCES');
});

test("with a writable root on host, the machine's own folders stay read-only", async () => {
  const box = await sandbox({ ...ROOT, image: undefined });
  await box.writeFiles([{ path: '/etc/group', data: 'saved' }]);
  expect(await outputOf(box, 'mkdir /made && cat /etc/group')).toBe('saved');

  if ((await box.query('image')).image === 'host') {
    for (const path of ['/usr/made', '/usr/bin/made', '/usr/local/made', '/.etc/made']) {
      expect((await box.mkdir({ path })).errno).toBe('EROFS');
    }
    expect((await box.rename({ oldPath: '/usr', newPath: '/other' })).errno).toBe('EBUSY');
  }
});
