// Holds the bytes of an upload until it is stored: in memory if they are few, and otherwise on disk.
import { randomUUID } from 'node:crypto';
import { type FileHandle, mkdir, open, unlink } from 'node:fs/promises';
import { join } from 'node:path';
import { CallboxError } from '#errors';
import type { FileBytes } from './packing.js';

const MAX_IN_MEMORY_BYTES = 256 << 10;

export interface Spool {
  append(chunk: Buffer): Promise<void>;
  /** Valid until `close`. */
  slice(start: number, length: number): FileBytes;
  close(): Promise<void>;
}

function inMemory(size: number): Spool {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  return {
    append(chunk) {
      filled += chunk.copy(bytes, filled);
      return Promise.resolve();
    },
    slice: (start, length) => bytes.subarray(start, start + length),
    close: () => Promise.resolve(),
  };
}

function unwritable({ code }: NodeJS.ErrnoException): never {
  throw new CallboxError(
    'UNAVAILABLE',
    `The server cannot write the upload to its data folder (${code}), so nothing was stored. Tell the operator.`,
  );
}

/** The file's name is removed at once, so a server that is killed leaves nothing behind. */
async function openUnnamed(folder: string): Promise<FileHandle> {
  const path = join(folder, `upload-${randomUUID()}`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const file = await open(path, 'wx+', 0o600);
  await unlink(path);
  return file;
}

export async function openSpool(size: number, folder: string): Promise<Spool> {
  if (size <= MAX_IN_MEMORY_BYTES) {
    return inMemory(size);
  }
  const file = await openUnnamed(folder).catch(unwritable);
  return {
    append: (chunk) => file.appendFile(chunk).catch(unwritable),
    slice: (start, length) => ({
      length,
      async readInto(target, offset) {
        const { bytesRead } = await file.read(target, 0, target.length, start + offset);
        if (bytesRead !== target.length) {
          throw new Error('A spooled upload is shorter than what was written to it.');
        }
      },
    }),
    close: () => file.close(),
  };
}
