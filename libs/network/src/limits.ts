// What one sandbox's way out is held to. docs/reference/limits.md states them for users.
export const NETWORK = {
  /** Open at once. Further ones wait in the sandbox until one closes. */
  connections: 128,
  /** What one connection is charged in the memory budget: its buffers, both ways. */
  connectionBytes: 1 << 20,
  /** What the way out itself is charged: its list, its names and its attempts. */
  gatewayBytes: 512 << 10,
  /** Connections and DNS queries together. Further ones are delayed. */
  perSecond: 500,
  /** For the lookup and the connection together, and for a request to the proxy to arrive. */
  connectMs: 15_000,
  silenceMs: 900_000,
  /** Of a request to the proxy, without its body. */
  headBytes: 32 << 10,
  attemptsKept: 256,
  /** Names that have an address in the sandbox, and their ports in all. */
  names: 256,
  listeners: 500,
  /** How long a name's real addresses are used before they are looked up again. */
  lookupKeptMs: 30_000,
  /** How long a listener stays beside a program's own on the same port. */
  sharedPortMs: 5000,
  /** How soon open connections notice that the tenant's list has changed. */
  recheckMs: 1000,
} as const;
