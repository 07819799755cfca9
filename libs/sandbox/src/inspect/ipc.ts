// The sandbox's System V and POSIX IPC objects.
import { formatMode, markedForRemoval, QUEUE_FOLDER, SHARED_MEMORY_FOLDER } from '#syscalls';
import { asText, type Peeker } from '../helper/peeker.js';

/** The limit for each of the five sources. One read of /proc can return more than this. */
export const MAX_IPC_OBJECTS = 4096;

/** glibc's sem_open keeps its semaphores beside the shared memory objects, under this prefix. */
export const SEMAPHORE_PREFIX = 'sem.';

export type SysvKind = 'SYSV_QUEUE' | 'SYSV_SEMAPHORES' | 'SYSV_SHARED_MEMORY';
type PosixKind = 'POSIX_QUEUE' | 'POSIX_SEMAPHORE' | 'POSIX_SHARED_MEMORY';

interface Owned {
  readonly uid: bigint;
  readonly gid: bigint;
  readonly mode: string;
  readonly size: bigint | undefined;
}

export interface SysvObject extends Owned {
  readonly kind: SysvKind;
  readonly id: number;
  readonly key: number;
  readonly creatorUid: bigint;
  readonly creatorGid: bigint;
  readonly messages: bigint | undefined;
  readonly semaphores: bigint | undefined;
  readonly attachments: bigint | undefined;
  readonly removed: boolean | undefined;
}

export interface PosixObject extends Owned {
  readonly kind: PosixKind;
  readonly name: string;
  readonly notifyPid?: number | undefined;
}

export type IpcObject = SysvObject | PosixObject;

const TABLES: Readonly<Record<SysvKind, string>> = {
  SYSV_QUEUE: '/proc/sysvipc/msg',
  SYSV_SEMAPHORES: '/proc/sysvipc/sem',
  SYSV_SHARED_MEMORY: '/proc/sysvipc/shm',
};

/** The rows of a table of numbers, by the names in its first line. `perms` is octal. */
function rowsIn(text: string): Partial<Record<string, bigint>>[] {
  const [names = [], ...rows] = text
    .split('\n', MAX_IPC_OBJECTS + 1)
    .map((line) => line.trim().split(/ +/));
  const formOf = (column: number): RegExp => (names[column] === 'perms' ? /^[0-7]+$/ : /^-?\d+$/);

  return rows
    .filter((row) => row.length === names.length && row.every((cell, at) => formOf(at).test(cell)))
    .map((row) =>
      Object.fromEntries(
        names.map((name, at) => [name, BigInt(`${name === 'perms' ? '0o' : ''}${row[at]}`)]),
      ),
    );
}

export async function readSysvObjects(peeker: Peeker, kind: SysvKind): Promise<SysvObject[]> {
  const objects = rowsIn((await peeker.file(TABLES[kind])) ?? '').map((row): SysvObject => {
    const { perms = 0n, key = 0n, uid = -1n, gid = -1n, cuid = -1n, cgid = -1n } = row;
    return {
      kind,
      id: Number(row.msqid ?? row.semid ?? row.shmid ?? -1),
      key: Number(key),
      uid,
      gid,
      creatorUid: cuid,
      creatorGid: cgid,
      mode: formatMode(Number(perms & 0o777n)),
      size: row.cbytes ?? row.size,
      messages: row.qnum,
      semaphores: row.nsems,
      attachments: row.nattch,
      removed:
        kind === 'SYSV_SHARED_MEMORY' ? markedForRemoval.decode(perms, peeker.abi) : undefined,
    };
  });
  return objects.sort((first, second) => first.id - second.id);
}

/** Guests choose these names and what they are, so no link is followed and nothing is opened. */
async function regularFilesIn(peeker: Peeker, folder: string): Promise<[string, Owned][]> {
  const names = ((await peeker.names(folder)) ?? []).sort().slice(0, MAX_IPC_OBJECTS);
  const statuses = await Promise.all(
    names.map((name) => peeker.status(`${folder}/${name}`, false)),
  );
  return names.flatMap((name, index): [string, Owned][] => {
    const file = statuses[index];
    return file?.type === 'FILE'
      ? [[name, { uid: file.uid, gid: file.gid, mode: file.mode, size: file.size }]]
      : [];
  });
}

/** What a queue says of itself when it is read as a file. Its mount holds nothing but queues. */
export async function readQueueState(
  peeker: Peeker,
  file: string,
): Promise<Pick<PosixObject, 'size' | 'notifyPid'>> {
  const text = (await peeker.file(`${QUEUE_FOLDER}/${file}`)) ?? '';
  const [, size, pid] = /^QSIZE:(\d+) .*NOTIFY_PID:(\d+)/.exec(text) ?? [];
  return { size: size === undefined ? size : BigInt(size), notifyPid: Number(pid) || undefined };
}

async function readPosixQueues(peeker: Peeker): Promise<PosixObject[]> {
  const files = await regularFilesIn(peeker, QUEUE_FOLDER);
  return Promise.all(
    files.map(async ([file, owned]): Promise<PosixObject> => {
      const state = await readQueueState(peeker, file);
      return { kind: 'POSIX_QUEUE', name: `/${asText(file)}`, ...owned, ...state };
    }),
  );
}

async function readSharedFiles(peeker: Peeker): Promise<PosixObject[]> {
  const files = await regularFilesIn(peeker, SHARED_MEMORY_FOLDER);
  return files.map(([file, owned]) =>
    file.startsWith(SEMAPHORE_PREFIX)
      ? {
          kind: 'POSIX_SEMAPHORE',
          name: `/${asText(file.slice(SEMAPHORE_PREFIX.length))}`,
          ...owned,
        }
      : { kind: 'POSIX_SHARED_MEMORY', name: `/${asText(file)}`, ...owned },
  );
}

export async function readIpcObjects(peeker: Peeker): Promise<IpcObject[]> {
  const lists = await Promise.all([
    ...(Object.keys(TABLES) as SysvKind[]).map((kind) => readSysvObjects(peeker, kind)),
    readPosixQueues(peeker),
    readSharedFiles(peeker),
  ]);
  return lists.flat();
}
