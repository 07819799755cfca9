import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { loadSettings } from './settings.js';

const folder = mkdtempSync(join(tmpdir(), 'callbox-settings-'));
const path = join(folder, 'callbox.yaml');

afterAll(() => rmSync(folder, { recursive: true }));

function withFile(content, environment = {}) {
  writeFileSync(path, content);
  return loadSettings({ CALLBOX_CONFIG: path, ...environment });
}

test('with nothing set, the server listens on loopback port 4000', () => {
  expect(loadSettings({ CALLBOX_PORT: '' })).toMatchObject({
    host: '127.0.0.1',
    port: 4000,
    maxBodyMb: 16,
  });
  expect(withFile('# nothing yet\n').port).toBe(4000);
});

test('a variable wins over the file, and the file over the default', () => {
  const settings = withFile('port: 5000\nlogLevel: warn\napiKey: 007\nimage:\n', {
    CALLBOX_PORT: '6000',
  });

  expect(settings).toMatchObject({ port: 6000, logLevel: 'warn', apiKey: '007' });
  expect(settings.image).toBeUndefined();
});

test('no image may be pulled until patterns are listed, in a variable or in the file', () => {
  const patterns = ['python:3*', 'gcc'];

  expect(loadSettings({}).pullImages).toEqual([]);
  expect(loadSettings({ CALLBOX_PULL_IMAGES: 'python:3*, gcc' }).pullImages).toEqual(patterns);
  expect(withFile('pullImages: ["python:3*", gcc]').pullImages).toEqual(patterns);
  expect(() => withFile('pullImages: [a(b]')).toThrow('line 1: pullImages must be a list');
});

test('no name is allowed until it is listed, and a bad name or route is named', () => {
  expect(loadSettings({})).toMatchObject({ networkAllow: [], networkRoutes: [] });
  const fromFile = withFile(
    'networkAllow: [A.test, "*.b.test:22"]\nnetworkRoutes:\n- a.test:80=[::1]:8',
  );
  const fromVariables = loadSettings({
    CALLBOX_NETWORK_ALLOW: 'a.test, *.b.test:22',
    CALLBOX_NETWORK_ROUTES: 'a.test:80=[::1]:8',
  });
  expect(fromFile).toEqual(fromVariables);
  expect(fromFile.networkAllow.map(({ ports }) => ports)).toEqual([[80, 443], [22]]);

  expect(() => withFile('networkAllow: a.test, https://b.test')).toThrow('has "https://b.test"');
  expect(() => withFile('networkRoutes: a.test=10.0.0.1')).toThrow('NAME:PORT=ADDRESS:PORT');
  expect(() => withFile('networkRoutes: a:1=b:1, a:1=c:1')).toThrow('one route for each');
});

const TEXT = 'port: 5000\r\ndataDir: /srv/café\r\n';

test.each([
  ['UTF-8 with a mark', Buffer.from(`\ufeff${TEXT}`)],
  ['UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', Buffer.from(TEXT, 'utf16le')],
  ['lines that end in CR', TEXT.replaceAll('\n', '')],
])('a file saved as %s is read', (_, content) => {
  expect(withFile(content)).toMatchObject({ port: 5000, dataDir: '/srv/café' });
});

test.each([
  ['port: 70000', 'line 1: port must be a whole number from 0 to 65535, but is "70000".'],
  ['\nprot: 1', 'line 2: prot is not a setting. The settings are host, port,'],
  ['port: [1]', 'line 1: port must be a whole number'],
  ['port: 1\nport: 2', 'line 2: this is not valid YAML'],
  ['port=1', 'must hold lines of the form "port: 4000"'],
  [Buffer.from('dataDir: /srv/café', 'latin1'), 'Save it as UTF-8'],
])('the file %j is refused with its cause', (content, message) => {
  expect(() => withFile(content)).toThrow(message);
});

test('every bad variable is named at once, and a bad key is not repeated', () => {
  const environment = {
    CALLBOX_RUNTIME: 'podman',
    CALLBOX_API_KEY: 'my secret',
    CALLBOX_REDIS_URL: 'there',
  };

  expect(() => loadSettings(environment)).toThrow(
    /^CALLBOX_API_KEY must be the key, in printable ASCII with no spaces\.\nCALLBOX_RUNTIME must be one of native, docker, but is "podman"\.\nCALLBOX_REDIS_URL must be a URL/,
  );
  expect(() => loadSettings({ CALLBOX_CONFIG: join(folder, 'absent') })).toThrow(
    /CALLBOX_CONFIG names .*absent/,
  );
});

