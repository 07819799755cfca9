// What other processes must do for one sleeping call to return. Where that is not certain, no need
// is given, and the call counts as one that can return by itself.
import { posix } from 'node:path';
import {
  AT_FDCWD,
  fcntlCommand,
  flockOperation,
  futexCommandIn,
  futexFlags,
  idType,
  openFlags,
  recordLock,
} from '#syscalls';
import { asText, type Peeker } from '../helper/peeker.js';
import { type Descriptor, fileKeyOf, openTo } from './descriptor-table.js';
import type { KernelCall } from './kernel-call.js';
import {
  type HeldLock,
  leasesOn,
  type LockRequest,
  locksInTheWay,
  rangeOf,
  readAwaitedRange,
  WHOLE_FILE,
} from './locks.js';
import type { Mapping } from './memory-map.js';
import { pidOfPidfd, type ProcessStat } from './proc.js';

const PATH_MAX = 4096;

export interface Need {
  readonly action: 'WRITE' | 'READ' | 'UNLOCK' | 'EXIT' | 'WAKE' | 'OPEN_TO_WRITE' | 'OPEN_TO_READ';
  /** Any one of these can do it. Opening a FIFO is left to anybody, and has none. */
  readonly pids: readonly number[];
  /** Where only one thread can do it. */
  readonly tid?: number;
}

export interface Needs {
  /** All of these must be met. */
  readonly needs: readonly Need[];
  /** It can also end without them: by a timeout, or by a process that is not yet involved. */
  readonly hasOtherEnd?: boolean;
  readonly path?: string;
  readonly ipcId?: number;
}

/** The sandbox's state, read once for all of its sleeping calls. */
export interface WaitState {
  readonly peeker: Peeker;
  readonly stats: readonly ProcessStat[];
  readonly locks: readonly HeldLock[];
  readonly descriptor: (pid: number, fd: number) => Descriptor | undefined;
  readonly descriptorsOfFile: (fileKey: string) => readonly Descriptor[];
  /** Read through `tid`, since the first thread may have ended. */
  readonly memoryMap: (pid: number, tid: number) => Promise<Mapping[]>;
}

type Rule = (call: KernelCall, state: WaitState) => Needs | Promise<Needs>;

const UNKNOWN: Needs = { needs: [] };

function need(action: Need['action'], who: readonly { pid: number }[]): Need {
  return { action, pids: [...new Set(who.map(({ pid }) => pid))] };
}

/** One need for each owner, since one process may hold many of the locks. */
function unlocking(locks: readonly HeldLock[]): Need[] {
  const needs = locks.map(({ holders }) => need('UNLOCK', holders));
  return [...new Map(needs.map((each) => [each.pids.join(), each])).values()];
}

function otherEnd(use: 'read' | 'write'): Rule {
  return ({ pid, int }, { descriptor, descriptorsOfFile }) => {
    const pipe = descriptor(pid, int(0));
    const ends =
      pipe?.type === 'FIFO' ? openTo(use, pipe.fileKey, descriptorsOfFile(pipe.fileKey)) : [];
    // With none to be seen, the other end is the helper's, as for a command's input and output.
    return ends.length === 0
      ? UNKNOWN
      : {
          needs: [need(use === 'read' ? 'READ' : 'WRITE', ends)],
          hasOtherEnd: !pipe?.target.startsWith('pipe:'),
        };
  };
}

async function lockRequestOf(
  { name, tid, word }: KernelCall,
  file: Descriptor,
  peeker: Peeker,
): Promise<LockRequest | undefined> {
  const { abi } = peeker;
  if (name === 'flock') {
    const isExclusive = flockOperation.has(word(1), 'LOCK_EX', abi);
    return { file, kind: 'FLOCK', isExclusive, ...WHOLE_FILE };
  }

  const command = fcntlCommand.decode(word(1), abi);
  const size = abi.sizeOf(recordLock.layout);
  const bytes = command?.endsWith('SETLKW') ? await peeker.memory(tid, word(2), size) : undefined;
  if (bytes?.length !== size) {
    return undefined;
  }
  const { type, whence, start, len } = recordLock.read(bytes, abi);
  const kind = command === 'F_SETLKW' ? 'RECORD' : 'OPEN_FILE_DESCRIPTION';
  const range =
    whence === 'SEEK_SET' ? rangeOf(start, len) : await readAwaitedRange(peeker, kind, file);
  return range && { file, kind, isExclusive: type === 'F_WRLCK', ...range };
}

const lockHolders: Rule = async (call, { descriptor, locks, peeker }) => {
  const file = descriptor(call.pid, call.int(0));
  const wanted = file && (await lockRequestOf(call, file, peeker));
  return wanted ? { needs: unlocking(locksInTheWay(wanted, locks)) } : UNKNOWN;
};

/** Which children a wait is for, in the form of wait4's first argument. */
function childrenWanted(
  { name, pid, word, int }: KernelCall,
  { peeker, descriptor }: WaitState,
): number | undefined {
  if (name === 'wait4') {
    return int(0);
  }
  const type = idType.decode(word(0), peeker.abi);
  const pidfd = descriptor(pid, int(1));
  return type === null
    ? undefined
    : { P_ALL: -1, P_PID: int(1), P_PGID: -int(1), P_PIDFD: pidfd && pidOfPidfd(pidfd) }[type];
}

