// Failures that come from what is, or is not, mapped at an address.
import { hex } from '#syscalls';
import { type Mapping, readMemoryMap } from '../inspect/memory-map.js';
import { opened } from './descriptors.js';
import { kindOf } from './permissions.js';
import type { Cause, Scene } from './scene.js';

/** The smallest that either architecture has, so what is not a multiple of it is never aligned. */
const SMALLEST_PAGE = 4096n;

const ON_RANGES = /^(munmap|mprotect|msync|madvise|mlock|munlock)$/;

function addressOf({ view }: Scene): bigint {
  return BigInt.asUintN(64, view.register('address'));
}

function describe({ start, end, permissions, path }: Mapping): string {
  const what = path === null ? 'the anonymous mapping' : `the mapping of ${JSON.stringify(path)}`;
  return `${what} from ${hex(start)} to ${hex(end)} (${permissions})`;
}

function unmapped({ pid }: Scene, address: bigint): string {
  const isFailure = BigInt.asIntN(64, address) === -1n;
  const note = isFailure ? ' That is -1, which a failed mmap or shmat binds to its name.' : '';
  return `Process ${pid} has nothing mapped at ${hex(address)}.${note}`;
}

function misaligned(what: string, value: bigint): string | false {
  return (
    value % SMALLEST_PAGE !== 0n && `The ${what} ${hex(value)} is not a multiple of the page size.`
  );
}

async function mappingAt(scene: Scene, address: bigint): Promise<Mapping | undefined> {
  const mappings = await readMemoryMap(scene.peeker, scene.pid);
  return mappings.find(({ start, end }) => start <= address && address < end);
}

async function accessCause(scene: Scene): Promise<Cause> {
  const address = addressOf(scene);
  const mapping = await mappingAt(scene, address);
  if (!mapping) {
    return `${unmapped(scene, address)} In C this would be SIGSEGV.`;
  }

  const place = `${hex(address)} is in ${describe(mapping)}`;
  const [letter, verb] = scene.call === 'readMemory' ? ['r', 'read'] : ['w', 'written'];
  if (!mapping.permissions.includes(letter)) {
    return `${place}, which cannot be ${verb}. In C this would be SIGSEGV.`;
  }

  // With a raw pointer as the data, the fault may be at that end instead.
  const { data } = scene.args;
  const isCopy = typeof data === 'object' && data !== null && 'address' in data;
  const offset = mapping.offset + address - mapping.start;
  return (
    !isCopy &&
    mapping.path?.startsWith('/') &&
    `${place}, but the file has no page at offset ${offset}: it is too short, or its disk is full. In C this would be SIGBUS. ftruncate makes a file longer.`
  );
}

async function fileCause(scene: Scene): Promise<Cause> {
  const subject = scene.subjects.find((each) => each.kind === 'descriptor');
  const file = subject && (await opened(scene, subject));
  if (!file) {
    return (
      subject?.fd === -1 &&
      scene.errno === 'EBADF' &&
      'mmap needs an open descriptor as fd, or MAP_ANONYMOUS, and fd is -1.'
    );
  }

  const { label, flags, status } = file;
  if (scene.errno === 'ENODEV') {
    return `${label} is ${kindOf(status)}, which cannot be mapped.`;
  }
  if (scene.errno === 'EACCES' && flags.includes('O_WRONLY')) {
    return `${label} is open for writing only (O_WRONLY), and every mapping needs to read its file. Open it with O_RDWR.`;
  }
  return (
    scene.errno === 'EACCES' &&
    flags.includes('O_RDONLY') &&
    `${label} is open for reading only (O_RDONLY), and MAP_SHARED with PROT_WRITE would write to it. Open it with O_RDWR, or use MAP_PRIVATE.`
  );
}

async function mapCause(scene: Scene): Promise<Cause> {
  const { errno, view } = scene;
  const flags = scene.args.flags as readonly string[];
  if (errno === 'EEXIST') {
    return `Something is already mapped in the range from ${hex(addressOf(scene))}, and MAP_FIXED_NOREPLACE leaves it there.`;
  }
  if (errno !== 'EINVAL') {
    return fileCause(scene);
  }
  return (
    (view.register('length') === 0n && 'A mapping cannot have a length of 0.') ||
    misaligned('offset', view.register('offset')) ||
    (flags.some((flag) => flag.startsWith('MAP_FIXED')) &&
      misaligned('address', addressOf(scene))) ||
    (!flags.some((flag) => /^MAP_(SHARED|PRIVATE)/.test(flag)) &&
      'The flags need MAP_SHARED or MAP_PRIVATE.')
  );
}

async function rangeCause(scene: Scene): Promise<Cause> {
  const { call, errno, view } = scene;
  const address = addressOf(scene);
  if (errno === 'EINVAL') {
    return !call.endsWith('lock') && misaligned('address', address);
  }
  if (errno === 'EACCES' && call === 'mprotect') {
    const mapping = await mappingAt(scene, address);
    return (
      mapping?.shared &&
      `${hex(address)} is in ${describe(mapping)}, which is shared and cannot be given more access than its file was opened or attached with.`
    );
  }
  if (errno !== 'ENOMEM') {
    return undefined;
  }

  let reached = address;
  for (const { start, end } of await readMemoryMap(scene.peeker, scene.pid)) {
    reached = start <= reached && reached < end ? end : reached;
  }
  return (
    reached < address + view.register('length') &&
    `${unmapped(scene, reached)} ${call} needs the whole range to be mapped.`
  );
}

async function causeOf(scene: Scene): Promise<Cause> {
  const { call, errno } = scene;
  if (call === 'readMemory' || call === 'writeMemory') {
    return errno === 'EFAULT' && accessCause(scene);
  }
  if (call === 'mmap') {
    return mapCause(scene);
  }
  if (call === 'shmdt') {
    return `Process ${scene.pid} has no segment attached at exactly ${hex(addressOf(scene))}.`;
  }
  return (
    (ON_RANGES.test(call) && (await rangeCause(scene))) ||
    (call.startsWith('mlock') &&
      ['ENOMEM', 'EPERM'].includes(errno) &&
      `That would lock more than the process's RLIMIT_MEMLOCK of ${await scene.limit('Max locked memory')} bytes.`)
  );
}

export async function explainMemory(scene: Scene): Promise<string | undefined> {
  return (await causeOf(scene)) || undefined;
}
