// `--file`: local files and folders, into the sandbox as a stream. Names travel as latin1 strings,
// since they are any bytes.
import {
  closeSync,
  existsSync,
  lstatSync,
  openSync,
  readdirSync,
  readlinkSync,
  readSync,
  type Stats,
  statSync,
} from 'node:fs';
import { basename, isAbsolute, posix, relative, resolve, sep } from 'node:path';
import { Readable } from 'node:stream';
import { badInput, messageOf } from '#errors';
import { type Item, type Piece, writeTar } from '#tar';
import type { RunSandbox } from './run-sandbox.js';

const READ_BYTES = 256 << 10;

export interface Upload {
  readonly local: string;
  /** Absolute, or from /work. */
  readonly remotePath: string;
  readonly status: Stats;
}

/** What is below the current folder keeps its path, so that the command can name it as we do. */
function defaultDestination(local: string): string {
  const path = relative('.', local);
  const isBelow = !isAbsolute(path) && path.split(sep)[0] !== '..';
  return isBelow ? path.replaceAll(sep, '/') || '.' : basename(resolve(local));
}

/** Throws for a file that cannot be sent, before a sandbox is made for it. */
export function uploadOf(given: string): Upload {
  const [, local = given, named] = existsSync(given)
    ? []
    : (/^(.{2,}|\W|\w(?!:\\)):(.+)$/s.exec(given) ?? []);
  const status = statSync(local, { throwIfNoEntry: false });
  if (!status) {
    throw badInput(`--file: there is no ${JSON.stringify(local)} on this machine.`);
  }
  if (!status.isFile() && !status.isDirectory()) {
    throw badInput(
      `--file: ${JSON.stringify(local)} is not a file or a folder. Give a stream as standard input.`,
    );
  }

  const isInto = named !== undefined && status.isFile() && /(^|\/)\.?$/.test(named);
  const remotePath = isInto
    ? posix.join(named, basename(local))
    : (named ?? defaultDestination(local));
  return { local, remotePath, status };
}

/** A program that is named as ./PATH, and is a file here. */
export function programUpload(program: string | undefined): Upload[] {
  const isHere =
    program?.startsWith('./') && statSync(program, { throwIfNoEntry: false })?.isFile();
  return isHere ? [uploadOf(program as string)] : [];
}

function itemOf(kind: Item['kind'], path: string, status: Stats, target = ''): Piece {
  const mtime = { sec: Math.floor(status.mtimeMs / 1000), nsec: 0 };
  return {
    item: {
      kind,
      path,
      target,
      mtime,
      mode: status.mode & 0o7777,
      size: status.size,
      uid: 0,
      gid: 0,
    },
  };
}

function* contentOf(local: Buffer, size: number): Generator<Piece> {
  const descriptor = openSync(local, 'r');
  try {
    for (let left = size; left > 0;) {
      const bytes = Buffer.allocUnsafe(Math.min(left, READ_BYTES));
      const count = readSync(descriptor, bytes);
      if (count === 0) {
        throw new Error(`${JSON.stringify(local.toString())} shrank while it was read.`);
      }
      left -= count;
      yield { bytes: bytes.subarray(0, count) };
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Below a folder, links are sent as links, and sockets and devices are left out. */
function* piecesOf(local: Buffer, path: string, status: Stats): Generator<Piece> {
  if (status.isFile()) {
    yield itemOf('FILE', path, status);
    yield* contentOf(local, status.size);
  } else if (status.isSymbolicLink()) {
    yield itemOf('SYMLINK', path, status, readlinkSync(local, 'latin1'));
  } else if (status.isFIFO()) {
    yield itemOf('FIFO', path, status);
  } else if (status.isDirectory()) {
    yield itemOf('DIRECTORY', path, status);
    for (const name of readdirSync(local, 'latin1').sort()) {
      const child = Buffer.concat([local, Buffer.from(`/${name}`, 'latin1')]);
      yield* piecesOf(child, posix.join(path, name), lstatSync(child));
    }
  }
}

export async function send(
  sandbox: RunSandbox,
  { local, remotePath, status }: Upload,
): Promise<void> {
  const [folder, name] = status.isFile()
    ? [posix.dirname(remotePath), posix.basename(remotePath)]
    : [remotePath, ''];
  // Remember a local read error. The server would only report a truncated tar.
  let ownFailure: unknown;
  const pieces = Readable.from(
    piecesOf(Buffer.from(local), Buffer.from(name).toString('latin1'), status),
    { highWaterMark: 1 },
  );
  pieces.on('error', (error) => error.name === 'AbortError' || (ownFailure = error));

  try {
    await sandbox.putTar(folder, writeTar(pieces, 'gnu'));
  } catch (error) {
    throw badInput(`--file ${local}: ${messageOf(ownFailure ?? error)}`);
  }
}
