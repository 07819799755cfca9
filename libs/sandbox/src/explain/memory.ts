// Failures that come from what is, or is not, mapped at an address.
import { futexCommandIn, hex } from '#syscalls';
import { type Mapping, readMemoryMap } from '../inspect/memory-map.js';
import { opened } from './descriptors.js';
import { kindOf } from './permissions.js';
import type { Cause, ExplanationContext } from './context.js';

/** The smallest that either architecture has, so what is not a multiple of it is never aligned. */
const SMALLEST_PAGE = 4096n;

const WORD_BYTES = 4n;

const ON_RANGES = /^(munmap|mprotect|msync|madvise|mlock|munlock)$/;

function addressOf({ view }: ExplanationContext): bigint {
  return BigInt.asUintN(64, view.register('address'));
}

function describe({ start, end, permissions, path }: Mapping): string {
  const what = path === null ? 'the anonymous mapping' : `the mapping of ${JSON.stringify(path)}`;
  return `${what} from ${hex(start)} to ${hex(end)} (${permissions})`;
}

function unmapped({ pid }: ExplanationContext, address: bigint): string {
  const isFailure = BigInt.asIntN(64, address) === -1n;
  const note = isFailure ? ' That is -1, which a failed mmap or shmat binds to its name.' : '';
  return `Process ${pid} has nothing mapped at ${hex(address)}.${note}`;
}

function misaligned(what: string, value: bigint): string | false {
  return (
    value % SMALLEST_PAGE !== 0n && `The ${what} ${hex(value)} is not a multiple of the page size.`
  );
}

async function mappingAt(
  context: ExplanationContext,
  address: bigint,
): Promise<Mapping | undefined> {
  const mappings = await readMemoryMap(context.peeker, context.pid);
  return mappings.find(({ start, end }) => start <= address && address < end);
}

async function accessCause(context: ExplanationContext): Promise<Cause> {
  const address = addressOf(context);
  const mapping = await mappingAt(context, address);
  if (!mapping) {
    return `${unmapped(context, address)} In C this would be SIGSEGV.`;
  }

  const resolved = `${hex(address)} is in ${describe(mapping)}`;
  const [letter, verb] = context.call === 'readMemory' ? ['r', 'read'] : ['w', 'written'];
  if (!mapping.permissions.includes(letter)) {
    return `${resolved}, which cannot be ${verb}. In C this would be SIGSEGV.`;
  }

  // With a raw pointer as the data, the fault may be at that end instead.
  const { data } = context.args;
  const isCopy = typeof data === 'object' && data !== null && 'address' in data;
  const offset = mapping.offset + address - mapping.start;
  return (
    !isCopy &&
    mapping.path?.startsWith('/') &&
    `${resolved}, but the file has no page at offset ${offset}: it is too short, or its disk is full. In C this would be SIGBUS. ftruncate makes a file longer.`
  );
}

async function fileCause(context: ExplanationContext): Promise<Cause> {
  const subject = context.subjects.find((each) => each.kind === 'descriptor');
  const file = subject && (await opened(context, subject));
  if (!file) {
    return (
      subject?.fd === -1 &&
      context.errno === 'EBADF' &&
      'mmap needs an open descriptor as fd, or MAP_ANONYMOUS, and fd is -1.'
    );
  }

  const { label, flags, status } = file;
  if (context.errno === 'ENODEV') {
    return `${label} is ${kindOf(status)}, which cannot be mapped.`;
  }
  if (context.errno === 'EACCES' && flags.includes('O_WRONLY')) {
    return `${label} is open for writing only (O_WRONLY), and every mapping needs to read its file. Open it with O_RDWR.`;
  }
  return (
    context.errno === 'EACCES' &&
    flags.includes('O_RDONLY') &&
    `${label} is open for reading only (O_RDONLY), and MAP_SHARED with PROT_WRITE would write to it. Open it with O_RDWR, or use MAP_PRIVATE.`
  );
}

