// Who waits for whom, for inspection and for explanations. Each sleeping thread's call gives what it
// needs of other processes, and a thread is deadlocked if those needs can never be met.
import { mapInGroups } from '#async';
import type { Peeker } from '../helper/peeker.js';
import { type Descriptor, readDescriptorTable, READS_AT_ONCE } from './descriptor-table.js';
import { descriptorsWaitedOn, readKernelCall } from './kernel-call.js';
import { heldLocks } from './locks.js';
import { type Mapping, readMemoryMap } from './memory-map.js';
import { type ProcessStat, readStats } from './proc.js';
import { type Need, type Needs, needsOf, type WaitState } from './wait-needs.js';

/** Each may take several reads. */
const THREADS_AT_ONCE = READS_AT_ONCE / 3;

export interface Wait extends Needs {
  readonly pid: number;
  readonly tid: number;
  readonly call: string;
  readonly fds: readonly number[];
  readonly deadlocked: boolean;
}

/** What a caller may already have read. */
export interface ProcessTables {
  readonly peeker: Peeker;
  stats(): Promise<ProcessStat[]>;
  descriptors(): Promise<Descriptor[]>;
}

interface Thread {
  readonly process: ProcessStat;
  readonly tid: number;
}

interface Sleeper extends Thread {
  /** How often it has gone to sleep. While that stays the same, it has not run. */
  readonly sleeps: string;
  readonly wait: Omit<Wait, 'deadlocked'>;
}

function groupBy<Item, Key>(items: readonly Item[], keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>(items.map((item) => [keyOf(item), []]));
  items.forEach((item) => groups.get(keyOf(item))?.push(item));
  return groups;
}

/** A command's keeper waits on the service's behalf. */
function isKeeper({ name, ppid }: ProcessStat): boolean {
  return name === 'callbox-keeper' && ppid === 1;
}

/** A first thread that has ended stays, as a zombie, until the others have too. */
function liveThreads({ threads, kernelState }: ProcessStat): number {
  return kernelState === 'Z' ? threads - 1 : threads;
}

async function threadsOf(peeker: Peeker, process: ProcessStat): Promise<Thread[]> {
  const { pid, threads } = process;
  const tids = threads > 1 ? ((await peeker.names(`/proc/${pid}/task`)) ?? []).map(Number) : [pid];
  return tids.map((tid) => ({ process, tid }));
}

/** Undefined unless the thread is asleep. */
async function countSleeps(peeker: Peeker, { process, tid }: Thread): Promise<string | undefined> {
  const status = (await peeker.file(`/proc/${process.pid}/task/${tid}/status`)) ?? '';
  return /^State:\tS/m.test(status)
    ? /^voluntary_ctxt_switches:\t(\d+)/m.exec(status)?.[1]
    : undefined;
}

async function readState(tables: ProcessTables): Promise<WaitState> {
  const { peeker } = tables;
  const [stats, table] = await Promise.all([tables.stats(), tables.descriptors()]);
  const byNumber = new Map(table.map((each) => [`${each.pid} ${each.fd}`, each]));
  const byFile = groupBy(table, ({ fileKey }) => fileKey);
  const maps = new Map<number, Promise<Mapping[]>>();
  return {
    peeker,
    stats,
    locks: heldLocks(table),
    descriptor: (pid, fd) => byNumber.get(`${pid} ${fd}`),
    descriptorsOfFile: (fileKey) => byFile.get(fileKey) ?? [],
    memoryMap(pid, tid) {
      const map = maps.get(pid) ?? readMemoryMap(peeker, tid);
      maps.set(pid, map);
      return map;
    },
  };
}

