import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from '@jest/globals';
import { hostsOf } from './hosts.js';
import { loadSettings } from './settings.js';

const folder = mkdtempSync(join(tmpdir(), 'callbox-hosts-'));

afterAll(() => rmSync(folder, { recursive: true }));

function hostsIn(content, environment = {}) {
  writeFileSync(join(folder, 'callbox.yaml'), content);
  return hostsOf(loadSettings({ CALLBOX_CONFIG: join(folder, 'callbox.yaml'), ...environment }));
}

test.each([
  ['me@there', { user: 'me', host: 'there', port: undefined }],
  ['lab', { user: undefined, host: 'lab', port: undefined }],
  ['ssh://me@corp.example@there:2222', { user: 'me@corp.example', host: 'there', port: 2222 }],
  ['me@[::1]:23', { user: 'me', host: '::1', port: 23 }],
])('CALLBOX_SSH=%s makes that the only host', (address, ssh) => {
  expect(hostsIn('', { CALLBOX_SSH: address, DOCKER_HOST: 'unix:///d' })).toMatchObject([
    { name: 'remote', capacity: 1024, dockerHost: 'unix:///d', ssh },
  ]);
});

test('an OCI runtime chooses docker, and is never passed over for native', () => {
  const environment = { CALLBOX_OCI_RUNTIME: 'crun' };
  expect(hostsIn('', environment)).toMatchObject([{ runtime: 'docker', ociRuntime: 'crun' }]);
  expect(() => hostsIn('runtime: native', environment)).toThrow(/native.*CALLBOX_OCI_RUNTIME/);
});

test("paths for the image host choose native, and a listed host's own replace those at the top", () => {
  const file = 'hosts:\n- name: a\n- { name: b, hostImagePaths: [/opt/my tools/] }';
  expect(hostsIn(file, { CALLBOX_HOST_IMAGE_PATHS: '/opt/jdk, /etc//R' })).toMatchObject([
    { runtime: 'native', hostImagePaths: ['/opt/jdk', '/etc/R'] },
    { runtime: 'native', hostImagePaths: ['/opt/my tools'] },
  ]);
});

test('listed hosts take what they leave out from the top of the file', () => {
  const hosts = hostsIn(
    `sshKey: ~/key
dockerHost: unix:///here
hosts:
  - name: 1
    capacity: 5
    image:
  - &far { name: far, ssh: me@far, sshPassphrase: 007 }
  - { <<: *far, name: other, sshKey: /other }`,
    { CALLBOX_IMAGE: 'gcc' },
  );

  expect(hosts).toMatchObject([
    { name: '1', capacity: 5, image: 'gcc', dockerHost: 'unix:///here', ssh: undefined },
    { dockerHost: undefined, ssh: { keyPath: `${homedir()}/key`, passphrase: '007' } },
    { name: 'other', ssh: { host: 'far', keyPath: '/other' } },
  ]);
});

test.each([
  ['ssh: -oProxyCommand=x', 'line 1: ssh must be [user@]host[:port] or an alias'],
  ['ssh: me@there:65536', 'but is "me@there:65536"'],
  ['sshFingerprint: MD5:aa', 'must be SHA256:...'],
  ['hostImagePaths: [opt]', 'line 1: hostImagePaths must be a list of up to 64 absolute paths'],
  ['hostImagePaths: [/opt/../tmp/x]', 'or a path in /dev'],
  ['hostImagePaths: [/]', 'must not have "/"'],
  ['hosts: []', 'line 1: hosts must be a list of 1 to 256 hosts'],
  ['hosts:\n- me@there', 'line 2: hosts[0] must be lines such as'],
  ['hosts:\n- capacity: 1', /line 2: hosts\[0\].name must be .*, but is missing/],
  ['hosts:\n- name: a\n  capacity: 0', 'line 3: hosts[0].capacity must be a whole number'],
  ['hosts:\n- name: a\n- name: a', 'line 3: hosts[1].name must differ'],
  ['hosts:\n- name: a\n  sshKey: k', 'hosts[0].ssh must be user@host, since the host has sshKey'],
  ['hosts:\n- {name: a, shh: b, sshPassphrase: secret}', /has no setting shh(?!.*secret)/],
  ['ssh: me@there\nhosts:\n- name: a', 'ssh names one host, and the file lists hosts'],
  ['hosts:\n- {name: a, tenants: []}', 'hosts[0].tenants must be a list of one or more'],
  ['hosts:\n- {name: a, tenant: x}', 'has no setting tenant.'],
  [
    'hosts:\n- {name: a, tenants: [x, y]}\n- {name: b, tenants: y}',
    'line 3: hosts[1].tenants must list the same tenants as the host "a", or none',
  ],
  ['hosts: *absent', 'is not valid YAML'],
])('the file %j is refused with its cause', (content, message) => {
  expect(() => hostsIn(content)).toThrow(message);
});
