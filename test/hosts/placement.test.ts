// Several hosts as one runtime.
import { readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { DOCKER_HOST, Fixture, specFor } from '../runtimes/fixture.js';
import { eventually } from '../runtimes/host.js';
import { findFreePort } from '../support/sshd.js';

const fixture = new Fixture();

const loadsOf = (hosts) => hosts.statuses().map(({ load }) => load);

test('containers fill the hosts in step with their capacities, and then are refused', async () => {
  const ssh = (await fixture.sshd()).target();
  const hosts = await fixture.openHosts(
    { name: 'a', capacity: 2 },
    { name: 'b', capacity: 4, ssh },
  );
  await eventually(() => hosts.capacity === 6);
  const start = (count) =>
    Promise.all(Array.from({ length: count }, () => hosts.start(specFor('host'))));

  const [first] = await start(3);
  expect([first.placement.host, loadsOf(hosts)]).toEqual(['a', [1, 2]]);
  await start(3);
  await expect(start(1)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringMatching(/^a: .* limit of 2 .* b: .* limit of 4/),
  });

  await first.destroy();
  expect(loadsOf(hosts)).toEqual([1, 4]);
  await expect(hosts.start(specFor('absent'))).rejects.toMatchObject({ code: 'NOT_FOUND' });
  expect((await start(1))[0].placement.host).toBe('a');
});

test('hosts that are down do not stop the start, unless all are', async () => {
  const sshd = await fixture.sshd();
  const closed = { name: 'closed', ssh: { ...sshd.target(), port: await findFreePort() } };
  writeFileSync(sshd.path('empty'), '');
  const unknown = {
    name: 'unknown',
    ssh: { ...sshd.target(), knownHostsPath: sshd.path('empty') },
  };

  await expect(fixture.openHosts(closed, unknown)).rejects.toThrow(
    /^closed: .*ECONNREFUSED.*\nunknown: The host key .*SHA256:/,
  );
  expect(readFileSync(sshd.path('empty'), 'utf8')).toBe('');

  const hosts = await fixture.openHosts(closed, { name: 'here', capacity: 7 });
  expect(hosts.statuses()).toMatchObject([
    { name: 'closed', state: 'down', reason: expect.stringContaining('ECONNREFUSED') },
    { name: 'here', state: 'up', reason: undefined, runtime: 'native' },
  ]);
  expect(hosts.capacity).toBe(7);
  expect((await hosts.start(specFor('host'))).placement.host).toBe('here');
});

if (DOCKER_HOST) {
  test('a host whose daemon stops answering is down, and is used again when it is back', async () => {
    const link = fixture.path('daemon');
    const addVethPair = () => symlinkSync(DOCKER_HOST.replace('unix://', ''), link);
    addVethPair();
    const ssh = (await fixture.sshd()).target();
    const hosts = await fixture.openHosts({ runtime: 'docker', dockerHost: `unix://${link}`, ssh });
    const start = () => hosts.start(specFor(hosts.defaultImage));

    rmSync(link);
    await expect(start()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    await eventually(() => hosts.statuses()[0].state === 'down');
    await expect(start()).rejects.toThrow("The host is down, and the server's log says why.");

    addVethPair();
    await eventually(() => hosts.capacity > 0);
    expect((await start()).placement.host).toBe('only');
  });

  test('each host has its own default image, and a named image finds its host', async () => {
    const hosts = await fixture.openHosts({ name: 'd', runtime: 'docker' }, { name: 'n' });
    await eventually(() => hosts.capacity === 2000);
    const place = async (image) => (await hosts.start(specFor(image))).placement;

    expect([await place('host'), await place('host')]).toMatchObject([
      { host: 'n' },
      { host: 'n' },
    ]);
    expect(await place(hosts.defaultImage)).toEqual({
      host: 'd',
      runtime: 'docker',
      image: 'callbox/base',
    });
  });
}
