// Why a lock was refused: what is wrong with the request, or who holds the locks in its way.
import { flockOperation, recordLock, type StructOut } from '#syscalls';
import type { Descriptor } from '../inspect/descriptor-table.js';
import {
  type HeldLock,
  heldLocks,
  type LockRequest,
  locksInTheWay,
  rangeOf,
  WHOLE_FILE,
} from '../inspect/locks.js';
import { readWaits, type Wait } from '../inspect/waits.js';
import type { Cause, ExplanationContext } from './context.js';

const LOCKS_DESCRIBED = 5;
const LARGEST_OFFSET = 2n ** 63n - 1n;

const KIND_WORDS: Readonly<Record<HeldLock['kind'], string>> = {
  RECORD: 'record lock',
  OPEN_FILE_DESCRIPTION: 'open-file-description lock',
  FLOCK: 'flock lock',
  LEASE: 'lease',
};

type Lock = StructOut<typeof recordLock.members>;

/** The struct that fcntl was given, or that lockf makes. */
function lockOf({ call, args, view }: ExplanationContext): Lock | undefined {
  if (call === 'lockf') {
    const type = args.cmd === 'F_TEST' ? 'F_RDLCK' : 'F_WRLCK';
    return { type, whence: 'SEEK_CUR', start: 0n, len: view.register('length'), pid: 0 };
  }
  const bytes =
    call === 'fcntl' && args.lock !== undefined
      ? view.before.read(view.register('arg'), view.abi.sizeOf(recordLock.layout))
      : undefined;
  return bytes && recordLock.read(bytes, view.abi);
}

/** Counted from the start of the file. */
async function startOf(
  { peeker }: ExplanationContext,
  { whence, start }: Lock,
  file: Descriptor,
): Promise<bigint> {
  if (whence === 'SEEK_END') {
    return start + ((await peeker.status(`/proc/${file.pid}/fd/${file.fd}`, true))?.size ?? 0n);
  }
  return start + (whence === 'SEEK_CUR' ? file.offset : 0n);
}

function isOfDescription({ args }: ExplanationContext): boolean {
  return String(args.cmd).startsWith('F_OFD');
}

async function badRequest(
  context: ExplanationContext,
  lock: Lock,
  file: Descriptor,
): Promise<Cause> {
  const { errno, args } = context;
  const { type, whence, len, pid } = lock;
  const start = await startOf(context, lock, file);
  const range = rangeOf(start, len);
  if (errno === 'EOVERFLOW') {
    const last = len > 0n ? start + len - 1n : start;
    return (
      last > LARGEST_OFFSET &&
      `The range reaches byte ${last}, and the largest offset is ${LARGEST_OFFSET}.`
    );
  }

  const asksAboutNothing =
    type === 'F_UNLCK' &&
    String(args.cmd).endsWith('GETLK') &&
    `${String(args.cmd)} asks what is in the way of a lock, so the type must be F_RDLCK or F_WRLCK.`;
  // Since Linux 6.5, F_OFD_GETLK takes F_UNLCK, so that is its last possible cause.
  return (
    (!isOfDescription(context) && asksAboutNothing) ||
    (!['SEEK_SET', 'SEEK_CUR', 'SEEK_END'].includes(whence ?? '') &&
      `A lock's whence must be SEEK_SET, SEEK_CUR or SEEK_END, and this is ${whence}.`) ||
    (range.start < 0n &&
      `The range would begin at byte ${range.start}, before the start of the file.`) ||
    (isOfDescription(context) &&
      pid !== 0 &&
      `The lock's pid must be 0 for ${String(args.cmd)}, and it is ${pid}.`) ||
    asksAboutNothing
  );
}

async function requestOf(
  context: ExplanationContext,
  file: Descriptor,
): Promise<LockRequest | undefined> {
  const { call, view } = context;
  if (call === 'flock') {
    const isExclusive = flockOperation.has(view.register('operation'), 'LOCK_EX', view.abi);
    return { file, kind: 'FLOCK', isExclusive, ...WHOLE_FILE };
  }
  const lock = lockOf(context);
  return (
    lock && {
      file,
      kind: isOfDescription(context) ? 'OPEN_FILE_DESCRIPTION' : 'RECORD',
      isExclusive: lock.type === 'F_WRLCK',
      ...rangeOf(await startOf(context, lock, file), lock.len),
    }
  );
}

function describe({ kind, type, start, end, path, pid, holders }: HeldLock): string {
  const range =
    kind === 'FLOCK'
      ? ''
      : end === null
        ? `bytes ${start} to the end of `
        : `bytes ${start} to ${end} of `;
  const mode = type === 'F_WRLCK' ? 'an exclusive (write)' : 'a shared (read)';
  return `Process ${pid} holds ${mode} ${KIND_WORDS[kind]} on ${range}${JSON.stringify(path)}, through its descriptor ${holders[0]?.fd}.`;
}

function describeAll(locks: readonly HeldLock[]): string {
  const more = locks.length - LOCKS_DESCRIBED;
  return [
    ...locks.slice(0, LOCKS_DESCRIBED).map(describe),
    ...(more > 0 ? [`There are ${more} more.`] : []),
    ...(locks.length > 1 ? ['All of these are in the way.'] : []),
  ].join(' ');
}

/**
 * For each process that waits for a record lock of `pid`, directly or through others: the next
 * process on the shortest way to `pid`.
 */
function waitersFor(pid: number, waits: readonly Wait[]): Map<number, number> {
  const next = new Map([[pid, pid]]);
  for (const holder of next.keys()) {
    waits
      .filter((wait) => wait.call === 'fcntl' && !next.has(wait.pid))
      .filter(({ needs }) => needs.some(({ pids }) => pids.includes(holder)))
      .forEach((wait) => next.set(wait.pid, holder));
  }
  return next;
}

async function describeDeadlock(
  context: ExplanationContext,
  locks: readonly HeldLock[],
): Promise<string> {
  const { pid } = context;
  const waits = await readWaits(context, (process) => process.pid !== pid);
  const next = waitersFor(pid, [...waits.values()].flat());
  const held = locks.find((lock) => lock.kind === 'RECORD' && next.has(lock.pid));
  if (!held) {
    return `${describeAll(locks)} The kernel found that waiting here would never end.`;
  }

  const chain: number[] = [];
  for (let at = held.pid; at !== pid; chain.push(at)) {
    at = next.get(at) ?? pid;
  }
  const links = chain.map((each) => `a lock of process ${each}`).join(', which waits for ');
  return `${describe(held)} It is itself waiting for ${links}, so waiting here would never end.`;
}

export async function explainLocks(context: ExplanationContext): Promise<string | undefined> {
  const { call, errno, view } = context;
  const lock = lockOf(context);
  const isBad = ['EINVAL', 'EOVERFLOW'].includes(errno);
  const isHeld = ['EAGAIN', 'EACCES', 'EDEADLK'].includes(errno);
  const file =
    (lock ?? call === 'flock') &&
    (isBad || isHeld) &&
    (await context.descriptor(Number(view.register('fd'))));
  if (!file) {
    return undefined;
  }
  if (isBad) {
    return (lock && (await badRequest(context, lock, file))) || undefined;
  }

  const wanted = await requestOf(context, file);
  const locks = wanted ? locksInTheWay(wanted, heldLocks(await context.descriptors())) : [];
  if (locks.length === 0) {
    return undefined;
  }
  return errno === 'EDEADLK' ? describeDeadlock(context, locks) : describeAll(locks);
}
