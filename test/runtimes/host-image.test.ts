// The launcher runs in a mount namespace where the test's own files lie over /etc and /usr, and a
// folder of the test's is /usr/local.
import { chmodSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, test } from '@jest/globals';
import { Fixture, startProbe } from './fixture.js';

const SECRET = 'canary';

/** Anyone on the machine may read these. */
const SECRET_FILES = [
  '/usr/src/app/.env',
  '/usr/app/.env',
  '/usr/etc/npmrc',
  '/usr/local/etc/npmrc',
  '/usr/local/src/app/.env',
  '/usr/local/app/.env',
  '/usr/local/share/app/.env',
  '/usr/local/cargo/credentials.toml',
  '/usr/local/lib/node_modules/npm/npmrc',
  '/usr/lib/systemd/system/app.service',
  '/usr/share/nginx/html/config.php',
  '/usr/share/app/.env',
  '/usr/share/wordpress/wp-config.php',
  '/usr/share/elasticsearch/config/elasticsearch.yml',
  '/usr/lib/app/config.json',
  '/usr/local/lib/app/config.json',
  '/usr/local/libexec/app/config.json',
  '/usr/local/bin/app/config.json',
  '/usr/local/bin/.env',
  '/usr/local/bin/backup.env',
  '/usr/local/sbin/backup',
  '/usr/local/lib/node_modules/app/.env.production',
  '/usr/local/lib/node_modules/@firm/app/.npmrc',
  '/etc/npmrc',
  '/etc/pip.conf',
  '/etc/maven/settings.xml',
  '/etc/java-99-openjdk/management/jmxremote.password',
  '/etc/java-99-openjdk/security/keystore.jks',
  '/etc/postgresql/99/main/pg_hba.conf',
  '/etc/postgresql-common/pg_service.conf',
  '/etc/ssl/certs/server.p12',
];

const ALLOWED_FILES = [
  '/usr/local/bin/tool',
  '/usr/share/cmake-99/data',
  '/usr/lib/libtool.so.99',
  '/usr/lib/llvm-99/data',
  '/usr/local/lib/node_modules/app/index.js',
  '/etc/java-99-openjdk/security/java.security',
  '/etc/ssl/certs/authority.pem',
];

const fixture = new Fixture();

function put(path, text, mode = 0o644) {
  const file = fixture.path('machine', path);
  mkdirSync(dirname(file), { recursive: true });
  writeFileSync(file, text);
  chmodSync(file, mode);
}

function open(privileges, hostImagePaths = []) {
  const machine = fixture.path('machine');
  const script = fixture.write(
    `for folder in /etc /usr; do
       mount -t overlay overlay -o lowerdir=${machine}$folder:$folder $folder || exit
     done
     mount --bind ${machine}/usr/local /usr/local && exec setpriv ${privileges} "$@"`,
  );
  const { launcherPath } = fixture.wrapLauncher(`unshare --mount sh ${script}`);
  return fixture.open('native', { launcherPath, hostImagePaths });
}

beforeAll(() => {
  SECRET_FILES.forEach((path) => put(path, SECRET));
  ALLOWED_FILES.forEach((path) => put(path, 'allowed'));
  put('/etc/ssl/certs/server.pem', `-----BEGIN RSA PRIVATE KEY-----\n${SECRET}`);
  put('/etc/java-99-openjdk/closed.properties', SECRET, 0o640);
  put('/etc/java-98-closed/net.properties', SECRET);
  chmodSync(fixture.path('machine/etc/java-98-closed'), 0o750);
  put('/etc/subuid', '65533:1500000000:65536\n');
  put('/etc/subgid', '65533:1500000000:65536\n');
  put('/etc/passwd', 'root:x:0:0::/:/bin/sh\ngranted:x:65533:65533::/:/bin/sh\n');
  symlinkSync('/etc/npmrc', fixture.path('machine/etc/ssl/certs/link.pem'));
  symlinkSync('app', fixture.path('machine/usr/local/current'));
  symlinkSync('/etc', fixture.path('machine/usr/local/bin/settings'));
});

