// A second host in a network namespace, whose link is cut so that neither end is told.
import { writeFileSync } from 'node:fs';
import { afterAll, expect, test } from '@jest/globals';
import { DOCKER_HOST } from '../runtimes/fixture.js';
import { eventually, processesIn, trackRemains } from '../runtimes/host.js';
import { startServer } from '../support/server.js';
import { startSshd } from '../support/sshd.js';

const sshd = await startSshd({ hasOwnNetwork: true });
const { CALLBOX_SSH: address, CALLBOX_SSH_KEY, CALLBOX_SSH_KNOWN_HOSTS } = sshd.settings();
const FAR = ['far-native', ...(DOCKER_HOST ? ['far-docker'] : [])];

writeFileSync(
  sshd.path('callbox.yaml'),
  `sshTimeoutSeconds: 4
sshConfig: none
queueWaitSeconds: 120
runtime: native
hosts:
  - { name: far-native, ssh: "${address}", capacity: 1 }
  ${DOCKER_HOST ? '-' : '#'} { name: far-docker, ssh: "${address}", capacity: 1, runtime: docker, dockerHost: "${DOCKER_HOST}" }
  - { name: near, capacity: 2 }
`,
);

let server;
afterAll(async () => {
  await server?.stop();
  await sshd.stop();
});

async function ask(query) {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${server.key}` };
  const body = JSON.stringify({ query: `mutation { result: ${query} }` });
  const { data, errors } = await (
    await fetch(server.url, { method: 'POST', headers, body })
  ).json();
  return errors ? errors[0].extensions.code : data.result;
}

const create = () => ask('createSandbox { id host }');

async function metrics() {
  const headers = { authorization: `Bearer ${server.key}` };
  return (await fetch(new URL('/metrics', server.url), { headers })).text();
}

/** Gives a way to list what is left of a sandbox on its host. */
async function track({ id }) {
  const { data } = await ask(
    `readlink(sandbox: "${id}", path: "/proc/self/ns/pid") { data { text } }`,
  );
  const pids = processesIn(data.text);
  expect(pids.length).toBeGreaterThan(1);
  return trackRemains(pids);
}

test('a host whose link is cut loses its sandboxes, cleans up alone, and is used again', async () => {
  server = await startServer({
    CALLBOX_CONFIG: sshd.path('callbox.yaml'),
    CALLBOX_SSH_KEY,
    CALLBOX_SSH_KNOWN_HOSTS,
  });
  await eventually(async () => !/^callbox_host_up\S* 0/m.test(await metrics()));
  const far = await Promise.all(FAR.map(create));
  const near = await create();
  expect([...far.map(({ host }) => host).sort(), near.host]).toEqual([...FAR.toSorted(), 'near']);
  const remains = await Promise.all(far.map(track));

  sshd.setLink('down');
  const waits = far.map(({ id }) => ask(`pause(sandbox: "${id}", waitMs: 300000) { ret }`));
  expect(await Promise.all(waits)).toEqual(FAR.map(() => 'SANDBOX_LOST'));
  expect(await ask(`getpid(sandbox: "${far[0].id}") { errno }`)).toBe('SANDBOX_LOST');
  expect(await ask(`getpid(sandbox: "${near.id}") { errno }`)).toEqual({ errno: null });
  expect(await create()).toMatchObject({ host: 'near' });

  await eventually(() => remains.every((list) => list().length === 0), 60_000);

  // The near host is full, so these wait in the queue.
  const queued = FAR.map(create);
  await eventually(async () => (await metrics()).includes(`sandboxes_queued ${FAR.length}`));
  expect(await metrics()).toContain('callbox_host_up{host="far-native"} 0');
  sshd.setLink('up');
  const again = await Promise.all(queued);
  expect(again.map(({ host }) => host).sort()).toEqual(FAR.toSorted());

  // Nor does a server that is stopping wait for ever on a link that is cut.
  sshd.setLink('down');
  expect(await server.stop()).toBe(0);
}, 180_000);
