// kill -9 of a server, of its launcher and of dockerd, each with every kind of work in flight.
import { mkdtempSync, readFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import Docker from 'dockerode';
import { afterEach, expect, test } from '@jest/globals';
import { Bearer } from '../server/tenants/support.js';
import { startDockerd } from '../support/dockerd.js';
import { childrenOf } from '../support/processes.js';
import { startServer } from '../support/server.js';
import { DOCKER_HOST, Fixture } from './fixture.js';
import { cgroupsOfLauncher, eventually, processesIn, trackRemains } from './host.js';

const TIMEOUT_MS = 240_000;
const RECOVERY_MS = 90_000;

/** More than the sockets and the server's window can take, so that a download stays in flight. */
const LARGE_BYTES = 48 << 20;

const SUCCESS = { command: 'OK', call: 'RETURNED', upload: 200, download: LARGE_BYTES };
const LOSS = { command: 'SANDBOX_LOST', call: 'SANDBOX_LOST', download: 'broken off' };

const fixture = new Fixture();
const running = [];

afterEach(async () => {
  for (const each of running.splice(0).reverse()) {
    await each.stop();
  }
}, TIMEOUT_MS);

async function serve(settings) {
  const server = await startServer(settings);
  running.push(server);
  return new Bearer(server, server.key);
}

/** A sandbox with a traced command, a blocked call, an upload and a download, all under way. */
async function busySandbox(client) {
  const id = await client.create();
  const ask = (field, more) => client.ask(`mutation { ${field}(sandbox: "${id}", ${more} }`);
  const run = (shell, trace = false) =>
    ask('runCommand', `command: { shell: "${shell}", trace: ${trace} }) { verdict }`);
  const outcome = (work) => work.catch((error) => error.code ?? 'broken off');
  const route = (path) => `/sandboxes/${id}/file?path=${path}`;

  const namespace = await ask('readlink', 'path: "/proc/self/ns/pid") { data { text } }');
  await run(`mkfifo command call; head -c ${LARGE_BYTES} /dev/zero >large`);
  const blocked = await ask('open', 'path: "call", waitMs: 0) { id }');
  const call = outcome(ask('awaitCall', `id: "${blocked.id}", waitMs: 200000) { state }`));
  const command = outcome(run('touch begun; cat command', true));

  const body = new PassThrough();
  body.write(Buffer.alloc(1 << 20));
  const upload = outcome(client.fetch(route('new'), { method: 'PUT', body, duplex: 'half' }));
  const download = await client.fetch(route('large'));
  await run('until [ -e begun ] && [ -e .callbox-* ]; do sleep 0.01; done');

  const pids = processesIn(namespace.data.text);
  expect(pids.length).toBeGreaterThan(5);

  return {
    id,
    remains: trackRemains(pids),
    /** Lets the work go on to its end, and gives how each part ended. */
    async finish() {
      await outcome(run('true >command; true >call'));
      body.end();
      return {
        command: (await command).verdict ?? (await command),
        call: (await call).state ?? (await call),
        upload: (await upload).status ?? (await upload),
        download: await download.arrayBuffer().then(
          ({ byteLength }) => byteLength,
          () => 'broken off',
        ),
      };
    },
  };
}

async function expectLoss(box) {
  const { upload, ...others } = await box.finish();
  expect(others).toEqual(LOSS);
  expect(upload).not.toBe(200);
}

/** Kills one of two servers that share everything, and starts it again. Gives the other. */
async function killOneOfTwo(settings, beforeRestart = () => undefined) {
  const shared = { ...settings, CALLBOX_DATA_DIR: mkdtempSync(fixture.path('data-')) };
  const [victim, spared] = await Promise.all([serve(shared), serve(shared)]);
  const [lost, kept] = await Promise.all([busySandbox(victim), busySandbox(spared)]);
  await beforeRestart(lost, kept);

  await victim.server.stop('SIGKILL');
  expect(new Set(Object.values(await lost.finish()))).toEqual(new Set(['broken off']));
  const again = await serve(shared);
  await eventually(() => lost.remains().length === 0);
  expect(await again.ids()).toEqual([]);
  await again.server.stop();

  expect(await kept.finish()).toEqual(SUCCESS);
  await spared.destroy(kept.id);
  return spared;
}

test(
  'on native, a killed server or launcher leaves nothing, and harms no other server',
  async () => {
    const client = await killOneOfTwo({ CALLBOX_RUNTIME: 'native' });

    const box = await busySandbox(client);
    const [launcher] = childrenOf(client.server.process.pid);
    process.kill(launcher, 'SIGKILL');
    await expectLoss(box);
    await eventually(() => box.remains().length + cgroupsOfLauncher(launcher).length === 0);
    expect(await client.destroy(await client.create())).toBe(true);
  },
  TIMEOUT_MS,
);

if (DOCKER_HOST) {
  test(
    'on docker, with an OCI runtime named, a killed server or daemon leaves nothing either',
    async () => {
      // The shell brings the daemon back, as a service manager would.
      const again = 'while :; do dockerd "$@"; rm -f /run/docker.pid; done';
      const daemon = await startDockerd(['sh', '-c', again, 'sh', '--add-runtime=other=runc']);
      running.push(daemon);
      const docker = new Docker({ socketPath: daemon.host.replace('unix://', '') });
      const containers = () => docker.listContainers({ all: true });

      const settings = { DOCKER_HOST: daemon.host, CALLBOX_OCI_RUNTIME: 'other' };
      const mistaken = fixture.open('docker', { dockerHost: daemon.host, ociRuntime: 'absent' });
      await expect(mistaken).rejects.toThrow(/no OCI runtime "absent", only .*other/);

      // As if each server had been caught between making a container and starting it.
      const unstarted = [];
      const client = await killOneOfTwo(settings, async (...boxes) => {
        for (const { id } of boxes) {
          const { Config, HostConfig } = await docker.getContainer(`callbox-${id}-1`).inspect();
          expect(HostConfig.Runtime).toBe('other');
          const { Image, Labels, Entrypoint } = Config;
          unstarted.push(await docker.createContainer({ Image, Labels, Entrypoint }));
        }
      });
      expect((await containers()).map(({ Id }) => Id)).toEqual([unstarted[1].id]);
      await unstarted[1].remove();

      const box = await busySandbox(client);
      const [{ Id }] = await containers();
      process.kill(childrenOf(daemon.pid)[0], 'SIGKILL');
      await expectLoss(box);

      const lives = () => client.create().then((id) => client.destroy(id));
      await eventually(() => lives().catch(() => false), RECOVERY_MS);
      const left = async () => [...box.remains(), ...(await containers())];
      await eventually(async () => (await left()).length === 0).catch(async (error) => {
        throw new Error(`This is left: ${JSON.stringify(await left())}`, { cause: error });
      });
      expect(readFileSync(`/proc/${daemon.pid}/mountinfo`, 'utf8')).not.toMatch(
        new RegExp(`${Id}|/merged `),
      );
    },
    TIMEOUT_MS,
  );
}
