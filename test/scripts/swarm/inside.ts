// The half of npm run test:swarm that runs in a network namespace of its own.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { parseArgs } from 'node:util';
import { CHECKS } from './checks.js';
import { PROXY_URL, startProxy } from './proxy.js';
import { interrupted, runScript } from '../shell.js';
import { SERVICE, startSwarm, type Swarm } from './swarm.js';
import { healthyTask, logOf } from './tasks.js';

const { values: flags, positionals: words } = parseArgs({
  options: { hold: { type: 'boolean' } },
  allowPositionals: true,
});

async function check(swarm: Swarm): Promise<void> {
  const chosen = Object.entries(CHECKS).filter(
    ([name]) => words.length === 0 || words.some((word) => name.includes(word)),
  );
  assert.notEqual(chosen.length, 0, 'No check has such a name.');

  for (const node of swarm.nodes) {
    await healthyTask(node);
  }
  for (const [name, run] of chosen) {
    const start = Date.now();
    console.log(`... ${name}`);
    await run(swarm);
    console.log(`ok  in ${Math.round((Date.now() - start) / 1000)} s`);
  }
  console.log(`${chosen.length} passed, 0 failed`);
}

function hold({ nodes }: Swarm): Promise<void> {
  console.log(`Until Ctrl-C: "nsenter --target ${process.pid} --net" reaches ${PROXY_URL}.`);
  console.log(`The secrets and the certificate are in ${tmpdir()}.`);
  nodes.forEach(({ address, dockerHost }) => console.log(`${address}: DOCKER_HOST=${dockerHost}`));
  return new Promise(() => undefined);
}

async function describe({ nodes }: Swarm): Promise<void> {
  console.error(await nodes[0].docker('service', 'ps', '--no-trunc', SERVICE));
  for (const node of nodes) {
    const lines = (await logOf(node))
      .split('\n')
      .filter((line) => !/"sandbox (created|ended)"/.test(line));
    console.error(`\n${node.address}:\n${lines.slice(-30).join('\n')}`);
  }
}

await runScript(async () => {
  console.log('starting two nodes, PostgreSQL, Redis and nginx');
  const swarm = await startSwarm();
  await startProxy(
    tmpdir(),
    swarm.nodes.map(({ address }) => address),
  );
  await swarm.deploy();

  // The checks start nothing that must be undone, so they can be left in the middle.
  const stopped = once(interrupted, 'abort').then(() => interrupted.throwIfAborted());
  try {
    await Promise.race([flags.hold ? hold(swarm) : check(swarm), stopped]);
  } catch (error) {
    await describe(swarm).catch(() => undefined);
    throw error;
  }
});