describe.each([
  ['root', ''],
  ['a user with subordinate ids', '--reuid=65533 --regid=65533 --clear-groups'],
  ['a user with one id', '--reuid=65534 --regid=65534 --clear-groups'],
])('for %s', (_, privileges) => {
  test('the image shows what is allowed, and no secret beside or within it', async () => {
    const probe = await startProbe(await open(privileges));
    for (const path of ALLOWED_FILES) {
      expect([path, await probe.ask(`cat ${path}`)]).toEqual([path, 'allowed']);
    }
    for (const path of [...SECRET_FILES, '/etc/ssl/certs/link.pem']) {
      expect([path, await probe.ask(`cat ${path}`)]).toEqual([
        path,
        expect.stringMatching(/^(ENOENT)?$/),
      ]);
    }
    expect(await probe.ask(`sh grep -rlx ${SECRET} /etc /.etc /usr/local`)).toBe('');
  });

  test('added folders, files and links are there, read-only', async () => {
    const added = ['/usr/src/app', '/etc/pip.conf', '/usr/local/current', '/usr/share/nginx'];
    const probe = await startProbe(await open(privileges, [...added, '/usr/lib/app/config.json']));
    expect(await probe.ask('cat /usr/lib/app/config.json')).toBe(SECRET);
    expect(await probe.ask('touch /usr/lib/systemd/new')).toBe('EROFS');
    const paths =
      '/usr/src/app/.env /etc/pip.conf /usr/local/current/.env /usr/share/nginx/html/config.php';
    expect(await probe.ask(`sh cat ${paths}`)).toBe(SECRET.repeat(4));
    expect(await probe.ask('touch /usr/src/app/new')).toBe('EROFS');
    expect(await probe.ask('cat /etc/npmrc')).toBe('ENOENT');
  });

  test('programs can read the limit on memory, and nothing of the cgroups outside', async () => {
    const probe = await startProbe(await open(privileges));
    const limit = 'cat memory.max memory/memory.limit_in_bytes 2>/dev/null';
    expect(await probe.ask(`sh cd /sys/fs/cgroup; ${limit}`)).toBe(String(64 << 20));
    expect(await probe.ask('sh find /sys/fs/cgroup -mindepth 2 -type d')).toBe('');
    expect(await probe.ask('sh find /sys -writable')).toBe('');
  });
});

test.each([
  ['/opt/callbox-missing', 'No such file'],
  ['/usr/local/bin/settings/maven', 'Not a directory'],
])('the added path %s is refused by name', async (path, reason) => {
  await expect(open('', [path])).rejects.toThrow(
    `Cannot add ${path} of hostImagePaths to the image host: ${reason}`,
  );
});

test('what is installed meanwhile reaches the next container, and the last keeps its image', async () => {
  const runtime = await open('');
  const earlier = await startProbe(runtime);
  put('/usr/local/go/VERSION', 'new');

  expect(await (await startProbe(runtime)).ask('cat /usr/local/go/VERSION')).toBe('new');
  expect(await earlier.ask('cat /usr/local/go/VERSION')).toBe('ENOENT');
  expect(await earlier.ask('cat /etc/ssl/certs/authority.pem')).toBe('allowed');
});

test('an application that is installed meanwhile is hidden from the next container', async () => {
  const runtime = await open('');
  for (const path of ['/usr/local/lib/later/key', '/usr/local/lib/node_modules/later/.env']) {
    put(path, SECRET);
    expect(await (await startProbe(runtime)).ask(`cat ${path}`)).toMatch(/^(ENOENT)?$/);
  }
});

test('a hidden file that is replaced stays hidden, and an added one is shown anew', async () => {
  const [hidden, added] = ['/usr/local/lib/node_modules/npm/npmrc', '/usr/local/etc/npmrc'];
  const runtime = await open('', [added]);
  for (const [path, seen] of [
    [hidden, ''],
    [added, 'replaced'],
  ]) {
    rmSync(fixture.path('machine', path));
    put(path, 'replaced');
    expect(await (await startProbe(runtime)).ask(`cat ${path}`)).toBe(seen);
  }
});
