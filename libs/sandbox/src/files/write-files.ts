// PUT: files that the client supplies.
import { badInput, CallboxError, limitExceeded } from '#errors';
import {
  bytesOf,
  type BytesValue,
  errnoMessage,
  type ModeValue,
  parseMode,
  quotePath,
  stringBytesOf,
} from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import { NO_MODE, Request } from '../helper/protocol.js';
import type { Owner } from '../helper/setup.js';
import { FrameWriter } from '../helper/wire.js';
import { checkCount, MAX_FILES, type SandboxLimits, SPARE_MEMORY_MB } from '../limits.js';
import { absolutePath } from './paths.js';

/** Files go in requests of about this size, which the helper holds in the sandbox's memory. */
const REQUEST_BYTES = 512 << 10;
const MAX_FILE_BYTES = 24 << 20;
const MAX_PATH_BYTES = 64 << 10;

export interface FileInput {
  readonly path: BytesValue;
  readonly data: BytesValue;
  readonly mode?: ModeValue | null;
}

export interface NewFile {
  readonly path: Buffer;
  readonly data: Buffer;
  /** Left out: it is saved over what is there, as by an editor. */
  readonly mode: number | undefined;
}

function prepareFile({ path, data, mode }: FileInput): NewFile {
  if (/(^|\/)\.{0,2}$/.test(stringBytesOf(path).toString('latin1'))) {
    throw badInput('The path must end in the name of a file.');
  }
  const file = {
    path: Buffer.from(absolutePath(path), 'latin1'),
    data: bytesOf(data),
    mode: mode === undefined || mode === null ? undefined : parseMode(mode),
  };
  if (file.data.length > MAX_FILE_BYTES || file.path.length > MAX_PATH_BYTES) {
    throw limitExceeded(`A file may have ${MAX_FILE_BYTES} bytes, and its path ${MAX_PATH_BYTES}.`);
  }
  return file;
}

/** Checks all of them, so that bad input is refused before anything is written. */
export function prepareFiles(inputs: readonly FileInput[]): NewFile[] {
  checkCount('files', inputs, MAX_FILES);
  return inputs.map((input, index) => {
    try {
      return prepareFile(input);
    } catch (error) {
      throw error instanceof CallboxError ? error.at(`files[${index}]`) : error;
    }
  });
}

function failure(file: NewFile | undefined, index: number, errno: string): CallboxError {
  const path = quotePath(file?.path ?? Buffer.alloc(0));
  const cause = `${path} could not be written: ${errnoMessage(errno)} (${errno}).`;
  const error =
    errno === 'ENOSPC' || errno === 'ENOMEM'
      ? limitExceeded(`${cause} Raise limits.diskMb and limits.memoryMb.`)
      : badInput(
          `${cause} Name a file under /work, /tmp or /dev/shm, or a link to one, with only folders above it.`,
        );
  return error.at(`files[${index}]`, { errno, completed: index });
}

/** The helper holds a whole file while it writes it, so sending one that cannot fit could kill it. */
function shortageFor({ data }: NewFile, { diskMb, memoryMb }: SandboxLimits): string | undefined {
  const sizeMb = data.length / 2 ** 20;
  if (sizeMb > diskMb) {
    return 'ENOSPC';
  }
  return 2 * sizeMb + SPARE_MEMORY_MB > memoryMb ? 'ENOMEM' : undefined;
}

/** Writes in order. A file that cannot be written keeps its old content, and stops the rest. */
export async function writeFiles(
  connection: HelperConnection,
  files: readonly NewFile[],
  owner: Owner,
  limits: SandboxLimits,
): Promise<void> {
  for (let next = 0; next < files.length;) {
    const start = next;
    const frame = new FrameWriter(Request.PUT).u32(owner.uid).u32(owner.gid);
    for (let file = files[next]; file && frame.size < REQUEST_BYTES; file = files[++next]) {
      const shortage = shortageFor(file, limits);
      if (shortage && next === start) {
        throw failure(file, next, shortage);
      }
      if (shortage) {
        break;
      }
      frame
        .string(file.path)
        .u32(file.mode ?? NO_MODE)
        .bytes(file.data);
    }

    const [errno, written] = await connection.request(
      frame,
      (reply) => [reply.u32(), reply.u32()] as const,
    );
    if (errno !== 0) {
      const name = (await connection.target).abi.errnoName(errno) ?? String(errno);
      throw failure(files[start + written], start + written, name);
    }
  }
}
