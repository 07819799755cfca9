import { BlockList, isIPv6 } from 'node:net';
import { LIMIT_NAMES, type LimitName } from '#runtimes';

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet('127.0.0.0', 8);
LOOPBACK.addAddress('::1', 'ipv6');

interface Exposure {
  readonly host: string;
  readonly allowUnenforced: readonly LimitName[];
}

/** The limits that every host must enforce: none while the server listens only on loopback. */
export function requiredLimitsOf({ host, allowUnenforced }: Exposure): LimitName[] {
  const isLoopback = host === 'localhost' || LOOPBACK.check(host, isIPv6(host) ? 'ipv6' : 'ipv4');
  return isLoopback ? [] : LIMIT_NAMES.filter((name) => !allowUnenforced.includes(name));
}
