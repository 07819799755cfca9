// The values of semaphores, which the tables of IPC objects leave out.
import { mapInGroups } from '#async';
import { type Holder, temporarily } from '#memory';
import { SHARED_MEMORY_FOLDER } from '#syscalls';
import { LEAN } from '../files/scan.js';
import { scopeOf } from '../files/file-tree.js';
import type { Sandbox } from '../sandbox.js';
import { type IpcObject, SEMAPHORE_PREFIX } from './ipc.js';

export const MAX_SEMAPHORE_VALUES = 32;

const OBJECTS_AT_ONCE = 16;

/** No C library's sem_t is larger. */
const MAX_SEMAPHORE_BYTES = 256n;

/** glibc and musl both begin a sem_t with its value. musl marks waiters in the top bit. */
const VALUE_MASK = 0x7fffffff;

function posixValue(sandbox: Sandbox, name: string, memory: Holder): Promise<number | undefined> {
  const path = `${SHARED_MEMORY_FOLDER}/${SEMAPHORE_PREFIX}${name.slice(1)}`;
  return temporarily(memory, async (scratch) => {
    const scope = scopeOf({ path, maxEntries: 1 });
    const [entry] = (await sandbox.tree.snapshot(scope, { ...LEAN, content: true }, scratch))
      .entries;
    const bytes = entry?.content?.bytes;
    return bytes && bytes.length >= 4 ? bytes.readInt32LE() & VALUE_MASK : undefined;
  });
}

/** An object that has just been removed gets no values. */
export function withSemaphoreValues(
  sandbox: Sandbox,
  objects: readonly IpcObject[],
  memory: Holder,
): Promise<(IpcObject & { values?: number[] })[]> {
  const peeker = sandbox.peeker.chargedTo(memory);
  const reads = (object: IpcObject): Promise<number | undefined>[] => {
    if (object.kind === 'SYSV_SEMAPHORES') {
      const length = Math.min(Number(object.semaphores ?? 0), MAX_SEMAPHORE_VALUES);
      return Array.from({ length }, (_, index) => peeker.semaphore(object.id, index));
    }
    return object.kind === 'POSIX_SEMAPHORE' && (object.size ?? 0n) <= MAX_SEMAPHORE_BYTES
      ? [posixValue(sandbox, object.name, memory)]
      : [];
  };

  return mapInGroups(objects, OBJECTS_AT_ONCE, async (object) => {
    const values = await Promise.all(reads(object));
    const isWhole = values.length > 0 && values.every((value) => value !== undefined);
    return isWhole ? { ...object, values } : object;
  });
}
