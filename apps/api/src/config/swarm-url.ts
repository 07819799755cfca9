// Every task of a Swarm's service has the same settings, so each must find its own address.
import { isIPv6 } from 'node:net';
import { networkInterfaces } from 'node:os';
import { swarmAddressOf } from '#runtimes';
import type { Settings } from './settings.js';

/** The daemon's address may not be ours: it may be remote, or we may have a private network. */
function isOurs(address: string): boolean {
  const ours = Object.values(networkInterfaces()).flat();
  return ours.some((each) => each?.address === address);
}

/** Defaults `nodeUrl` to the Swarm address, for a node that listens on every address. */
export async function withSwarmUrl(settings: Settings): Promise<Settings> {
  const { databaseUrl, nodeUrl, host, port, runtime } = settings;
  const isWanted = databaseUrl && !nodeUrl && ['0.0.0.0', '::'].includes(host) && port !== 0;
  if (!isWanted || runtime !== 'docker' || settings.ssh) {
    return settings;
  }

  // The runtime is opened next, and says what is wrong with a daemon.
  const address = await swarmAddressOf(settings.dockerHost).catch(() => undefined);
  return address && isOurs(address)
    ? { ...settings, nodeUrl: `http://${isIPv6(address) ? `[${address}]` : address}:${port}` }
    : settings;
}