test('a user with no home folder may name a data folder, and is told to', () => {
  const script = `import os from 'node:os';
    os.homedir = () => { throw new Error('no home'); };
    const { loadSettings } = await import('./dist/apps/api/src/config/settings.js');
    console.log(loadSettings({ CALLBOX_DATA_DIR: '/srv/data' }).dataDir);
    loadSettings({});`;
  const { stdout, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
    encoding: 'utf8',
  });

  expect(stdout).toBe('/srv/data\n');
  expect(stderr).toContain('This user has no home folder. Set CALLBOX_DATA_DIR.');
});

test('default quotas and origins are read from the file or from one line, and a mistake is named', () => {
  const file = 'quotas:\n  sandboxes: 10\ncorsOrigins:\n  - https://Example.com:443/\n';
  expect(withFile(file)).toMatchObject({
    quotas: { sandboxes: 10, ttlSeconds: 86_400 },
    corsOrigins: ['https://example.com'],
  });
  expect(
    loadSettings({ CALLBOX_QUOTAS: 'sandboxes=1, storedMb=2', CALLBOX_CORS_ORIGINS: '*' }),
  ).toMatchObject({ quotas: { sandboxes: 1, storedMb: 2 }, corsOrigins: ['*'] });

  expect(() => withFile('quotas: { sandbox: 1 }')).toThrow('some of sandboxes, memoryMb');
  expect(() => withFile('quotas: { memoryMb: 2GB }')).toThrow('quotas: memoryMb must be a whole');
  for (const origin of ['example.com', 'https://example.com/app', 'https://*.example.com']) {
    expect(() => loadSettings({ CALLBOX_CORS_ORIGINS: origin })).toThrow('origins with no path');
  }
});

function withSecret(content, variable = 'CALLBOX_API_KEY') {
  writeFileSync(path, content);
  return loadSettings({ [`${variable}_FILE`]: path });
}

test('every secret is read from a file, however an editor or a shell saved it', () => {
  const saved = ['k3y', 'k3y\n', '\ufeffk3y \r\n\r\n', Buffer.from('\ufeffk3y\r\n', 'utf16le')];
  expect(saved.map((content) => withSecret(content).apiKey)).toEqual(saved.map(() => 'k3y'));

  expect(withSecret('m\n', 'CALLBOX_METRICS_KEY').metricsKey).toBe('m');
  expect(withSecret('postgres://a\n', 'CALLBOX_DATABASE_URL').databaseUrl).toBe('postgres://a');
  expect(withSecret('redis://a\n', 'CALLBOX_REDIS_URL').redisUrl).toBe('redis://a');
  expect(withSecret(' é b \r\n', 'CALLBOX_SSH_PASSPHRASE').sshPassphrase).toBe(' é b ');
});

test.each([
  ['\n', 'which is empty'],
  ['hush\nhush\n', 'which has 2 lines'],
  ['hush hush', '(CALLBOX_API_KEY_FILE) must be the key, in printable ASCII'],
  [Buffer.from('hushé', 'latin1'), 'Save it as UTF-8'],
])('the secret file %j is refused with its cause, and is not repeated', (content, message) => {
  expect(() => withSecret(content)).toThrow(message);
  expect(() => withSecret(content)).not.toThrow('hush');
});

test('secret files that are endless, absent or given twice are all named at once', () => {
  const load = () =>
    loadSettings({
      CALLBOX_API_KEY_FILE: '/dev/zero',
      CALLBOX_METRICS_KEY: 'hush',
      CALLBOX_METRICS_KEY_FILE: path,
      CALLBOX_DATABASE_URL_FILE: 'postgres://me:hush@there',
      CALLBOX_REDIS_URL_FILE: join(folder, 'absent'),
    });

  expect(load).toThrow(/larger than 16384.*\n.*both set.*\n.*cannot be read.*\n.*absent.*ENOENT/);
  expect(load).not.toThrow('hush');
});
