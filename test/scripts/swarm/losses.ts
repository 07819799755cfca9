// A node is lost while clients use it.
import assert from 'node:assert/strict';
import { SERVER_IMAGE } from './images.js';
import { eventually } from '../shell.js';
import { SOCKET, type Swarm, type SwarmNode } from './swarm.js';
import { clientOf, containerOf, healthyTask, metricsOf } from './tasks.js';
import { gradedOnce, storeWaiter, waitOf } from './waiter.js';

const LOST_WITHIN_MS = 15_000;

/** Gives both nodes a submission to grade. */
async function occupyGraders(swarm: Swarm): Promise<string[]> {
  const server = clientOf(swarm);
  const assignment = await storeWaiter(server);
  const submissions = await Promise.all(
    swarm.nodes.map(() => server.grading.submit(assignment, waitOf(20))),
  );
  for (const node of swarm.nodes) {
    await eventually(async () =>
      assert.match(await metricsOf(swarm, node), /^callbox_grading_sandboxes 1$/m),
    );
  }
  return submissions.map(({ id }) => id);
}

/** The second node fails while it has a sandbox in use and a submission. `mend` brings it back. */
async function loseNode(
  swarm: Swarm,
  strike: (task: string) => Promise<unknown>,
  mend?: () => Promise<unknown>,
): Promise<void> {
  const [survivor, victim] = swarm.nodes;
  const server = clientOf(swarm, survivor);
  const task = await healthyTask(victim);
  const files = [{ path: 'a', data: 'kept' }];
  const made = await clientOf(swarm, victim).createSandbox({ files });
  const checkpoint = await made.checkpoint();
  const [lost, kept] = [await server.attach(made.id), await server.createSandbox()];
  const ended = lost.ended();
  const command = await lost.start('sleep 600', { limits: { wallMs: 600_000 } });
  const waited = assert.rejects(command.wait(), { code: 'SANDBOX_LOST' });
  const submissions = await occupyGraders(swarm);

  const start = Date.now();
  await strike(task);
  await assert.rejects(lost.calls.getpid(), { code: 'SANDBOX_LOST' });
  const tookMs = Date.now() - start;
  console.log(`    lost after ${tookMs} ms`);
  assert.ok(tookMs < LOST_WITHIN_MS);
  await waited;
  assert.equal((await ended).reason, 'LOST');
  assert.equal((await kept.run('true')).verdict, 'OK');

  const restored = await server.createSandbox({ from: checkpoint.id });
  assert.notEqual(await containerOf(survivor, restored.id), '');
  assert.equal((await restored.files.read('a')).text, 'kept');

  await mend?.();
  await healthyTask(victim, task);
  assert.deepEqual(await gradedOnce(swarm, submissions), [1, 2]);
  assert.equal(await containerOf(victim, made.id), '');

  const fresh = await clientOf(swarm, victim).createSandbox();
  assert.equal((await (await server.attach(fresh.id)).run('true')).verdict, 'OK');
  await Promise.all([kept, restored, fresh].map((sandbox) => sandbox.destroy()));
}

/**
 * Another callbox in a container on that daemon, whose sandbox a restarted task must not remove.
 */
async function startNeighbour({ docker }: SwarmNode): Promise<string> {
  const flags = ['--detach', '--network=none', `--volume=${SOCKET}:/var/run/docker.sock`];
  const command = ['run', 'sh', '-c', 'echo ready; sleep 600'];
  const neighbour = await docker('run', ...flags, SERVER_IMAGE, ...command);
  await eventually(async () => assert.equal(await docker('logs', neighbour), 'ready'));
  return neighbour;
}

export async function killedNodeReturns(swarm: Swarm): Promise<void> {
  const [, victim] = swarm.nodes;
  const neighbour = await startNeighbour(victim);
  await loseNode(swarm, (task) => victim.docker('kill', task));

  // It ends by the signal, so it was still running, and a signal reaches what the image runs.
  await victim.docker('kill', '--signal=TERM', neighbour);
  assert.equal(await victim.docker('wait', neighbour), '143');
}

export function cutOffNodeReturns(swarm: Swarm): Promise<void> {
  return loseNode(
    swarm,
    () => swarm.setWorkerCables('down'),
    () => swarm.setWorkerCables('up'),
  );
}
