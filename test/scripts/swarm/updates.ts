// The stack is replaced while clients use it.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '#errors';
import { SERVER_IMAGE } from './images.js';
import { eventually } from '../shell.js';
import type { Swarm, SwarmNode } from './swarm.js';
import { clientOf, containerOf, healthyTask, updateReaches, urlOf } from './tasks.js';
import { gradedOnce, storeWaiter, waitOf } from './waiter.js';

const NEXT_IMAGE = `${SERVER_IMAGE}:next`;

/** Keeps clients at the proxy for as long as the change takes. Not one request may fail. */
async function underLoad(swarm: Swarm, change: () => Promise<unknown>): Promise<void> {
  const server = clientOf(swarm);
  const assignment = await storeWaiter(server);
  // Slow enough that one is being graded whenever a node is told to stop.
  const work = waitOf(2);
  const [accepted, failures]: [string[], string[]] = [[], []];
  let [isOver, count] = [false, 0];

  const repeat = async (pauseMs: number, request: () => Promise<unknown>): Promise<void> => {
    for (; !isOver; count++) {
      await request().catch((error: unknown) => failures.push(messageOf(error)));
      await sleep(pauseMs);
    }
  };
  await Promise.all([
    repeat(20, () => server.request('{ __typename }')),
    repeat(1000, () => server.request('mutation { getpid { ret } }')),
    repeat(2500, async () => accepted.push((await server.grading.submit(assignment, work)).id)),
    change().finally(() => (isOver = true)),
  ]);
  assert.deepEqual(failures, []);

  // A drain finishes what it is grading, so none is begun again.
  assert.deepEqual(new Set(await gradedOnce(swarm, accepted)), new Set([1]));
  assert.equal((await server.grading.submissions(assignment)).length, accepted.length);
  console.log(`    ${count} requests, of which ${accepted.length} were submissions`);
}

/** Starts a command on a node. Returns a function that waits for its end while that node drains. */
async function occupy(swarm: Swarm, node: SwarmNode): Promise<() => Promise<void>> {
  const task = await healthyTask(node);
  const { id } = await clientOf(swarm, node).createSandbox();
  const sandbox = await clientOf(swarm).attach(id);
  const command = await sandbox.start('read line; echo "$line"', { limits: { wallMs: 600_000 } });

  return async () => {
    await eventually(async () => assert.match(await node.docker('logs', task), /"msg":"draining"/));
    assert.equal((await fetch(`${urlOf(node)}/readyz`)).status, 503);
    const passed = await clientOf(swarm, node).createSandbox();
    assert.equal(await containerOf(node, passed.id), '');
    // It outlasts this node's last sandbox.
    const passing = passed.run('sleep 6; echo answered', { limits: { wallMs: 60_000 } });

    await command.write('still here\n');
    assert.equal((await command.wait()).stdout.text, 'still here\n');
    await sandbox.destroy();
    assert.equal((await passing).stdout.text, 'answered\n');
    assert.equal(await node.docker('wait', task), '0');
    await (await clientOf(swarm).attach(passed.id)).destroy();
  };
}

export async function updateLosesNothing(swarm: Swarm): Promise<void> {
  await Promise.all(swarm.nodes.map(({ docker }) => docker('tag', SERVER_IMAGE, NEXT_IMAGE)));
  const finishers = await Promise.all(swarm.nodes.map((node) => occupy(swarm, node)));

  await underLoad(swarm, async () => {
    await swarm.deploy({ CALLBOX_SERVER_IMAGE: NEXT_IMAGE });
    await Promise.all(finishers.map((finish) => finish()));
    await updateReaches(swarm, 'completed');
  });
  for (const node of swarm.nodes) {
    const task = await healthyTask(node);
    assert.equal(await node.docker('inspect', '--format={{.Config.Image}}', task), NEXT_IMAGE);
  }
}

export async function badUpdateRollsBack(swarm: Swarm): Promise<void> {
  const tasks = (): Promise<string[]> => Promise.all(swarm.nodes.map((node) => healthyTask(node)));
  const before = await tasks();

  await underLoad(swarm, async () => {
    await swarm.deploy({ CALLBOX_IMAGE: 'absent' });
    await updateReaches(swarm, 'rollback_completed');
  });
  assert.equal((await tasks()).filter((task) => before.includes(task)).length, 1);
}