async function readSleeper(thread: Thread, state: WaitState): Promise<Sleeper[]> {
  const { process, tid } = thread;
  const { pid } = process;
  const [sleeps, call] = await Promise.all([
    countSleeps(state.peeker, thread),
    readKernelCall(state.peeker, pid, tid),
  ]);
  if (sleeps === undefined || !call) {
    return [];
  }

  const [fds, found] = await Promise.all([
    descriptorsWaitedOn(state.peeker, call),
    needsOf(call, state),
  ]);
  // /proc lists no descriptors of a process whose first thread has ended, so it may hold any.
  const hasOtherEnd =
    (found.hasOtherEnd ?? false) ||
    (fds.length > 0 && state.stats.some((each) => each.kernelState === 'Z' && each.threads > 1));
  // A thread cannot wake itself.
  const needs = found.needs
    .map((need) => ({
      ...need,
      pids: need.pids.filter((each) => each !== pid || liveThreads(process) > 1),
    }))
    .filter(({ action, pids }) => pids.length > 0 || !hasOtherEnd || action.startsWith('OPEN'));
  return [
    { ...thread, sleeps, wait: { ...found, pid, tid, call: call.name, fds, needs, hasOtherEnd } },
  ];
}

/**
 * A process can act if one of its threads is not stuck. Threads whose needs such processes can meet
 * are taken away, until none is left to take.
 */
function findStuck(sleepers: readonly Sleeper[]): Sleeper[] {
  const stuck = new Map(
    sleepers.filter(({ wait }) => !wait.hasOtherEnd).map((each) => [each.tid, each]),
  );
  const frozen = new Set(
    [...groupBy([...stuck.values()], ({ process }) => process)]
      .filter(([process, own]) => own.length >= liveThreads(process))
      .map(([{ pid }]) => pid),
  );
  const canBeMet = ({ pids, tid }: Need): boolean =>
    pids.some((pid) => !frozen.has(pid)) && (tid === undefined || !stuck.has(tid));
  for (let size = -1; size !== stuck.size;) {
    size = stuck.size;
    for (const { wait } of stuck.values()) {
      if (wait.needs.every(canBeMet)) {
        stuck.delete(wait.tid);
        frozen.delete(wait.pid);
      }
    }
  }
  return [...stuck.values()];
}

async function readSleepers(threads: readonly Thread[], state: WaitState): Promise<Sleeper[]> {
  return (await mapInGroups(threads, THREADS_AT_ONCE, (each) => readSleeper(each, state))).flat();
}

/**
 * The tids that really are stuck. The tables and each thread were read at different moments, between
 * which a process may have forked, or two may have woken each other. So the tables are read again,
 * and only threads that slept through all of that count.
 */
async function confirmStuck(peeker: Peeker, suspects: readonly Sleeper[]): Promise<Set<number>> {
  if (suspects.length === 0) {
    return new Set();
  }
  const state = await readState({
    peeker,
    stats: () => readStats(peeker),
    descriptors: () => readDescriptorTable(peeker),
  });
  const before = new Map(suspects.map(({ tid, sleeps }) => [tid, sleeps]));
  const now = new Map(state.stats.map((process) => [process.pid, process]));
  const threads = suspects.map(({ process, tid }) => ({
    process: now.get(process.pid) ?? process,
    tid,
  }));
  const still = (await readSleepers(threads, state)).filter(
    ({ tid, sleeps }) => before.get(tid) === sleeps,
  );
  return new Set(findStuck(still).map(({ tid }) => tid));
}

/** By pid, for the processes that `mayWait` picks. The others count as able to act. */
export async function readWaits(
  tables: ProcessTables,
  mayWait: (process: ProcessStat) => boolean,
): Promise<Map<number, Wait[]>> {
  const { peeker } = tables;
  const state = await readState(tables);
  const processes = state.stats.filter((each) => mayWait(each) && !isKeeper(each));
  const threads = await mapInGroups(processes, READS_AT_ONCE, (each) => threadsOf(peeker, each));
  const sleepers = await readSleepers(threads.flat(), state);
  const stuck = await confirmStuck(peeker, findStuck(sleepers));

  const waits = sleepers.map(({ wait }) => ({ ...wait, deadlocked: stuck.has(wait.tid) }));
  return groupBy(waits, ({ pid }) => pid);
}
