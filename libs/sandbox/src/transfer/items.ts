// The items in which files travel. sandbox-images/helper/files/transfer.h is the other side.
import { type Attribute, type Item, safeSeconds } from '#tar';
import { FrameReader, FrameWriter, ProtocolError } from '../helper/wire.js';
import { TRANSFERS } from '../limits.js';

export const HEADER_BYTES = 45;
export const EXTENT_BYTES = 12;

/** In the order of their numbers. */
const KINDS = [
  'END',
  'FILE',
  'DIRECTORY',
  'SYMLINK',
  'LINK',
  'FIFO',
  'GROUP',
  'REMOVED',
  'MOVE',
] as const;

/** Ends a stream of items. */
export const END = Buffer.alloc(HEADER_BYTES);

/** An item, or the mark with which a group of them begins in a survey. */
type Encodable = Omit<Item, 'kind'> & { readonly kind: Item['kind'] | 'GROUP' };

export function encodeItem(item: Encodable): Buffer {
  const { kind, path, mode, uid, gid, mtime, size, target, attributes = [] } = item;
  const frame = new FrameWriter(0).u8(KINDS.indexOf(kind)).u32(mode).u32(uid).u32(gid);
  frame
    .u64(BigInt(safeSeconds(mtime.sec)))
    .u32(mtime.nsec)
    .u64(BigInt(size));
  frame.u32(path.length).u32(target.length).u32(attributeBytesOf(attributes));
  frame.raw(Buffer.from(path + target, 'latin1'));
  for (const [name, value] of attributes) {
    frame.string(Buffer.from(name, 'latin1')).bytes(Buffer.from(value, 'latin1'));
  }
  return frame.payload;
}

/** As they are encoded: each has two lengths, and a NUL after its name. */
export function attributeBytesOf(attributes: readonly Attribute[] = []): number {
  return attributes.reduce((sum, [name, value]) => sum + name.length + value.length + 9, 0);
}

export function decodeAttributes(bytes: Buffer): Attribute[] | undefined {
  const reader = new FrameReader(bytes);
  const attributes: Attribute[] = [];
  for (let left = bytes.length; left > 0; left -= attributeBytesOf(attributes.slice(-1))) {
    const name = reader.latin1(left);
    if (name.indexOf('\0') !== name.length - 1 || name.length < 2) {
      throw new ProtocolError('a malformed attribute');
    }
    attributes.push([name.slice(0, -1), reader.latin1(left)]);
  }
  return attributes.length > 0 ? attributes : undefined;
}

export function encodeExtent(offset: number, length: number): Buffer {
  return new FrameWriter(0).u64(BigInt(offset)).u32(length).payload;
}

export interface Header extends Omit<Item, 'kind' | 'path' | 'target'> {
  readonly kind: Item['kind'] | 'END';
  /** Of the path, the target and the attributes, which follow. */
  readonly lengths: readonly [number, number, number];
}

export function decodeHeader(reader: FrameReader): Header {
  const kind = KINDS[reader.u8()];
  const [mode, uid, gid] = [reader.u32() & 0o7777, reader.u32(), reader.u32()];
  const mtime = { sec: safeSeconds(Number(reader.long())), nsec: reader.u32() };
  const size = Number(reader.u64());
  const lengths = [reader.u32(), reader.u32(), reader.u32()] as const;
  const isTooLong =
    Math.max(lengths[0], lengths[1]) > TRANSFERS.pathBytes || lengths[2] > TRANSFERS.attributeBytes;
  if (!kind || kind === 'GROUP' || isTooLong) {
    throw new ProtocolError('a malformed item');
  }
  return { kind, mode, uid, gid, mtime, size, lengths };
}

export function isChange({ kind }: Item): boolean {
  return kind === 'REMOVED' || kind === 'MOVE';
}

/** Whether a path is one of names alone, and so stays below the folder that it starts from. */
export function staysInside(path: string): boolean {
  return !/(^|\/)\.{0,2}(\/|$)/.test(path) && !path.includes('\0');
}
