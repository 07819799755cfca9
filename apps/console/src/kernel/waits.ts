// Who is blocked on what, and who could wake them.
import type { Descriptor, Facts, Process } from './facts.js';
import { canRead, canWrite, ipcIdOf, thingIdOf } from './things.js';

export interface Wait {
  readonly call: string;
  readonly fds: readonly number[];
  /** The id of a thing that it waits on through no descriptor. */
  readonly thing?: string | undefined;
  /** The processes that could end the wait, where those are known. */
  readonly wakers: readonly number[];
  /** What one of them would have to do, as in "to exit". */
  readonly need: string;
}

const CHILD_WAITS = /^wait(pid|id|4)?$/;
const LOCK_WAITS = /^(fcntl|flock|lockf)$/;
const READS = /^(read|readv|pread.*)$/;
const WRITES = /^(write|writev|pwrite.*)$/;

const IPC_KINDS: Readonly<Record<string, string>> = { sem: 'SYSV_SEMAPHORES', msg: 'SYSV_QUEUE' };

/** poll and select keep their descriptors in memory, so only the trace line has them. */
function descriptorsWaitedOn(call: string, fd: number | null, trace: string): number[] {
  if (call.endsWith('poll')) {
    return [...trace.matchAll(/\bfd=(\d+)/g)].map(([, digits]) => Number(digits));
  }
  if (call.includes('select')) {
    const sets = trace.match(/\[[\d, ]+\]/g) ?? [];
    return sets.flatMap((set) => set.match(/\d+/g) ?? []).map(Number);
  }
  return fd === null ? [] : [fd];
}

function holdersOf(facts: Facts, waited: Descriptor, can: (end: Descriptor) => boolean): number[] {
  const isEnd = (each: Descriptor): boolean => thingIdOf(each) === thingIdOf(waited) && can(each);
  return facts.processes.filter(({ descriptors }) => descriptors.some(isEnd)).map(({ pid }) => pid);
}

export function waitOf(process: Process, facts: Facts): Wait | undefined {
  if (!process.blockedIn) {
    return undefined;
  }
  const { call, fd } = process.blockedIn;
  const trace = process.blockedIn.trace ?? '';
  const wait = { call, fds: descriptorsWaitedOn(call, fd, trace), wakers: [], need: '' };
  const firstArgument = Number(/^\w+\((-?\d+)/.exec(trace)?.[1] ?? NaN);
  const waited = process.descriptors.find((each) => each.fd === fd);

  // Only its first thread is seen, and another of its own may be the one to wake it.
  if (process.threads > 1) {
    return wait;
  }
  if (CHILD_WAITS.test(call)) {
    const children = facts.processes.filter(({ ppid }) => ppid === process.pid);
    const pids = children.map(({ pid }) => pid);
    return { ...wait, wakers: firstArgument > 0 ? [firstArgument] : pids, need: 'to exit' };
  }
  if (waited && LOCK_WAITS.test(call)) {
    const locks = facts.locks.filter(
      ({ path, pid }) => path === waited.target && pid !== process.pid,
    );
    return { ...wait, wakers: [...new Set(locks.map(({ pid }) => pid))], need: 'to unlock' };
  }
  if (waited?.type === 'FIFO' && READS.test(call)) {
    return { ...wait, wakers: holdersOf(facts, waited, canWrite), need: 'to write' };
  }
  if (waited?.type === 'FIFO' && WRITES.test(call)) {
    return { ...wait, wakers: holdersOf(facts, waited, canRead), need: 'to read' };
  }

  const kind = IPC_KINDS[call.slice(0, 3)];
  return { ...wait, thing: kind && ipcIdOf({ kind, id: firstArgument, name: null }) };
}

/**
 * The processes that wait only for one another. Any that waits for a process that can still run is
 * removed, until none is left to remove.
 */
export function findDeadlocked(waits: ReadonlyMap<number, Wait | undefined>): Set<number> {
  const stuck = new Set([...waits].filter(([, wait]) => wait?.wakers.length).map(([pid]) => pid));
  for (let size = -1; size !== stuck.size;) {
    size = stuck.size;
    for (const pid of stuck) {
      if (waits.get(pid)?.wakers.some((waker) => !stuck.has(waker))) {
        stuck.delete(pid);
      }
    }
  }
  return stuck;
}
