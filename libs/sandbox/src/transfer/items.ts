// The items in which files travel. sandbox-images/helper/files/transfer.h is the other side.
import { type Item, safeSeconds } from '#tar';
import { type FrameReader, FrameWriter, ProtocolError } from '../helper/wire.js';
import { TRANSFERS } from '../limits.js';

export const HEADER_BYTES = 41;
export const EXTENT_BYTES = 12;

/** In the order of their numbers. */
const KINDS = ['END', 'FILE', 'DIRECTORY', 'SYMLINK', 'LINK', 'FIFO'] as const;

/** Ends a stream of items. */
export const END = Buffer.alloc(HEADER_BYTES);

export function encodeItem({ kind, path, mode, uid, gid, mtime, size, target }: Item): Buffer {
  const frame = new FrameWriter(0).u8(KINDS.indexOf(kind)).u32(mode).u32(uid).u32(gid);
  frame
    .u64(BigInt(safeSeconds(mtime.sec)))
    .u32(mtime.nsec)
    .u64(BigInt(size));
  return frame
    .u32(path.length)
    .u32(target.length)
    .raw(Buffer.from(path + target, 'latin1')).payload;
}

export function encodeExtent(offset: number, length: number): Buffer {
  return new FrameWriter(0).u64(BigInt(offset)).u32(length).payload;
}

export function decodeHeader(
  reader: FrameReader,
): Omit<Item, 'path' | 'target'> & { pathLength: number; targetLength: number } {
  const kind = KINDS[reader.u8()];
  const [mode, uid, gid] = [reader.u32() & 0o7777, reader.u32(), reader.u32()];
  const mtime = { sec: safeSeconds(Number(reader.long())), nsec: reader.u32() };
  const [size, pathLength, targetLength] = [Number(reader.u64()), reader.u32(), reader.u32()];
  if (!kind || kind === 'END' || Math.max(pathLength, targetLength) > TRANSFERS.pathBytes) {
    throw new ProtocolError('a malformed item');
  }
  return { kind, mode, uid, gid, mtime, size, pathLength, targetLength };
}

/** Whether a path is one of names alone, and so stays below the folder that it starts from. */
export function staysInside(path: string): boolean {
  return !/(^|\/)\.{0,2}(\/|$)/.test(path) && !path.includes('\0');
}
