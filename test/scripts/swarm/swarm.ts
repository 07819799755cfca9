/**
 * Two Docker daemons as a Swarm, with PostgreSQL and Redis. Each line is a veth pair:
 *
 *   node 1  10.77.0.1 ──── the Swarm ──── 10.77.0.2  node 2
 *   10.77.1.2                                     10.77.2.2
 *       └──── this script, nginx, and on 10.77.9.1 ────┘
 *                   PostgreSQL and Redis
 *
 * Nothing forwards, so a server that gave the other any address but its Swarm one would be cut off.
 */
import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { appendFileSync, writeFileSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startDockerd } from '../../support/dockerd.js';
import { startPostgres } from '../../support/postgres.js';
import { startRedis } from '../../support/redis.js';
import { type Docker, dockerAt, IMAGES_ARCHIVE, SANDBOX_IMAGE } from './images.js';
import { PREVIEW_NAMES } from './proxy.js';
import { atTheEnd, run } from '../shell.js';

const ENGINES_ADDRESS = '10.77.9.1';

/** The same on both nodes, as a stack file needs it. Each daemon has a /run of its own. */
export const SOCKET = '/run/swarm-node.sock';

export const SERVICE = 'callbox_server';

export interface SwarmNode {
  /** As this script reaches it. */
  readonly address: string;
  readonly swarmAddress: string;
  readonly dockerHost: string;
  readonly docker: Docker;
  readonly pid: number;
}

export interface Swarm {
  /** The manager first. */
  readonly nodes: readonly [SwarmNode, SwarmNode];
  readonly secrets: Readonly<
    Record<'api_key' | 'metrics_key' | 'database_url' | 'redis_url', string>
  >;
  /** The real stack file, with these variables. It does not wait for the tasks. */
  deploy(variables?: Record<string, string>): Promise<void>;
  /** Both of them, at their far ends. */
  setWorkerCables(state: 'up' | 'down'): Promise<void>;
}

/** In the network of that process. */
async function ip(pid: number, ...commands: string[]): Promise<void> {
  await run(['nsenter', `--target=${pid}`, '--net', 'ip', '-batch', '-'], {
    input: `${commands.join('\n')}\n`,
  });
}

/** Each end is a process, and the address that it gets. */
async function cable(name: string, ...ends: [[number, string], [number, string]]): Promise<void> {
  await ip(ends[0][0], `link add ${name} type veth peer name ${name} netns ${ends[1][0]}`);
  for (const [pid, address] of ends) {
    await ip(pid, `address add ${address}/24 dev ${name}`, `link set ${name} up`);
  }
}

async function startNode(number: number): Promise<SwarmNode> {
  const named = `hostname node${number} && exec dockerd --host=unix://${SOCKET} "$@"`;
  const daemon = await startDockerd(['unshare', '--uts', 'sh', '-c', named, 'sh']);
  atTheEnd(() => daemon.stop());

  const { pid, host: dockerHost } = daemon;
  const [gateway, address] = [`10.77.${number}.1`, `10.77.${number}.2`];
  await cable(`front${number}`, [process.pid, gateway], [pid, address]);
  await ip(pid, 'link set lo up', `route add ${ENGINES_ADDRESS} via ${gateway}`);

  const docker = dockerAt(dockerHost);
  await docker('load', `--input=${IMAGES_ARCHIVE}`);
  return { address, swarmAddress: `10.77.0.${number}`, dockerHost, docker, pid };
}

function fromNodes(url: string): string {
  return url.replace(/@[\d.]+:/, `@${ENGINES_ADDRESS}:`);
}

async function startEngines(): Promise<{ database_url: string; redis_url: string }> {
  const postgres = await startPostgres();
  atTheEnd(() => postgres.stop());
  await postgres.halt();
  appendFileSync(join(postgres.folder, 'pg_hba.conf'), 'host all all 10.77.0.0/16 md5\n');
  await postgres.resume(`listen_addresses=127.0.0.1,${ENGINES_ADDRESS}`);

  const redis = await startRedis();
  atTheEnd(() => redis.stop());
  const addresses = `${new URL(redis.url).hostname} ${ENGINES_ADDRESS}`;
  assert.equal(await redis.command('config', 'set', 'bind', addresses), 'OK');

  return { database_url: fromNodes(await postgres.newDatabase()), redis_url: fromNodes(redis.url) };
}

export async function startSwarm(): Promise<Swarm> {
  assert.deepEqual(networkInterfaces(), {}, 'This must be in a new network namespace.');
  await ip(process.pid, 'link set lo up', `address add ${ENGINES_ADDRESS}/32 dev lo`);

  const [manager, worker] = [await startNode(1), await startNode(2)];
  await cable('swarm', [manager.pid, manager.swarmAddress], [worker.pid, worker.swarmAddress]);
  await manager.docker('swarm', 'init', `--advertise-addr=${manager.swarmAddress}`);
  const token = await manager.docker('swarm', 'join-token', '--quiet', 'worker');
  await worker.docker('swarm', 'join', `--token=${token}`, manager.swarmAddress);

  const newKey = (): string => randomBytes(24).toString('hex');
  const secrets = { api_key: newKey(), metrics_key: newKey(), ...(await startEngines()) };
  for (const [name, value] of Object.entries(secrets)) {
    const path = join(tmpdir(), name);
    writeFileSync(path, `${value}\n`, { mode: 0o600 });
    await manager.docker('secret', 'create', `callbox_${name}`, path);
  }

  const deploy = async (variables = {}): Promise<void> => {
    const docker = dockerAt(manager.dockerHost, {
      CALLBOX_DOCKER_SOCKET: SOCKET,
      CALLBOX_IMAGE: SANDBOX_IMAGE,
      CALLBOX_PREVIEW_URL: `https://${PREVIEW_NAMES}`,
      CALLBOX_GRADING_JOBS: '1',
      ...variables,
    });
    const flags = ['--compose-file=deploy/stack.yaml', '--resolve-image=never'];
    await docker('stack', 'deploy', ...flags, 'callbox');
  };
  const setWorkerCables = async (state: string): Promise<void> => {
    await ip(process.pid, `link set front2 ${state}`);
    await ip(manager.pid, `link set swarm ${state}`);
  };
  return { nodes: [manager, worker], secrets, deploy, setWorkerCables };
}
