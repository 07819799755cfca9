// The locks that are held. They are read from each descriptor's fdinfo and not from /proc/locks,
// which names no file, and also lists some of the host's.
import type { Descriptor } from './descriptor-table.js';

const KINDS = {
  POSIX: 'RECORD',
  OFDLCK: 'OPEN_FILE_DESCRIPTION',
  FLOCK: 'FLOCK',
  LEASE: 'LEASE',
} as const;
const TYPES = { READ: 'F_RDLCK', WRITE: 'F_WRLCK', UNLCK: 'F_UNLCK' } as const;

const LOCK_LINE =
  /^lock:\s+\d+: (POSIX|OFDLCK|FLOCK|LEASE) +\w+ +(READ|WRITE|UNLCK) +\S+ \S+ (\d+) (\d+|EOF)$/gm;

export interface HeldLock {
  readonly kind: (typeof KINDS)[keyof typeof KINDS];
  readonly type: (typeof TYPES)[keyof typeof TYPES];
  readonly start: bigint;
  /** The last byte, or null for however far the file grows. */
  readonly end: bigint | null;
  readonly path: string;
  readonly pid: number;
  /** The descriptors through which it is held. */
  readonly holders: readonly Descriptor[];
}

function locksOf(descriptor: Descriptor): HeldLock[] {
  const { pid, sharers, target, info } = descriptor;
  return [...info.matchAll(LOCK_LINE)].map(([, kind, type, start = '0', end = 'EOF']) => ({
    kind: KINDS[kind as keyof typeof KINDS],
    type: TYPES[type as keyof typeof TYPES],
    start: BigInt(start),
    end: end === 'EOF' ? null : BigInt(end),
    path: target,
    pid,
    // A record lock belongs to a process, and the other kinds to the description.
    holders: kind === 'POSIX' ? sharers.filter((each) => each.pid === pid) : sharers,
  }));
}

/** Each lock once, though every descriptor that shares it reports it. */
export function heldLocks(table: readonly Descriptor[]): HeldLock[] {
  return table.flatMap((descriptor) =>
    locksOf(descriptor).filter(({ holders }) => holders[0] === descriptor),
  );
}
