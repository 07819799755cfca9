// The locks that are held, and which of them stand in the way of another. They are read from each
// descriptor's fdinfo and not from /proc/locks, which names no file, and also lists some of the host's.
import type { Peeker } from '../helper/peeker.js';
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

const WAITING_LINE = /^\d+: +-> (POSIX|OFDLCK) +\w+ +\w+ +(-?\d+) \w+:\w+:(\d+) (\d+) (\d+|EOF)$/gm;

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

export type Range = Pick<HeldLock, 'start' | 'end'>;

/** A lock that is asked for through a descriptor. */
export interface LockRequest extends Range {
  readonly kind: Exclude<HeldLock['kind'], 'LEASE'>;
  readonly isExclusive: boolean;
  readonly file: Descriptor;
}

export const WHOLE_FILE: Range = { start: 0n, end: null };

/** A negative length reaches backwards, and 0 has no end. */
export function rangeOf(start: bigint, length: bigint): Range {
  return length < 0n
    ? { start: start + length, end: start - 1n }
    : { start, end: length === 0n ? null : start + length - 1n };
}

function rangeIn(start = '0', end = 'EOF'): Range {
  return { start: BigInt(start), end: end === 'EOF' ? null : BigInt(end) };
}

function locksOf(descriptor: Descriptor): HeldLock[] {
  const { pid, sharers, target, info } = descriptor;
  return [...info.matchAll(LOCK_LINE)].map(([, kind, type, start, end]) => ({
    kind: KINDS[kind as keyof typeof KINDS],
    type: TYPES[type as keyof typeof TYPES],
    ...rangeIn(start, end),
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

/** All of these must be released before the request can be granted. */
export function locksInTheWay(wanted: LockRequest, locks: readonly HeldLock[]): HeldLock[] {
  const { file } = wanted;
  const isOwn = (held: HeldLock): boolean =>
    held.kind === wanted.kind &&
    (held.kind === 'RECORD' ? held.pid === file.pid : held.holders.includes(file));
  return locks.filter(
    (held) =>
      held.holders[0]?.fileKey === file.fileKey &&
      !isOwn(held) &&
      held.kind !== 'LEASE' &&
      (held.kind === 'FLOCK') === (wanted.kind === 'FLOCK') &&
      (wanted.isExclusive || held.type === 'F_WRLCK') &&
      held.start <= (wanted.end ?? held.start) &&
      wanted.start <= (held.end ?? wanted.start),
  );
}

export function leasesOn(fileKey: string, locks: readonly HeldLock[]): HeldLock[] {
  return locks.filter(({ kind, holders }) => kind === 'LEASE' && holders[0]?.fileKey === fileKey);
}

/**
 * The range that a blocked request waits for, as the kernel fixed it when the call began. The offset
 * or size that it was counted from may have changed since. Undefined if several requests could be it.
 */
export async function readAwaitedRange(
  peeker: Peeker,
  kind: LockRequest['kind'],
  file: Descriptor,
): Promise<Range | undefined> {
  const lines = [...((await peeker.file('/proc/locks')) ?? '').matchAll(WAITING_LINE)];
  const [line, ...others] = lines.filter(
    ([, name, pid, inode]) =>
      KINDS[name as keyof typeof KINDS] === kind &&
      (kind !== 'RECORD' || Number(pid) === file.pid) &&
      inode === String(file.inode),
  );
  return line && others.length === 0 ? rangeIn(line[4], line[5]) : undefined;
}
