// Builds and pulls, on a daemon of their own. The registry is in that daemon's network namespace.
import { mkdirSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import type Docker from 'dockerode';
import { Images, type Runtime, type RuntimeName } from '#runtimes';
import { connect } from '../../libs/runtimes/src/docker/engine.js';
import { followDaemon } from '../../libs/runtimes/src/images/docker-progress.js';
import { SILENT } from '../../libs/runtimes/src/images/image.js';
import { type Dockerd, startDockerd } from '../support/dockerd.js';
import { has } from '../support/prerequisites.js';
import { OPEN_REGISTRY as REGISTRY, type Registry, startRegistry } from '../support/registry.js';
import { DOCKER_HOST, Fixture, specFor, startProbe } from './fixture.js';
import { eventually } from './host.js';
import { imageCommand } from './image-command.js';

const fixture = new Fixture();

test('a build that cannot work says why, before it makes anything', async () => {
  const images = await Images.open(fixture.settings('native'), SILENT);
  const refusals = [
    ['rust', {}, /Dockerfiles for base, c, node, python/],
    ['mine', { folder: fixture.folder }, /must be a folder with a Dockerfile/],
    ['c', { builder: 'busybox' }, /only the image "base"/],
    ['c', { builder: 'mmdebstrap', args: { BASE: 'gcc' } }, /no other base/],
    ['c', { builder: 'mmdebstrap', args: { PACKAGE: 'x' } }, /no ARG PACKAGE\./],
    ['c', { builder: 'mmdebstrap', args: { PACKAGES: 'a;b' } }, /"a;b"/],
  ];
  for (const [name, options, message] of refusals) {
    await expect(images.build(name, { args: {}, ...options })).rejects.toThrow(message);
  }
  expect((await images.list()).map(({ name }) => name)).toEqual(['base', 'host']);
});

(DOCKER_HOST ? describe : describe.skip)('with a daemon', () => {
  let daemon: Dockerd;
  let docker: Docker;
  const place = (name: RuntimeName) => ({ ...fixture.settings(name), dockerHost: daemon.host });

  beforeAll(async () => {
    daemon = await startDockerd();
    docker = await connect(daemon.host);
    const images = await Images.open(place('docker'), SILENT);
    await images.build('base', { builder: 'busybox', args: {} });
  });

  afterAll(() => daemon.stop());

  test('our Dockerfiles build on a base that is given, for either runtime', async () => {
    const onBusybox = ['--base', 'callbox/base', '--arg', 'PACKAGES='];
    const images = await Images.open(place('docker'), SILENT);
    await images.build('base', { args: { BASE: 'callbox/base', PACKAGES: '' } });

    for (const name of ['docker', 'native'] as const) {
      const built = await imageCommand(place(name), ['build', 'python', ...onBusybox]);
      expect(built).toMatchObject({ status: 0, stderr: expect.stringMatching(/^Step \d.*FROM/im) });

      const probe = await startProbe(await fixture.open(name, place(name)), 'python');
      expect(probe.container.environment).toContain('PYTHONUNBUFFERED=1');
      expect(await probe.ask('sh id user')).toMatch(/^uid=1000\(user\) gid=1000\(user\)/);
      expect(await probe.ask('cat /etc/hosts')).toContain('localhost');
      await probe.container.destroy();
    }
    expect(await docker.listContainers({ all: true })).toEqual([]);
  });

  test('a base may be given by the short name that lists show', async () => {
    mkdirSync(fixture.path('short'));
    writeFileSync(fixture.path('short/Dockerfile'), 'ARG BASE\nFROM $BASE\n');
    const images = await Images.open(place('docker'), SILENT);
    await images.build('short', { folder: fixture.path('short'), args: { BASE: 'base' } });

    const inspect = (name: string) => docker.getImage(`callbox/${name}`).inspect();
    expect((await inspect('short')).Id).toBe((await inspect('base')).Id);
    await images.remove('short');
  });

  test('a step that fails is named, and no image is made', async () => {
    mkdirSync(fixture.path('failing'));
    writeFileSync(fixture.path('failing/Dockerfile'), 'ARG BASE\nFROM $BASE\nRUN exit 3\n');
    const images = await Images.open(place('docker'), SILENT);

    const options = { folder: fixture.path('failing'), args: { BASE: 'callbox/base' } };
    await expect(images.build('failing', options)).rejects.toThrow(/exit 3.*(code:|status) 3/);
    expect((await images.list()).map(({ name }) => name)).not.toContain('failing');
  });

  test("one of Docker's images is imported for native under the same name", async () => {
    await docker.getImage('callbox/base').tag({ repo: 'course/tools', tag: '2' });
    const images = await Images.open(place('native'), SILENT);
    await images.importFromDocker('course/tools:2', 'course/tools:2', { PATH: '/bin' });

    const runtime = await fixture.open('native');
    const probe = await startProbe(runtime, 'course/tools:2');
    expect(probe.container.environment).toEqual(['PATH=/bin']);
    expect(await probe.ask('link /bin/ls')).toBe('busybox');
    expect((await runtime.listImages()).map(({ name }) => name)).toContain('course/tools:2');
    await expect(images.importFromDocker('x', 'absent', {})).rejects.toThrow(/"absent".*pull/);
  });

  (has('registry') ? describe : describe.skip)('and a registry', () => {
    let registry: Registry;
    let runtime: Runtime;

    const openPulling = (waitSeconds: number) =>
      fixture.open('docker', {
        ...place('docker'),
        pull: { patterns: [`${REGISTRY}/open/*`], waitSeconds },
      });
    const pullsOf = (image: string) =>
      fixture.logged.filter((line) => line.image === image && line.message === 'pulling an image');

    beforeAll(async () => {
      registry = await startRegistry(daemon, fixture.path('registry'), REGISTRY);
      for (const [path, tag] of [
        ['open/a', 'latest'],
        ['open/a', 'slow'],
        ['shut/a', 'latest'],
      ]) {
        const repo = `${REGISTRY}/${path}`;
        await docker.getImage('callbox/base').tag({ repo, tag });
        await followDaemon(await docker.getImage(repo).push({ tag, authconfig: {} }));
        await docker.getImage(`${repo}:${tag}`).remove();
      }
      runtime = await openPulling(50);
    });

    afterAll(() => registry.stop());

    test('nothing is pulled unless a pattern allows it', async () => {
      const byDefault = await fixture.open('docker', place('docker'));
      for (const [refusing, image] of [
        [byDefault, `${REGISTRY}/open/a`],
        [runtime, `${REGISTRY}/shut/a`],
      ]) {
        await expect(refusing.start(specFor(image))).rejects.toMatchObject({
          code: 'NOT_FOUND',
          message: expect.stringMatching(`"${image}".*CALLBOX_PULL_IMAGES`),
        });
      }
    });

    test('requests that come together share one pull, of one tag', async () => {
      const image = `${REGISTRY}/open/a`;
      for (const probe of await Promise.all([1, 2].map(() => startProbe(runtime, image)))) {
        expect(await probe.ask('sh echo pulled')).toBe('pulled');
        await probe.container.destroy();
      }

      expect(pullsOf(image)).toHaveLength(1);
      const names = (await runtime.listImages()).map(({ name }) => name);
      expect(names.filter((name) => name.startsWith(REGISTRY))).toEqual([image]);
    });

    test('an image that the registry lacks is not found', async () => {
      await expect(runtime.start(specFor(`${REGISTRY}/open/absent`))).rejects.toMatchObject({
        code: 'NOT_FOUND',
        message: expect.stringContaining('Pulling it failed'),
      });
    });

    test('the wait for a silent registry is bounded, and so is the number of pulls', async () => {
      const impatient = await openPulling(1);
      const start = (tag: string) => impatient.start(specFor(`${REGISTRY}/open/a:${tag}`));

      registry.process.kill('SIGSTOP');
      const outcomes = await Promise.allSettled(['slow', 'b', 'c', 'd'].map(start));
      for (const { reason } of outcomes) {
        expect(reason).toMatchObject({
          code: 'UNAVAILABLE',
          message: expect.stringMatching('goes on'),
        });
      }
      await expect(start('e')).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
      registry.process.kill('SIGCONT');

      await eventually(async () =>
        (await impatient.listImages()).some(({ name }) => name.endsWith(':slow')),
      );
      await (await start('slow')).destroy();
    });
  });
});
