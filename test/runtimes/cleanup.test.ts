import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, rmdirSync } from 'node:fs';
import { describe, expect, test } from '@jest/globals';
import { PROJECT_ROOT } from '../../libs/runtimes/src/programs.js';
import { Fixture, RUNTIMES, specFor, startProbe } from './fixture.js';
import {
  cgroupsOf,
  cgroupsOfLauncher,
  eventually,
  isAlive,
  namespaceOf,
  processesIn,
  trackRemains,
} from './host.js';
import type { Probe } from './probe.js';

const fixture = new Fixture();

/** Starts one container, prints its PID namespace, and waits to be killed. */
const SERVER = `
  import { openRuntime } from '#runtimes';
  const [settings, spec] = JSON.parse(process.argv[1]);
  const runtime = await openRuntime({ ...settings, log: { debug() {}, info() {}, warn() {} } });
  const { stream } = await runtime.start({ ...spec, image: runtime.defaultImage });
  stream.write('link /proc/1/ns/pid\\n');
  stream.pipe(process.stdout);`;

/** Notes what a container has on the host, and returns a function that lists what still is. */
function track(namespace: string): () => unknown[] {
  return trackRemains(processesIn(namespace));
}

/** Makes a container hard to be rid of, with children of their own sessions and a deaf helper. */
async function entrench(probe: Probe): Promise<() => unknown[]> {
  await probe.ask('fork 5');
  const remains = track(await namespaceOf(probe));
  await probe.ask('hang');
  return remains;
}

describe.each(RUNTIMES)('nothing of a %s container is left', (name) => {
  test('after it is destroyed, however often', async () => {
    const probe = await startProbe(await fixture.open(name));
    const remains = await entrench(probe);

    await Promise.all([probe.container.destroy(), probe.container.destroy()]);
    expect(remains()).toEqual([]);
    expect(await probe.closed).toBeUndefined();
    await probe.container.destroy();
  });

  test('after its helper is killed', async () => {
    const probe = await startProbe(await fixture.open(name));
    const [helper = NaN] = processesIn(await namespaceOf(probe));
    const remains = await entrench(probe);

    process.kill(helper, 'SIGKILL');
    expect(await probe.closed).toMatchObject({ code: 'SANDBOX_LOST' });
    expect(remains()).toEqual([]);
  });

  test('after its runtime is closed, which leaves another runtime alone', async () => {
    const [runtime, other] = await Promise.all([fixture.open(name), fixture.open(name)]);
    const [probe, bystander] = await Promise.all([startProbe(runtime), startProbe(other)]);
    const remains = await entrench(probe);
    const racing = startProbe(runtime).then(
      ({ closed }) => closed,
      () => undefined,
    );

    await runtime.close();
    expect(remains()).toEqual([]);
    await Promise.all([probe.closed, racing]);
    await expect(startProbe(runtime)).rejects.toMatchObject({ code: 'UNAVAILABLE' });
    expect(await bystander.ask('say unharmed')).toBe('unharmed');
  });

  test.each(['SIGKILL', 'SIGINT'])("after %s to the server's process group", async (signal) => {
    const input = JSON.stringify([fixture.settings(name), specFor('')]);
    const server = spawn(process.execPath, ['--input-type=module', '-e', SERVER, input], {
      cwd: PROJECT_ROOT,
      stdio: ['ignore', 'pipe', 'inherit'],
      detached: true,
    });

    let remains: () => unknown[];
    try {
      const [answer] = await once(server.stdout, 'data');
      remains = track(String(answer).replace('\0', ''));
    } finally {
      process.kill(-(server.pid ?? NaN), signal);
    }
    await eventually(() => remains().length === 0);
  });
});

describe('the launcher', () => {
  test('leaves no cgroup when its runtime is closed', async () => {
    const { launcherPath, pid } = fixture.wrapLauncher();
    const runtime = await fixture.open('native', { launcherPath });
    expect(cgroupsOfLauncher(pid())).not.toEqual([]);

    await runtime.close();
    expect(cgroupsOfLauncher(pid())).toEqual([]);
    expect(isAlive(pid())).toBe(false);
  });

  test.each(['SIGKILL', 'SIGTERM'])(
    'takes its containers with it on %s, and is replaced at the next start',
    async (signal) => {
      const { launcherPath, pid } = fixture.wrapLauncher();
      const runtime = await fixture.open('native', { launcherPath });
      const bystander = await startProbe(await fixture.open('native'));
      const probe = await startProbe(runtime);
      const remains = await entrench(probe);

      process.kill(pid(), signal);
      expect(await probe.closed).toMatchObject({
        code: 'SANDBOX_LOST',
        message: expect.stringContaining('The launcher stopped'),
      });
      expect([...remains(), ...cgroupsOfLauncher(pid())]).toEqual([]);
      expect(await (await startProbe(runtime)).ask('say again')).toBe('again');
      expect(await bystander.ask('say unharmed')).toBe('unharmed');
    },
  );

  test('sweeps up after one that was killed along with its server', async () => {
    const orphan = spawn(fixture.path('launcher'), [
      'serve',
      fixture.path('probe'),
      fixture.path('layers'),
    ]);
    await once(orphan.stdout, 'data');
    expect(cgroupsOfLauncher(orphan.pid ?? NaN)).not.toEqual([]);
    orphan.kill('SIGKILL');
    await once(orphan, 'exit');

    await fixture.open('native');
    expect(cgroupsOfLauncher(orphan.pid ?? NaN)).toEqual([]);
  });
});

test("a launcher's sweep leaves alone a cgroup whose name only begins as its own do", async () => {
  const probe = await startProbe(await fixture.open('native'));
  const [own] = cgroupsOf(processesIn(await namespaceOf(probe))[0]);
  const theirs = [`test-${process.pid}`, `${process.pid}`, `${process.pid}-0123abcd.slice`].map(
    (name) => `${own}/../../callbox-${name}`,
  );

  theirs.forEach((path) => mkdirSync(path));
  await fixture.open('native');
  const kept = theirs.filter((path) => existsSync(path));
  kept.forEach((path) => rmdirSync(path));
  expect(kept).toEqual(theirs);
});
