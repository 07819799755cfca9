// Every descriptor in a sandbox, and which of them share an open file description.
import { mapInGroups } from '#async';
import { limitExceeded } from '#errors';
import type { FileType } from '#syscalls';
import type { FileStatus, OpenFile, Peeker } from '../helper/peeker.js';
import { listPids, type OpenDescriptor, readDescriptor } from './proc.js';

/** More at a time would hold up the server's other work. */
export const READS_AT_ONCE = 300;
const MAX_DESCRIPTORS = 50_000;

export interface Descriptor extends OpenDescriptor, OpenFile {
  readonly type: FileType;
  readonly inode: bigint;
  /** Equal for two descriptors of one file, whatever it was opened as. */
  readonly fileKey: string;
  /** Numbered from 1, in the order in which they first appear. */
  description: number;
  /** Every descriptor of the same description, this one included. */
  sharers: readonly Descriptor[];
  sharedWith(): readonly OpenFile[];
  unreadBytes(): Promise<number | undefined> | undefined;
}

export function fileKeyOf(file: Pick<FileStatus, 'devMajor' | 'devMinor' | 'inode'>): string {
  return `${file.devMajor}:${file.devMinor}:${file.inode}`;
}

/** O_PATH allows neither use, and so does O_WRONLY together with O_RDWR. */
export function isOpenTo(use: 'read' | 'write', { flags }: OpenDescriptor): boolean {
  const modes = flags.filter((flag) => /^O_(RDONLY|WRONLY|RDWR|PATH)$/.test(flag));
  return (
    modes.length === 1 &&
    ['O_RDWR', use === 'read' ? 'O_RDONLY' : 'O_WRONLY'].includes(modes.join())
  );
}

/** The descriptors through which a file, such as one end of a pipe, can be used in that way. */
export function openTo(
  use: 'read' | 'write',
  fileKey: string,
  table: readonly Descriptor[],
): Descriptor[] {
  return table.filter((each) => each.fileKey === fileKey && isOpenTo(use, each));
}

async function describe(peeker: Peeker, { pid, fd }: OpenFile): Promise<Descriptor | undefined> {
  const [open, status] = await Promise.all([
    readDescriptor(peeker, pid, fd),
    peeker.status(`/proc/${pid}/fd/${fd}`, true),
  ]);
  if (!open || !status) {
    return undefined;
  }

  const descriptor: Descriptor = {
    ...open,
    pid,
    type: status.type,
    inode: status.inode,
    fileKey: fileKeyOf(status),
    description: 0,
    sharers: [],
    sharedWith: () => descriptor.sharers.filter((other) => other !== descriptor),
    unreadBytes: () => (descriptor.type === 'FIFO' ? peeker.unreadBytes(descriptor) : undefined),
  };
  return descriptor;
}

/** A quicksort on the kernel's order of descriptions, which takes a round trip for each level. */
async function groupByDescription(
  peeker: Peeker,
  all: readonly Descriptor[],
): Promise<Descriptor[][]> {
  const pivot = all[all.length >> 1];
  if (!pivot || all.length === 1) {
    return pivot ? [[pivot]] : [];
  }

  const orders = await mapInGroups(all, READS_AT_ONCE, (each) =>
    each === pivot ? Promise.resolve(0) : peeker.compare(each, pivot),
  );
  const those = (order: number | undefined): Descriptor[] =>
    all.filter((_, index) => orders[index] === order);
  const others = await mapInGroups([-1, 1], all.length > READS_AT_ONCE ? 1 : 2, (order) =>
    groupByDescription(peeker, those(order)),
  );
  // One that could not be compared has just been closed, or else the pivot has.
  return [those(0), ...others.flat(), ...those(undefined).map((each) => [each])];
}

/** Only descriptors of one file can share, which in a small table saves most of the round trips. */
function candidatesIn(table: Descriptor[]): Descriptor[][] {
  if (table.length > READS_AT_ONCE) {
    return [table];
  }
  const keys = new Set(table.map(({ fileKey }) => fileKey));
  return [...keys].map((key) => table.filter(({ fileKey }) => fileKey === key));
}

async function listDescriptors(peeker: Peeker, pids: readonly number[]): Promise<OpenFile[]> {
  const all: OpenFile[] = [];
  const count = async (pid: number): Promise<void> => {
    const names = (await peeker.names(`/proc/${pid}/fd`)) ?? [];
    if (all.length + names.length > MAX_DESCRIPTORS) {
      throw limitExceeded(
        `The sandbox has more than the ${MAX_DESCRIPTORS} descriptors that can be listed.`,
      );
    }
    all.push(...names.map((name) => ({ pid, fd: Number(name) })));
  };
  await Promise.all(pids.map(count));
  return all.sort((first, second) => first.pid - second.pid || first.fd - second.fd);
}

/** In order of pid, and then of number. */
export async function readDescriptorTable(
  peeker: Peeker,
  pids?: readonly number[],
): Promise<Descriptor[]> {
  const listed = await listDescriptors(peeker, pids ?? (await listPids(peeker)));
  const described = await mapInGroups(listed, READS_AT_ONCE, (each) => describe(peeker, each));
  const table = described.filter((each) => each !== undefined);

  const groups = candidatesIn(table).map((each) => groupByDescription(peeker, each));
  for (const group of (await Promise.all(groups)).flat()) {
    group.forEach((descriptor) => (descriptor.sharers = group));
  }
  let descriptions = 0;
  for (const descriptor of table) {
    descriptor.description = descriptor.sharers[0]?.description || ++descriptions;
  }
  return table;
}