const children: Rule = (call, state) => {
  const { stats } = state;
  const wanted = childrenWanted(call, state) ?? NaN;
  const group = wanted === 0 ? stats.find(({ pid }) => pid === call.pid)?.pgid : -wanted;
  const found = stats.filter(
    ({ pid, ppid, pgid }) =>
      ppid === call.pid && (wanted === -1 || pid === wanted || pgid === group),
  );
  return found.length > 0 ? { needs: [need('EXIT', found)] } : UNKNOWN;
};

/** The one thread that a futex waits for, going by how glibc uses them. */
async function awaitedThread(
  { pid, tid, word, int }: KernelCall,
  peeker: Peeker,
): Promise<Need | undefined> {
  const { abi } = peeker;
  // A mutex is an int that is 2 while it has waiters, another int, and its owner's tid.
  const isMutex = futexCommandIn(word(1), abi) === 'FUTEX_WAIT' && int(2) === 2;
  const mutex = isMutex ? await peeker.memory(tid, word(0), 12) : undefined;
  // pthread_join waits for the kernel to clear a word that holds the other's tid.
  const joined = futexFlags.has(word(1), 'FUTEX_PRIVATE_FLAG', abi) ? 0 : int(2);
  const other = mutex?.length === 12 ? mutex.readInt32LE(8) : joined;
  return other > 0 && (await peeker.status(`/proc/${pid}/task/${other}`, false))
    ? { action: isMutex ? 'UNLOCK' : 'EXIT', pids: [pid], tid: other }
    : undefined;
}

/** Only the process's own threads can wake a futex that lies in its private memory. */
const ownThreads: Rule = async (call, { memoryMap, peeker }) => {
  const { pid, tid, word } = call;
  const { abi } = peeker;
  const isPrivate = async (): Promise<boolean> =>
    futexFlags.has(word(1), 'FUTEX_PRIVATE_FLAG', abi) ||
    (await memoryMap(pid, tid)).some(
      ({ start, end, shared }) => !shared && start <= word(0) && word(0) < end,
    );
  const isWait = /^FUTEX_(WAIT|LOCK_PI)/.test(futexCommandIn(word(1), abi) ?? '');
  const hasTimeout = word(3) !== 0n;
  return isWait && !hasTimeout && (await isPrivate())
    ? { needs: [(await awaitedThread(call, peeker)) ?? need('WAKE', [{ pid }])] }
    : UNKNOWN;
};

async function opensToWrite({ name, tid, word }: KernelCall, peeker: Peeker): Promise<boolean> {
  // The flags are the first field of openat2's struct.
  const how = name === 'openat2' ? await peeker.memory(tid, word(2), 8) : undefined;
  const flags = how?.length === 8 ? how.readBigUInt64LE() : word(name === 'open' ? 1 : 2);
  return name === 'creat' || openFlags.has(flags, 'O_WRONLY', peeker.abi);
}

/** An open sleeps until a FIFO has its other end, or until a lease is given up or times out. */
const opening: Rule = async (call, { peeker, locks }) => {
  const { name, pid, tid, word, int } = call;
  const isAt = name.startsWith('openat');
  const bytes = await peeker.memory(tid, word(isAt ? 1 : 0), PATH_MAX);
  const [given = ''] = bytes?.toString('latin1').split('\0', 1) ?? [];
  const usesCwd = !isAt || BigInt(int(0)) === peeker.abi.value(AT_FDCWD);
  const start = `/proc/${pid}/${given.startsWith('/') ? 'root' : usesCwd ? 'cwd' : `fd/${int(0)}`}`;

  const [folder, status] = await Promise.all([
    peeker.link(start),
    peeker.status(`${start}/${given}`, true),
  ]);
  const needs =
    status?.type === 'FIFO'
      ? [need((await opensToWrite(call, peeker)) ? 'OPEN_TO_READ' : 'OPEN_TO_WRITE', [])]
      : unlocking(status ? leasesOn(fileKeyOf(status), locks) : []);
  return folder !== undefined && needs.length > 0
    ? { needs, hasOtherEnd: true, path: asText(posix.join(folder, given)) }
    : UNKNOWN;
};

const RULES: readonly (readonly [calls: RegExp, rule: Rule])[] = [
  [/^(readv?|preadv2)$/, otherEnd('write')],
  [/^(writev?|pwritev2)$/, otherEnd('read')],
  [/^(fcntl|flock)$/, lockHolders],
  [/^(wait4|waitid)$/, children],
  [/^futex$/, ownThreads],
  [/^(open|creat|openat2?)$/, opening],
  [/^(sem(timed)?op|msg(snd|rcv))$/, ({ int }) => ({ needs: [], ipcId: int(0) })],
];

export async function needsOf(call: KernelCall, state: WaitState): Promise<Needs> {
  return RULES.find(([calls]) => calls.test(call.name))?.[1](call, state) ?? UNKNOWN;
}