async function mapCause(context: ExplanationContext): Promise<Cause> {
  const { errno, view } = context;
  const flags = context.args.flags as readonly string[];
  if (errno === 'EEXIST') {
    return `Something is already mapped in the range from ${hex(addressOf(context))}, and MAP_FIXED_NOREPLACE leaves it there.`;
  }
  if (errno !== 'EINVAL') {
    return fileCause(context);
  }
  return (
    (view.register('length') === 0n && 'A mapping cannot have a length of 0.') ||
    misaligned('offset', view.register('offset')) ||
    (flags.some((flag) => flag.startsWith('MAP_FIXED')) &&
      misaligned('address', addressOf(context))) ||
    (!flags.some((flag) => /^MAP_(SHARED|PRIVATE)/.test(flag)) &&
      'The flags need MAP_SHARED or MAP_PRIVATE.')
  );
}

async function rangeCause(context: ExplanationContext): Promise<Cause> {
  const { call, errno, view } = context;
  const address = addressOf(context);
  if (errno === 'EINVAL') {
    return !call.endsWith('lock') && misaligned('address', address);
  }
  if (errno === 'EACCES' && call === 'mprotect') {
    const mapping = await mappingAt(context, address);
    return (
      mapping?.shared &&
      `${hex(address)} is in ${describe(mapping)}, which is shared and cannot be given more access than its file was opened or attached with.`
    );
  }
  if (errno !== 'ENOMEM') {
    return undefined;
  }

  let reached = address;
  for (const { start, end } of await readMemoryMap(context.peeker, context.pid)) {
    reached = start <= reached && reached < end ? end : reached;
  }
  return (
    reached < address + view.register('length') &&
    `${unmapped(context, reached)} ${call} needs the whole range to be mapped.`
  );
}

async function futexCause(context: ExplanationContext): Promise<Cause> {
  const { errno, args, peeker, pid, view } = context;
  const address = addressOf(context);
  if (errno === 'EINVAL') {
    return (
      address % WORD_BYTES !== 0n &&
      `The address ${hex(address)} is not a multiple of ${WORD_BYTES}.`
    );
  }
  if (errno === 'EFAULT') {
    return !(await mappingAt(context, address)) && unmapped(context, address);
  }
  if (errno === 'ETIMEDOUT') {
    return `Nothing woke the word at ${hex(address)} before the timeout.`;
  }
  const compares = /WAIT|CMP/.test(futexCommandIn(view.register('op'), view.abi) ?? '');
  const word =
    errno === 'EAGAIN' && compares && (await peeker.memory(pid, address, Number(WORD_BYTES)));
  return (
    word &&
    BigInt(word.length) === WORD_BYTES &&
    `The word at ${hex(address)} holds ${word.readUInt32LE()}, and the call was to go on only if it held ${String(args.value)}.`
  );
}

async function remapCause(context: ExplanationContext): Promise<Cause> {
  const { errno } = context;
  const address = addressOf(context);
  if (errno === 'EFAULT') {
    return !(await mappingAt(context, address)) && unmapped(context, address);
  }
  return errno === 'EINVAL' && misaligned('address', address);
}

async function causeOf(context: ExplanationContext): Promise<Cause> {
  const { call, errno } = context;
  if (call === 'readMemory' || call === 'writeMemory') {
    return errno === 'EFAULT' && accessCause(context);
  }
  if (call === 'mmap') {
    return mapCause(context);
  }
  if (call === 'mremap') {
    return remapCause(context);
  }
  if (call === 'futex') {
    return futexCause(context);
  }
  if (call === 'shmdt') {
    return `Process ${context.pid} has no segment attached at exactly ${hex(addressOf(context))}.`;
  }
  return (
    (ON_RANGES.test(call) && (await rangeCause(context))) ||
    (call.startsWith('mlock') &&
      ['ENOMEM', 'EPERM'].includes(errno) &&
      `That would lock more than the process's RLIMIT_MEMLOCK of ${await context.limit('Max locked memory')} bytes.`)
  );
}

export async function explainMemory(context: ExplanationContext): Promise<string | undefined> {
  return (await causeOf(context)) || undefined;
}
