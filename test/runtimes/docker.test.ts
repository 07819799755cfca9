import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createConnection } from 'node:net';
import { basename, dirname } from 'node:path';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import type Docker from 'dockerode';
import fc from 'fast-check';
import type { Runtime } from '#runtimes';
import { makeArchive } from '#tar';
import { Demultiplexer } from '../../libs/runtimes/src/docker/demultiplexer.js';
import { connect } from '../../libs/runtimes/src/docker/engine.js';
import { IS_PODMAN } from '../support/container-engines.js';
import { type Dockerd, listCgroups, startDockerd } from '../support/dockerd.js';
import { DOCKER_HOST, Fixture, specFor, startProbe } from './fixture.js';
import { namespaceOf, processesIn, trackRemains } from './host.js';

const fixture = new Fixture();

test('an attach stream is parted rightly wherever it is cut', () => {
  const frames = fc.array(fc.tuple(fc.constantFrom(1, 2), fc.uint8Array()));
  const property = fc.property(frames, fc.integer({ min: 1, max: 40 }), (sent, step) => {
    const wire = Buffer.concat(
      sent.flatMap(([kind, bytes]) => [Buffer.of(kind, 0, 0, 0, 0, 0, 0, bytes.length), bytes]),
    );
    const received: number[][] = [];
    const keep = (kind: number) => (bytes: Buffer) =>
      bytes.forEach((b) => received.push([kind, b]));

    const demultiplexer = new Demultiplexer(keep(1), keep(2));
    for (let offset = 0; offset < wire.length; offset += step) {
      demultiplexer.write(wire.subarray(offset, offset + step));
    }
    expect(received).toEqual(sent.flatMap(([kind, bytes]) => [...bytes].map((b) => [kind, b])));
  });
  fc.assert(property, { seed: 1 });
});

test('an address that Docker cannot have is refused by name', async () => {
  await expect(fixture.open('docker', { dockerHost: 'nonsense' })).rejects.toThrow(/DOCKER_HOST/);
});

// These count and prune what the daemon has, and in the end kill it, so it is not the shared one.
if (DOCKER_HOST) {
  describe('on a daemon of its own', () => {
    let daemon: Dockerd;
    let docker: Docker;
    let runtime: Runtime;

    beforeAll(async () => {
      daemon = await startDockerd();
      docker = await connect(daemon.host);
      runtime = await fixture.open('docker', { dockerHost: daemon.host });
    });

    afterAll(() => daemon.stop());

    test('a container is reached by a link that nobody else can use, or else through Docker', async () => {
      const relaying = await fixture.open('docker', {
        dockerHost: daemon.host,
        relaysStreams: true,
      });
      const [linked, relayed] = await Promise.all([startProbe(runtime), startProbe(relaying)]);
      expect(await linked.ask('link /proc/1/fd/0')).toMatch(/^socket:/);
      expect(await relayed.ask('link /proc/1/fd/0')).toMatch(/^pipe:/);

      const [helper] = processesIn(await namespaceOf(linked));
      const [error] = await once(createConnection(`/proc/${helper}/root/.callbox/link`), 'error');
      expect(error.code).toBe('ECONNREFUSED');
      await Promise.all([linked, relayed].map(({ container }) => container.destroy()));
    });

    test('two servers that start at once both get the base image and the helper', async () => {
      const other = await fixture.open('docker', { dockerHost: daemon.host });
      for (const probe of await Promise.all([startProbe(runtime), startProbe(other)])) {
        expect(await probe.ask('cat /etc/passwd')).toContain('user:x:1000:1000');
        await probe.container.destroy();
      }
      expect(await docker.listContainers({ all: true })).toEqual([]);
    });

    test("an image's own settings have no effect, and its volumes store nothing", async () => {
      const root = await makeArchive([{ name: 'work', kind: 'DIRECTORY', mode: 0o700 }]);
      const changes = [
        'USER 123',
        'ENV SECRET=1',
        'WORKDIR /work',
        'ENTRYPOINT ["/absent"]',
        'CMD ["argument"]',
        'VOLUME ["/data/", "/tmp"]',
        // Podman's import takes none.
        ...(IS_PODMAN ? [] : ['HEALTHCHECK --interval=1s CMD ["/absent"]']),
      ];
      await text(await docker.importImage(Readable.from([root]), { repo: 'opinionated', changes }));
      const probe = await startProbe(runtime, 'opinionated:latest');

      expect(await probe.status()).toMatchObject({ Uid: '0 0 0 0' });
      expect(await probe.ask('cat /proc/1/environ')).toBe('');
      expect(probe.container.environment).toEqual(['SECRET=1']);
      expect(await probe.ask('link /proc/1/cwd')).toBe('/');
      expect(await probe.ask('owner /work')).toBe('755 0:0');
      expect(await probe.ask('touch /data/new')).toBe('EROFS');
      expect(await probe.ask('touch /tmp/new')).toBe('ok');
      const { Volumes } = await docker.listVolumes();
      expect(Volumes.filter(({ Options }) => Options?.type !== 'tmpfs')).toHaveLength(1);
      await probe.container.destroy();
    });

    test('a container is labelled, and is not privileged', async () => {
      const spec = specFor(runtime.defaultImage);
      const container = await runtime.start(spec);
      const [found] = await docker.listContainers({
        filters: { label: [`callbox.id=${spec.id}`] },
      });

      const { HostConfig } = await docker.getContainer(found?.Id ?? '').inspect();
      expect(HostConfig.Privileged).toBe(false);
      await container.destroy();
    });

    test.each(['absent', 'absent:1', 'a:b:c', '', '../info', 'a/../b', 'a?b'])(
      'the image %j is not found',
      async (image) => {
        await expect(runtime.start(specFor(image))).rejects.toMatchObject({
          code: 'NOT_FOUND',
          message: expect.stringContaining(JSON.stringify(image)),
        });
      },
    );

    test('a volume that was removed is filled again', async () => {
      await (await startProbe(runtime)).container.destroy();
      for (const { Name } of (await docker.listVolumes()).Volumes) {
        await docker.getVolume(Name).remove();
      }
      expect(await (await startProbe(runtime)).ask('say back')).toBe('back');
    });

    test('when the daemon is killed streams close, starts fail, and nothing is left', async () => {
      const probe = await startProbe(runtime);
      const remains = trackRemains(processesIn(await namespaceOf(probe)));

      process.kill(daemon.pid, 'SIGKILL');
      expect(await probe.closed).toMatchObject({ code: 'SANDBOX_LOST' });
      await expect(startProbe(runtime)).rejects.toMatchObject({ code: 'UNAVAILABLE' });

      await daemon.stop();
      const folder = dirname(daemon.host.replace('unix://', ''));
      expect(existsSync(folder)).toBe(false);
      expect(remains()).toEqual([]);
      expect(listCgroups().filter((path) => path.includes(basename(folder)))).toEqual([]);
    });
  });
}
