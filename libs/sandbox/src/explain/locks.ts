// Who holds the lock that was in the way.
import { recordLock } from '#syscalls';
import { type Descriptor, readDescriptorTable } from '../inspect/descriptor-table.js';
import { type HeldLock, heldLocks } from '../inspect/locks.js';
import type { ExplanationContext } from './context.js';

type Wanted = Pick<HeldLock, 'kind' | 'start' | 'end'> & { readonly isExclusive: boolean };

const KIND_WORDS: Readonly<Record<HeldLock['kind'], string>> = {
  RECORD: 'record lock',
  OPEN_FILE_DESCRIPTION: 'open-file-description lock',
  FLOCK: 'flock lock',
  LEASE: 'lease',
};

/** A negative length reaches backwards, and 0 has no end. */
function rangeOf(start: bigint, length: bigint): Pick<Wanted, 'start' | 'end'> {
  return length < 0n
    ? { start: start + length, end: start - 1n }
    : { start, end: length === 0n ? null : start + length - 1n };
}

async function wantedBy(
  context: ExplanationContext,
  file: Descriptor,
): Promise<Wanted | undefined> {
  const { call, args, view, peeker, pid } = context;
  if (call === 'flock') {
    return {
      kind: 'FLOCK',
      start: 0n,
      end: null,
      isExclusive: (args.operation as string[]).includes('LOCK_EX'),
    };
  }
  if (call === 'lockf') {
    return {
      kind: 'RECORD',
      ...rangeOf(file.offset, view.register('length')),
      isExclusive: args.cmd !== 'F_TEST',
    };
  }

  const bytes = view.before.read(view.register('arg'), view.abi.sizeOf(recordLock.layout));
  if (!bytes || args.lock === undefined) {
    return undefined;
  }
  const { type, whence, start, len } = recordLock.read(bytes, view.abi);
  const size =
    whence === 'SEEK_END' ? (await peeker.status(`/proc/${pid}/fd/${file.fd}`, true))?.size : 0n;
  return {
    kind: (args.cmd as string).startsWith('F_OFD') ? 'OPEN_FILE_DESCRIPTION' : 'RECORD',
    ...rangeOf(start + (whence === 'SEEK_CUR' ? file.offset : (size ?? 0n)), len),
    isExclusive: type === 'F_WRLCK',
  };
}

function isInTheWay(held: HeldLock, wanted: Wanted, file: Descriptor): boolean {
  const isOwn =
    held.kind === wanted.kind &&
    (held.kind === 'RECORD' ? held.pid === file.pid : held.holders.includes(file));
  return (
    !isOwn &&
    held.holders[0]?.fileKey === file.fileKey &&
    held.kind !== 'LEASE' &&
    (held.kind === 'FLOCK') === (wanted.kind === 'FLOCK') &&
    (wanted.isExclusive || held.type === 'F_WRLCK') &&
    held.start <= (wanted.end ?? held.start) &&
    wanted.start <= (held.end ?? wanted.start)
  );
}

function describe({ kind, type, start, end, path, pid, holders }: HeldLock): string {
  const range =
    kind === 'FLOCK'
      ? ''
      : end === null
        ? `the bytes from ${start} on of `
        : `bytes ${start} to ${end} of `;
  const mode = type === 'F_WRLCK' ? 'an exclusive (write)' : 'a shared (read)';
  return `Process ${pid} holds ${mode} ${KIND_WORDS[kind]} on ${range}${JSON.stringify(path)}, through its descriptor ${holders[0]?.fd}.`;
}

export async function explainLocks(context: ExplanationContext): Promise<string | undefined> {
  const { call, errno, pid, view, peeker } = context;
  if (
    !['fcntl', 'flock', 'lockf'].includes(call) ||
    !['EAGAIN', 'EACCES', 'EDEADLK'].includes(errno)
  ) {
    return undefined;
  }

  const table = await readDescriptorTable(peeker);
  const file = table.find((each) => each.pid === pid && each.fd === Number(view.register('fd')));
  const wanted = file && (await wantedBy(context, file));
  const held = wanted && heldLocks(table).find((each) => isInTheWay(each, wanted, file));
  if (held && errno === 'EDEADLK') {
    return `${describe(held)} It is itself waiting, directly or through others, for a lock of process ${pid}, so waiting here would never end.`;
  }
  return held && describe(held);
}
