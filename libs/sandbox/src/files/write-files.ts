// PUT: files that the client supplies.
import { paced, type Steps } from '#async';
import { badInput, CallboxError, limitExceeded } from '#errors';
import { type Holder, temporarily } from '#memory';
import {
  bytesOf,
  type BytesValue,
  errnoMessage,
  isRawPointer,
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
/** What a file counts as in that, beside its path and data. */
const FILE_BYTES = 128;
const MAX_FILE_BYTES = 24 << 20;
const MAX_PATH_BYTES = 64 << 10;

export interface FileInput {
  readonly path: BytesValue;
  readonly data: BytesValue;
  readonly mode?: ModeValue | null;
}

/** Its data stays as the client sent it until its turn comes, since many files may share one value. */
interface NewFile {
  readonly path: Buffer;
  readonly data: BytesValue;
  readonly size: number;
  /** Left out: it is saved over what is there, as by an editor. */
  readonly mode: number | undefined;
}

function sizeOf(data: BytesValue): number {
  if (isRawPointer(data)) {
    return bytesOf(data).length;
  }
  return typeof data === 'string'
    ? Buffer.byteLength(data)
    : Buffer.byteLength(data.base64, 'base64');
}

function prepareFile({ path, data, mode }: FileInput): NewFile {
  if (/(^|\/)\.{0,2}$/.test(stringBytesOf(path).toString('latin1'))) {
    throw badInput('The path must end in the name of a file.');
  }
  const file = {
    path: Buffer.from(absolutePath(path), 'latin1'),
    data,
    size: sizeOf(data),
    mode: mode === undefined || mode === null ? undefined : parseMode(mode),
  };
  if (file.size > MAX_FILE_BYTES || file.path.length > MAX_PATH_BYTES) {
    throw limitExceeded(`A file may have ${MAX_FILE_BYTES} bytes, and its path ${MAX_PATH_BYTES}.`);
  }
  return file;
}

function* checkEach(inputs: readonly FileInput[]): Steps<void> {
  checkCount('files', inputs, MAX_FILES);
  for (const [index, input] of inputs.entries()) {
    try {
      prepareFile(input);
    } catch (error) {
      throw error instanceof CallboxError ? error.at(`files[${index}]`) : error;
    }
    yield;
  }
}

/** Call it first, so that bad input is refused before anything is written. */
export function checkFiles(inputs: readonly FileInput[], tenant: unknown): Promise<void> {
  return paced(checkEach(inputs), tenant);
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
function shortageFor({ size }: NewFile, { diskMb, memoryMb }: SandboxLimits): string | undefined {
  const sizeMb = size / 2 ** 20;
  if (sizeMb > diskMb) {
    return 'ENOSPC';
  }
  return 2 * sizeMb + SPARE_MEMORY_MB > memoryMb ? 'ENOMEM' : undefined;
}

/** The files from `start` on that go in one request. */
function* nextGroup(
  inputs: readonly FileInput[],
  start: number,
  limits: SandboxLimits,
): Steps<NewFile[]> {
  const files: NewFile[] = [];
  for (
    let bytes = 0, input = inputs[start];
    input && bytes < REQUEST_BYTES;
    input = inputs[start + files.length]
  ) {
    const file = prepareFile(input);
    const shortage = shortageFor(file, limits);
    if (shortage && files.length === 0) {
      throw failure(file, start, shortage);
    }
    if (shortage) {
      break;
    }
    files.push(file);
    bytes += FILE_BYTES + file.path.length + file.size;
    yield;
  }
  return files;
}

function* putFiles(files: readonly NewFile[], { uid, gid }: Owner): Steps<FrameWriter> {
  const frame = new FrameWriter(Request.PUT).u32(uid).u32(gid);
  for (const { path, mode, data } of files) {
    const bytes = bytesOf(data);
    yield;
    frame
      .string(path)
      .u32(mode ?? NO_MODE)
      .bytes(bytes);
  }
  return frame;
}

/** Writes in order. A file that cannot be written keeps its old content, and stops the rest. */
export async function writeFiles(
  connection: HelperConnection,
  inputs: readonly FileInput[],
  owner: Owner,
  limits: SandboxLimits,
  memory: Holder,
): Promise<void> {
  const { tenant } = memory.account;
  for (let start = 0; start < inputs.length;) {
    const files = await paced(nextGroup(inputs, start, limits), tenant);
    const bytes = files.reduce((sum, { path, size }) => sum + FILE_BYTES + path.length + size, 0);

    const [errno, written] = await temporarily(memory, async (scratch) => {
      // Once decoded, and once in the frame.
      await scratch.growWhenFree(2 * bytes).catch((error: CallboxError) => {
        throw error.at(`files[${start}]`, { completed: start });
      });
      const frame = await paced(putFiles(files, owner), tenant);
      return connection.request(frame, (reply) => [reply.u32(), reply.u32()] as const);
    });
    if (errno !== 0) {
      const name = (await connection.target).abi.errnoName(errno) ?? String(errno);
      throw failure(files[written], start + written, name);
    }
    start += files.length;
  }
}
