// Every size, count and wait that a sandbox is held to. docs/reference/limits.md states them for
// users.
import { badInput, limitExceeded } from '#errors';
import type { ContainerLimits } from '#runtimes';
import { MAX_RUNS } from '#tar';

export interface Range {
  readonly least: number;
  readonly most: number;
}

export const RANGES = {
  memoryMb: { least: 16, most: 16_384 },
  diskMb: { least: 1, most: 8192 },
  processes: { least: 1, most: 2000 },
  cpus: { least: 0.05, most: 64 },
  ttlSeconds: { least: 1, most: 86_400 },
  idleSeconds: { least: 1, most: 86_400 },
  waitMs: { least: 0, most: 300_000 },
  maxEntries: { least: 1, most: 200_000 },
  depth: { least: 0, most: 8192 },
  id: { least: 0, most: 65_535 },
  cpuMs: { least: 1, most: 86_400_000 },
  wallMs: { least: 1, most: 86_400_000 },
  outputBytes: { least: 1, most: 64 << 20 },
  tracedCalls: { least: 1, most: 500_000 },
  terminalSide: { least: 1, most: 10_000 },
} as const satisfies Record<string, Range>;

export const DEFAULT_WAIT_MS = 5000;
export const DEFAULT_MAX_ENTRIES = 50_000;

export const MAX_BATCH_CALLS = 10_000;
export const MAX_BATCH_RESULT_BYTES = 64 << 20;
export const MAX_BATCH_ENTRIES = 500_000;
export const MAX_FILES = 20_000;
export const MAX_IGNORED_NAMES = 64;
export const MAX_GROUPS = 256;
export const MAX_NAMES = 10_000;
export const MAX_OUTPUT_BYTES = 1 << 20;
export const MAX_HISTORY = 1000;
/** For each tenant. */
export const MAX_ENDINGS_KEPT = 1000;
/** For each subscription to all of a tenant's endings. */
export const MAX_ENDINGS_UNREAD = 4096;
/** In a list of sandboxes that is not read in pages. */
export const MAX_LISTED = 10_000;
/** Of a sandbox's `env`. */
export const MAX_ENVIRONMENT_BYTES = 64 << 10;
export const LABELS = { count: 16, keyLength: 64, valueLength: 256 } as const;
export const MAX_KEPT_RESULT_BYTES = 32 << 20;

export const COMMANDS = {
  running: 64,
  kept: 256,
  /** argv and env together. The kernel gives E2BIG well before this. */
  stringBytes: 4 << 20,
  unreadInputBytes: 32 << 20,
  /** How many ids of sendInput a command remembers. */
  inputIds: 16,
  inputIdLength: 64,
  faults: 64,
  denied: 512,
  traceBytes: 24 << 20,
  /** Beyond `traceBytes`, for what findings need. */
  findingBytes: 8 << 20,
  findingsOfKind: 256,
  /** The names in a step's `until`. */
  stepGoals: 64,
  /** What a step lists of the calls that ran without stopping. */
  stepCalls: 10_000,
  stepBytes: 16 << 20,
  leastAllowanceBytes: 128 << 20,
} as const;

export const SOURCES = {
  /** For each command: the programs with debug information, and the addresses that are looked up. */
  programs: 64,
  addresses: 4096,
  /** For a stepped command: the ranges of addresses whose lines are read ahead. */
  ranges: 4096,
  /** For each call. */
  callers: 8,
  /** Of a file or a function. */
  nameLength: 512,
  /** For one list of calls. */
  wallMs: 5000,
  outputBytes: 4 << 20,
} as const;

export const TRANSFERS = {
  atOnce: 16,
  /** How long a client may go without sending or reading a byte. */
  idleMs: 60_000,
  wallMs: 3_600_000,
  /** Of one transfer, holes included. */
  bytes: 16 * 2 ** 30,
  items: 1_000_000,
  /** The stretches of bytes between the holes of one file, in a tar or a checkpoint. */
  runs: MAX_RUNS,
  pathBytes: 4095,
  /** Of one entry's extended attributes: their names and values, and 9 bytes more for each. */
  attributeBytes: 256 << 10,
} as const;

export const WATCHES = {
  atOnce: 16,
  /** In one event. */
  changes: 5000,
  leastRestMs: 50,
  mostRestMs: 5000,
  /** Beyond either of these, files are polled. */
  folders: 8192,
  instancesOnHost: 64,
  pollMs: 1000,
} as const;

export const PREVIEWS = {
  inSandbox: 32,
  /** Requests that wait for one of a sandbox's tunnels, and for how long. */
  waiting: 1024,
  slotWaitMs: 30_000,
  visitsOfTenant: 4096,
  connectMs: 10_000,
  /** How long a tunnel may be silent: before the response begins, and after that. */
  answerMs: 120_000,
  silenceMs: 900_000,
  endedKept: 10_000,
} as const;

/** How much of a sandbox's memory its files must leave free for the helper and the processes. */
export const SPARE_MEMORY_MB = 4;

export const SCAN = {
  pathBytes: 32 << 20,
  hashedBytes: 256 << 20,
  contentBytes: 16 << 20,
  contentBytesEach: 1 << 20,
} as const;

const DEFAULTS = { memoryMb: 512, diskMb: 128, processes: 256, cpus: 1 };
export const INODES_PER_MB = 512;
const HELPER_THREADS = 4;

export function checkRange(name: string, value: number, { least, most }: Range): number {
  if (value >= least && value <= most) {
    return value;
  }
  const message = `${name} must be from ${least} to ${most}, but is ${value}.`;
  throw value > most ? limitExceeded(message) : badInput(message);
}

export function checkCount(name: string, list: readonly unknown[], most: number): void {
  if (list.length > most) {
    throw limitExceeded(
      `${name} may have ${most} items, but has ${list.length}. Send it in parts.`,
    );
  }
}

export type SandboxLimits = Readonly<Record<keyof typeof DEFAULTS, number>>;

export type WantedLimits = Partial<Readonly<Record<keyof SandboxLimits, number | null>>>;

/** Files are held in memory, so a default leaves room for the disk to fill before memory does. */
export function resolveLimits(wanted: WantedLimits): SandboxLimits {
  const given = (name: keyof SandboxLimits): number | undefined => {
    const value = wanted[name] ?? undefined;
    return value === undefined ? undefined : checkRange(`limits.${name}`, value, RANGES[name]);
  };

  const memoryMb = given('memoryMb') ?? Math.max(DEFAULTS.memoryMb, 2 * (given('diskMb') ?? 0));
  return {
    memoryMb,
    diskMb: given('diskMb') ?? Math.floor(memoryMb / 4),
    processes: given('processes') ?? DEFAULTS.processes,
    cpus: given('cpus') ?? DEFAULTS.cpus,
  };
}

export function containerLimits({
  memoryMb,
  diskMb,
  processes,
  cpus,
}: SandboxLimits): ContainerLimits {
  return {
    memoryMb,
    diskMb,
    inodes: diskMb * INODES_PER_MB,
    tasks: processes + HELPER_THREADS,
    cpus,
  };
}
