export type { Attempt } from './attempts.js';
export type { Outside } from './dialer.js';
export { Gateway } from './gateway.js';
export { ADDRESS_PREFIX, DNS_ADDRESS, type Inside, type Listener } from './inside.js';
export { NETWORK } from './limits.js';
export { covers, parsePatterns, type Pattern } from './patterns.js';
export {
  type NetworkInput,
  type NetworkSettings,
  type NetworkTenant,
  NO_NETWORK,
  Policy,
} from './policy.js';
