// SCAN: the files at and below one path.
import { type Abi, Data, type FileType, typeOfMode } from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import { NONE, Request, ScanFlag } from '../helper/protocol.js';
import { type FrameReader, FrameWriter, ProtocolError } from '../helper/wire.js';
import { SCAN } from '../limits.js';
import { Entry } from './entry.js';

const NAME_MAX = 255;
const PATH_MAX = 4096;
const SHA256_BYTES = 32;
const ENTRY_BYTES = 256;

/** Which of an entry's costly fields to read. */
export interface Detail {
  readonly target: boolean;
  readonly sha256: boolean;
  readonly content: boolean;
}

export const LEAN: Detail = { target: false, sha256: false, content: false };

/** Later than any clock, so that the helper uses its current tick. */
export const NOW = 2n ** 63n - 1n;

export interface ScanOptions extends Detail {
  /** Absolute, and latin1. */
  readonly root: string;
  readonly maxEntries: number;
  /** Fingerprints the files that changed at or after this time, or else in the current clock tick. */
  readonly fingerprintSince?: bigint;
  /** Leaves a watch on up to this many folders, for the helper to send STIRRED. */
  readonly watchedFolders?: number | undefined;
  /** In place of a snapshot's limits. */
  readonly hashedBytes?: number;
  readonly contentBytes?: number;
}

export interface Scan {
  /** The root, and then each folder before what it holds. */
  readonly entries: Entry[];
  readonly truncated: boolean;
  /** About how much memory the entries take. */
  readonly bytes: number;
  /** Why the root could not be read. */
  readonly errno: string | null;
  /** The time that was used. */
  readonly fingerprintSince: bigint;
  /** STIRRED will follow any change. */
  readonly isWatched: boolean;
}

function readParts(reply: FrameReader, entry: Entry): void {
  const parts = reply.u8();
  if (parts & ScanFlag.TARGET) {
    entry.rawTarget = reply.latin1(PATH_MAX);
  }
  if (parts & ScanFlag.SHA256) {
    entry.sha256 = reply.raw(SHA256_BYTES).toString('hex');
  }
  if (parts & ScanFlag.CONTENT) {
    const bytes = reply.bytes(SCAN.contentBytesEach);
    entry.content = new Data(bytes, bytes.length < entry.size);
  }
  if (parts & ScanFlag.FINGERPRINT) {
    entry.fingerprint = reply.i64();
  }
}

function readScan(reply: FrameReader, { root, maxEntries }: ScanOptions, abi: Abi): Scan {
  const entries: Entry[] = [];
  const types = new Map<number, FileType>();
  // The folders on the way down, each as the start of its children's paths.
  const prefixes: string[] = [];
  let pathBytes = 0;

  for (let depth = reply.u32(); depth !== NONE; depth = reply.u32()) {
    const name = reply.latin1(NAME_MAX);
    const path = depth === 0 ? root : `${prefixes[depth - 1]}/${name}`;
    pathBytes += path.length;
    if (depth > prefixes.length || entries.length > maxEntries || pathBytes > SCAN.pathBytes) {
      throw new ProtocolError('a tree beyond its limits');
    }
    prefixes.length = depth;
    prefixes.push(path === '/' ? '' : path);

    const mode = reply.u32();
    const type = types.get(mode) ?? typeOfMode(BigInt(mode), abi);
    types.set(mode, type);
    const [uid, gid, nlink] = [reply.u32(), reply.u32(), reply.u32()];
    const [size, inode] = [reply.long(), reply.long()];
    const mtime = { sec: reply.long(), nsec: reply.u32() };
    const ctime = { sec: reply.long(), nsec: reply.u32() };

    const entry = new Entry(path, type, mode, uid, gid, nlink, size, inode, mtime, ctime);
    readParts(reply, entry);
    entries.push(entry);
  }

  const errno = abi.errnoName(reply.u32()) ?? null;
  const bytes = reply.size + pathBytes + ENTRY_BYTES * entries.length;
  const [truncated, fingerprintSince] = [reply.u8() !== 0, reply.i64()];
  return { entries, bytes, errno, truncated, fingerprintSince, isWatched: reply.u8() !== 0 };
}

export function scan(connection: HelperConnection, abi: Abi, options: ScanOptions): Promise<Scan> {
  const flags =
    (options.target ? ScanFlag.TARGET : 0) |
    (options.sha256 ? ScanFlag.SHA256 : 0) |
    (options.content ? ScanFlag.CONTENT : 0) |
    (options.fingerprintSince === undefined ? 0 : ScanFlag.FINGERPRINT) |
    (options.watchedFolders ? ScanFlag.WATCH : 0);

  const frame = new FrameWriter(Request.SCAN)
    .string(Buffer.from(options.root, 'latin1'))
    .u8(flags)
    .u64(options.fingerprintSince ?? 0n)
    .u32(options.maxEntries)
    .u32(SCAN.pathBytes)
    .u32(options.hashedBytes ?? SCAN.hashedBytes)
    .u32(options.contentBytes ?? SCAN.contentBytes)
    .u32(SCAN.contentBytesEach)
    .u32(options.watchedFolders ?? 0);
  return connection.request(frame, (reply) => readScan(reply, options, abi));
}
