import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { DOCKER_HOST } from '../runtimes/fixture.js';
import { cliArguments, serverEnvironment } from '../support/server.js';
import { findFreePort, startSshd } from '../support/sshd.js';

const sshd = await startSshd();
afterAll(() => sshd.stop());

function doctor(settings, ...args) {
  const env = serverEnvironment(sshd.path('data'), settings);
  return spawnSync(process.execPath, cliArguments(['doctor', ...args]), { env, encoding: 'utf8' });
}

test('a host that works, with less than it could have, gets warnings and exit status 0', () => {
  const { status, stdout } = doctor(sshd.settings('homeless'));

  expect(stdout).toMatch(/^remote\n {2}ok +reachability +homeless@127/);
  expect(stdout).toMatch(/warning +id ranges +Only uid and gid 1000.*\n +To mend it, install/);
  expect(stdout).toMatch(
    /warning +cgroups +Memory is held by measuring.*\n.* use root on this host/,
  );
  expect(stdout).toMatch(/ok +trial sandbox.*\n\nEvery host can run sandboxes. Problems: 0/);
  expect(status).toBe(0);
});

test('each host is checked up to its own problem, which gives exit status 1', async () => {
  const { CALLBOX_SSH: ssh, ...defaults } = sshd.settings();
  const hosts = [
    { name: 'local' },
    { name: 'closed', ssh: `root@127.0.0.1:${await findFreePort()}` },
    { name: 'impostor', ssh, sshFingerprint: `SHA256:${'A'.repeat(43)}` },
    { name: 'keyless', ssh, sshKey: sshd.path('host_ecdsa') },
    { name: 'daemonless', ssh, runtime: 'docker', dockerHost: `unix://${sshd.path('none')}` },
    { name: 'imageless', image: 'absent' },
    ...(DOCKER_HOST ? [{ name: 'docker', ssh, runtime: 'docker', dockerHost: DOCKER_HOST }] : []),
  ];
  writeFileSync(sshd.path('hosts.yaml'), JSON.stringify({ hosts }));
  const { status, stdout } = doctor(
    { ...defaults, CALLBOX_CONFIG: sshd.path('hosts.yaml') },
    '--json',
  );
  const report = JSON.parse(stdout);

  const outline = ({ name, findings }) =>
    `${name}: ${findings.map(({ check, status }) => (status === 'ok' ? check : `${check} ${status}`)).join(', ')}`;
  expect(report.hosts.map(outline)).toEqual(
    [
      'local: kernel, user namespaces, native, id ranges, cgroups, images, trial sandbox',
      'closed: reachability problem',
      'impostor: reachability, host key problem',
      'keyless: reachability, host key, login problem',
      'daemonless: reachability, host key, login, docker problem',
      'imageless: kernel, user namespaces, native, images problem',
      'docker: reachability, host key, login, docker, cgroups, images, trial sandbox',
    ].slice(0, hosts.length),
  );
  expect(report.hosts[3].findings[2].fix).toContain('authorized_keys');
  expect([status, report.ok, report.version]).toEqual([1, false, 1]);
});

test('bad settings are a problem too', () => {
  const { status, stdout } = doctor({ CALLBOX_SSH: 'two words' });
  expect([status, stdout]).toEqual([
    1,
    expect.stringMatching(/PROBLEM +CALLBOX_SSH must be \[user@/),
  ]);
});
