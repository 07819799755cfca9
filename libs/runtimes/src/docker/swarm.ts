import { within } from '../errors.js';
import { connect } from './engine.js';

const TIMEOUT_MS = 10_000;

/** The address by which the other nodes of its Swarm know a daemon. Undefined if it is in none. */
export async function swarmAddressOf(dockerHost: string | undefined): Promise<string | undefined> {
  const docker = await connect(dockerHost);
  const info = await within<unknown>(TIMEOUT_MS, 'Asking Docker for its address', docker.info());
  return (info as { Swarm?: { NodeAddr?: string } }).Swarm?.NodeAddr || undefined;
}
