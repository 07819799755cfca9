// Daemons on which sandboxes cannot run, or cannot be limited, and what an operator is told of them.
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { connect } from '#client';
import {
  checkOciRuntime,
  listGaps,
  withoutMissingController,
} from '../../libs/runtimes/src/docker/daemon.js';
import { ENGINE, IS_PODMAN, IS_ROOTLESS } from '../support/container-engines.js';
import { startDockerd } from '../support/dockerd.js';
import { has } from '../support/prerequisites.js';
import { runCli, serverEnvironment, startServer } from '../support/server.js';
import { DOCKER_HOST, Fixture, startProbe } from './fixture.js';

const GVISOR = /is gVisor, on which no sandbox can start.*docs\/operate\/hosts.md#reserved-hosts/;

const fixture = new Fixture();

function doctor(settings) {
  return runCli(['doctor'], { env: serverEnvironment(fixture.folder, settings) });
}

test.each([
  [{ CgroupVersion: '1', CgroupDriver: 'none' }, /cgroup v1: .*unified_cgroup_hierarchy=1/],
  [
    { CgroupVersion: '2', CgroupDriver: 'none' },
    /systemd session: .*systemctl --user start docker/,
  ],
  [{ CgroupVersion: '2', CgroupDriver: 'systemd' }, /from systemd: .*Delegate=.*memory.*user@/],
])('rootless Docker with no memory controller and %j gets its own cure', (cgroups, cure) => {
  const daemon = {
    ...cgroups,
    SecurityOptions: ['name=rootless'],
    PidsLimit: true,
    CpuCfsQuota: true,
  };
  expect(listGaps(daemon)).toEqual([
    { subject: 'memory', isMeasured: true, sentence: expect.stringMatching(cure) },
  ]);
});

test('a controller that the daemon claims is given up when runc finds it missing, and only then', () => {
  const daemon = { MemoryLimit: true, PidsLimit: true, CpuCfsQuota: true };
  const scope = '/sys/fs/cgroup/user.slice/user-1001.slice/user@1001.service/docker-7c04.scope';
  const after = (failure) => withoutMissingController(daemon, `openat2 ${scope}/${failure}`);

  expect(after('memory.max: no such file or directory')).toEqual({ ...daemon, MemoryLimit: false });
  expect(after('cpu.max: no such file or directory')).toEqual({ ...daemon, CpuCfsQuota: false });
  expect(after('memory.max: device or resource busy')).toBeUndefined();
});

test("gVisor is known by its shim's name, and does not matter while it is not used", () => {
  const daemon = { DefaultRuntime: 'runc', Runtimes: { runc: {}, runsc: {} } };
  expect(() => checkOciRuntime(daemon, 'io.containerd.runsc.v1')).toThrow(GVISOR);
  expect(() => checkOciRuntime(daemon, undefined)).not.toThrow();
});

(DOCKER_HOST && has('gvisor') && ENGINE === 'docker' ? describe : describe.skip)(
  "with gVisor as the daemon's default, under another name",
  () => {
    let daemon, settings;

    beforeAll(async () => {
      daemon = await startDockerd([
        'dockerd',
        '--add-runtime=wall=runsc',
        '--default-runtime=wall',
      ]);
      settings = { CALLBOX_RUNTIME: 'docker', DOCKER_HOST: daemon.host };
    });

    afterAll(() => daemon.stop());

    test('the server does not start, and it and the doctor say why', async () => {
      await expect(startServer(settings)).rejects.toThrow(GVISOR);
      expect(await doctor({ ...settings, CALLBOX_OCI_RUNTIME: 'wall' })).toMatchObject({
        status: 1,
        stdout: expect.stringMatching(GVISOR),
      });
    });

    test('sandboxes run when runc is named', async () => {
      const runtime = await fixture.open('docker', { dockerHost: daemon.host, ociRuntime: 'runc' });
      expect(await (await startProbe(runtime)).ask('say hello')).toBe('hello');
      await runtime.close();
    });
  },
);

// The tests' own rootless daemons have no systemd to get cgroups from.
if (IS_ROOTLESS) {
  test('a rootless daemon with no memory controller holds memory by measuring, and start-up and the doctor say why', async () => {
    const settings = { CALLBOX_RUNTIME: 'docker' };
    const cause = `rootless ${IS_PODMAN ? 'Podman' : 'Docker'} gets no memory controller`;
    const told = new RegExp(`${cause}[^]*(unified_cgroup_hierarchy|systemctl --user)`);

    const server = await startServer(settings);
    try {
      const client = connect({ url: server.url, key: server.key });
      const sandbox = await client.createSandbox({ limits: { memoryMb: 32 } });
      // Neither takes more than its one buffer, whatever holds it.
      const take = (size) => sandbox.run(`dd if=/dev/zero of=/dev/null bs=${size} count=20`);
      expect((await take('64M')).verdict).toBe('MEMORY_LIMIT');
      expect((await take('8M')).verdict).toBe('OK');
    } finally {
      await server.stop();
    }
    expect(server.output.stdout).toMatch(told);
    expect((await doctor(settings)).stdout).toMatch(told);
  });
}
