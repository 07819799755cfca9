/** docs/reference/persistence.md states these for users. */
export const PERSISTENCE = {
  keepSeconds: { least: 1, most: 31_536_000 },
  defaultKeepSeconds: 604_800,
  startCommands: 8,
  /** Of the start commands together, as JSON. */
  startBytes: 64 << 10,
  /** Half of what may be lost, so that a save has as long again to finish. */
  saveMs: 15_000,
  /** What a save may take beyond the quota, beside the size of the save before it. */
  marginBytes: 1 << 20,
  /** How often leases are renewed, and records swept. */
  tickMs: 2500,
  /** How long a use waits for a server that may have died to be known as dead. */
  takeoverMs: 15_000,
  /** For this long after a start, a preview request waits for its port. */
  listenMs: 60_000,
} as const;
