// What must hold of the deployed stack, in order.
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { get } from 'node:https';
import { buffer, text } from 'node:stream/consumers';
import { SOLUTION, storeCopier, workOf } from './copier.js';
import { cutOffNodeReturns, killedNodeReturns } from './losses.js';
import { PROXY_URL } from './proxy.js';
import { eventually } from '../shell.js';
import { SERVICE, type Swarm } from './swarm.js';
import { clientOf, containerOf, healthyTask, logOf, metricsOf, urlOf } from './tasks.js';
import { badUpdateRollsBack, updateLosesNothing } from './updates.js';

async function tasksAreHealthy(swarm: Swarm): Promise<void> {
  for (const node of swarm.nodes) {
    await healthyTask(node);
    assert.match(await metricsOf(swarm, node), /^callbox_database_up 1$/m);

    const page = await (await fetch(urlOf(node))).text();
    const script = /<script[^>]* src="([^"]+)"/.exec(page)?.[1] ?? 'none';
    assert.equal((await fetch(new URL(script, urlOf(node)))).status, 200);
  }
}

async function secretsAreHidden({ nodes: [manager], secrets }: Swarm): Promise<void> {
  const shown = [
    await manager.docker('service', 'inspect', SERVICE),
    await manager.docker('inspect', await healthyTask(manager)),
    await logOf(manager),
  ].join('\n');

  assert.match(shown, /CALLBOX_API_KEY_FILE[^]*"msg":"listening"/);
  for (const [name, value] of Object.entries(secrets)) {
    assert.ok(!shown.includes(URL.canParse(value) ? new URL(value).password : value), name);
  }
}

async function sandboxesStayAndAnswerAnywhere(swarm: Swarm): Promise<void> {
  const [one, two] = swarm.nodes;
  for (const [owner, other] of [swarm.nodes, [two, one] as const]) {
    const sandbox = await clientOf(swarm, owner).createSandbox();
    assert.equal(await containerOf(other, sandbox.id), '');
    // Not Docker's attach stream, which is slower.
    const container = await containerOf(owner, sandbox.id);
    assert.match(await owner.docker('inspect', container), /callbox-link-/);

    const forwarded = await clientOf(swarm, other).attach(sandbox.id);
    await forwarded.files.write('a', 'from afar');
    assert.equal((await forwarded.run('cat a')).stdout.text, 'from afar');
    assert.equal((await forwarded.calls.mkdir({ path: 'a' })).errno, 'EEXIST');
    await forwarded.destroy();
    assert.equal(await containerOf(owner, sandbox.id), '');
  }
}

async function commandLineWorks(swarm: Swarm): Promise<void> {
  const [one, two] = swarm.nodes;
  const key = await one.docker(
    'exec',
    await healthyTask(one),
    ...'callbox keys create a'.split(' '),
  );
  const tenant = await eventually(() => clientOf(swarm, two, key).tenant());
  assert.equal(tenant?.name, 'a');

  const command = 'callbox run --image base echo hello'.split(' ');
  assert.equal(await two.docker('exec', await healthyTask(two), ...command), 'hello');
}

async function checkpointsCross(swarm: Swarm): Promise<void> {
  const [one, two] = swarm.nodes;
  const first = await clientOf(swarm, one).createSandbox({ files: [{ path: 'a', data: 'kept' }] });
  const { id } = await first.checkpoint();
  await first.destroy();

  const second = await clientOf(swarm, two).createSandbox({ from: id });
  assert.notEqual(await containerOf(two, second.id), '');
  assert.equal((await second.files.read('a')).text, 'kept');
  await second.destroy();
}

async function proxyPassesEverything(swarm: Swarm): Promise<void> {
  const sandbox = await clientOf(swarm).createSandbox();
  const ended = sandbox.ended();
  // Longer than nginx waits unless it is told otherwise.
  const slow = sandbox.run('sleep 62', { limits: { wallMs: 300_000 } });

  const content = randomBytes(24 << 20);
  await sandbox.files.write('large', new Blob([content]).stream());
  assert.ok(content.equals(await buffer(await sandbox.files.stream('large'))));

  await sandbox.files.write('index.html', 'a page');
  await sandbox.start('busybox httpd -f -p 8000');
  const headers = { host: new URL((await sandbox.createPreview(8000)).url).host };
  await eventually(async () => {
    const [response] = (await once(get(PROXY_URL, { headers }), 'response')) as [IncomingMessage];
    assert.equal(await text(response), 'a page');
  });

  assert.equal((await slow).verdict, 'OK');
  await sandbox.destroy();
  assert.equal((await ended).reason, 'DESTROYED');
}

async function bothNodesGrade(swarm: Swarm): Promise<void> {
  const { grading } = clientOf(swarm, swarm.nodes[0]);
  const assignment = await storeCopier(clientOf(swarm));
  const since = String(Date.now() / 1000);
  const submissions = await Promise.all(
    [1, 2, 3].map(() => grading.submit(assignment, workOf(SOLUTION))),
  );

  for (const { id } of submissions) {
    const { result } = await grading.wait(id);
    assert.ok(result?.maxScore && result.score === result.maxScore, JSON.stringify(result));
  }
  for (const { docker } of swarm.nodes) {
    const period = [`--since=${since}`, `--until=${Date.now() / 1000}`];
    const starts = await docker('events', ...period, '--filter=event=start');
    assert.match(starts, /callbox\.role=sandbox/);
  }
}

export const CHECKS: Record<string, (swarm: Swarm) => Promise<void>> = {
  'each node has a healthy task, which serves the console and the metrics': tasksAreHealthy,
  'no secret is in the service, its containers or its log': secretsAreHidden,
  'a sandbox is a container on the node that made it, and answers through the other':
    sandboxesStayAndAnswerAnywhere,
  "the command line works in a task, with the task's secrets": commandLineWorks,
  'a checkpoint of one node starts on the other': checkpointsCross,
  'nginx passes a WebSocket, a large stream, a preview and a long wait': proxyPassesEverything,
  'both nodes grade what one accepted': bothNodesGrade,
  'a rolling update drains each node, and loses no request or submission': updateLosesNothing,
  'an update that cannot start is rolled back, and never reaches the second node':
    badUpdateRollsBack,
  "a killed node's sandboxes are lost, its checkpoints and submissions are not, and its task returns":
    killedNodeReturns,
  'a node that is cut off is lost likewise, and returns as a new one': cutOffNodeReturns,
};
