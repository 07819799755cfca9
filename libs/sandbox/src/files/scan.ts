// SCAN: the files at and below one path.
import { paced, type Steps } from '#async';
import type { Holder } from '#memory';
import type { Abi } from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import { Request, ScanFlag } from '../helper/protocol.js';
import { type FrameReader, FrameWriter } from '../helper/wire.js';
import { SCAN } from '../limits.js';
import { Listing } from './listing.js';

/** The objects of a scan that found nothing. */
const SCAN_BYTES = 1024;

const ANY_DEPTH = 2 ** 32 - 1;

/** Which of an entry's costly fields to read. */
export interface Detail {
  readonly target: boolean;
  readonly sha256: boolean;
  readonly content: boolean;
}

export const LEAN: Detail = { target: false, sha256: false, content: false };

export function includes(have: Detail, wanted: Detail): boolean {
  return (['target', 'sha256', 'content'] as const).every((part) => have[part] || !wanted[part]);
}

/** Later than any clock, so that the helper uses its current tick. */
export const NOW = 2n ** 63n - 1n;

export interface ScanOptions extends Detail {
  /** Absolute, and latin1. */
  readonly root: string;
  readonly maxEntries: number;
  /** How many levels below the root to list. Left out: all. */
  readonly depth?: number | undefined;
  /** Names, in latin1, that are left out at any level below the root. */
  readonly ignored?: readonly string[];
  /** Fingerprints the files that changed at or after this time, or else in the current clock tick. */
  readonly fingerprintSince?: bigint;
  /** Leaves a watch on up to this many folders, for the helper to send FILES_CHANGED. */
  readonly watchedFolders?: number | undefined;
  /** Overrides the limit that a snapshot has. */
  readonly hashedBytes?: number;
  readonly contentBytes?: number;
}

export interface Scan {
  readonly listing: Listing;
  readonly truncated: boolean;
  /** About how much memory it takes. */
  readonly bytes: number;
  /** Why the root could not be read. */
  readonly errno: string | null;
  /** The time that was used. */
  readonly fingerprintSince: bigint;
  /** Every folder is watched, so the helper will send FILES_CHANGED after any change. */
  readonly isWatched: boolean;
}

function* readScan(reply: FrameReader, { root, maxEntries }: ScanOptions, abi: Abi): Steps<Scan> {
  const listing = yield* Listing.read(reply, root, maxEntries, abi);
  const errno = abi.errnoName(reply.u32()) ?? null;
  const bytes = SCAN_BYTES + reply.size + listing.indexBytes;
  const [truncated, fingerprintSince] = [reply.u8() !== 0, reply.i64()];
  return { listing, bytes, errno, truncated, fingerprintSince, isWatched: reply.u8() !== 0 };
}

/** Charges the scan's `bytes` to `memory`. */
export async function scan(
  connection: HelperConnection,
  abi: Abi,
  options: ScanOptions,
  memory: Holder,
): Promise<Scan> {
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
    .u32(options.watchedFolders ?? 0)
    .u32(options.depth ?? ANY_DEPTH);
  options.ignored?.forEach((name) => frame.string(Buffer.from(name, 'latin1')));
  const reply = await connection.fetch(frame, memory);
  const found = await connection.checked(() =>
    paced(readScan(reply, options, abi), memory.account.tenant),
  );
  memory.grow(found.bytes - reply.size);
  return found;
}
