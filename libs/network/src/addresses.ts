// Which addresses a sandbox may reach when the operator has not routed a name to them.
import { isIP } from 'node:net';
import { networkInterfaces } from 'node:os';
import ipaddr from 'ipaddr.js';

/** All of IPv6 that is given out for the internet. */
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
/** Azure serves each machine's own configuration from this address, which is in a public range. */
const AZURE_PLATFORM = '168.63.129.16';

export function ownAddresses(): string[] {
  return Object.values(networkInterfaces()).flatMap((all = []) => all.map((each) => each.address));
}

/**
 * Only an ordinary public address in its standard spelling passes. An IPv6 address that carries an IPv4
 * one (mapped, NAT64, 6to4, Teredo) does not, whatever it carries.
 */
export function isPublicAddress(text: string, own: readonly string[]): boolean {
  if (isIP(text) === 0 || text.includes('%') || !ipaddr.isValid(text)) {
    return false;
  }
  const address = ipaddr.parse(text);
  const isSame = (other: string): boolean =>
    ipaddr.parse(other).toNormalizedString() === address.toNormalizedString();
  return (
    address.range() === 'unicast' &&
    (address instanceof ipaddr.IPv4 || address.match(GLOBAL_IPV6)) &&
    ![AZURE_PLATFORM, ...own].some(isSame)
  );
}
