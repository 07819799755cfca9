// The stack as the daemons and a client see it.
import assert from 'node:assert/strict';
import { type Callbox, connect } from '#client';
import { PROXY_URL } from './proxy.js';
import { eventually } from '../shell.js';
import { SERVICE, type Swarm, type SwarmNode } from './swarm.js';

const IS_TASK = `--filter=label=com.docker.swarm.service.name=${SERVICE}`;

export function urlOf(node?: SwarmNode): string {
  return node ? `http://${node.address}:4000` : PROXY_URL;
}

/** Of one node, or else of the proxy. It sends nothing twice, so that no failure is hidden. */
export function clientOf(swarm: Swarm, node?: SwarmNode, key = swarm.secrets.api_key): Callbox {
  return connect({ url: urlOf(node), key, retryMs: 0 });
}

export async function metricsOf(swarm: Swarm, node: SwarmNode): Promise<string> {
  const headers = { authorization: `Bearer ${swarm.secrets.metrics_key}` };
  return (await fetch(`${urlOf(node)}/metrics`, { headers })).text();
}

/** The id of the container that is a node's server, once that is healthy. */
export function healthyTask({ docker }: SwarmNode, notThis?: string): Promise<string> {
  return eventually(async () => {
    const id = await docker('ps', '--quiet', IS_TASK, '--filter=health=healthy');
    assert.ok(id !== '' && id !== notThis, 'The node has no new and healthy task.');
    return id;
  });
}

/** What a node's servers have printed, the latest last. */
export async function logOf({ docker }: SwarmNode): Promise<string> {
  const tasks = (await docker('ps', '--all', '--quiet', IS_TASK)).split('\n').reverse();
  return (await Promise.all(tasks.filter(Boolean).map((id) => docker('logs', id)))).join('\n');
}

/** The id of a sandbox's container on that node, or "". */
export function containerOf({ docker }: SwarmNode, sandbox: string): Promise<string> {
  return docker('ps', '--all', '--quiet', `--filter=label=callbox.id=${sandbox}`);
}

export function updateReaches({ nodes: [{ docker }] }: Swarm, state: string): Promise<void> {
  const format = '--format={{.UpdateStatus.State}}';
  return eventually(async () =>
    assert.equal(await docker('service', 'inspect', format, SERVICE), state),
  );
}
