// Items as a tar in GNU's format. It is written here because the libraries take names as UTF-8, and a
// sandbox's names are any bytes.
import { bytesIn, type Piece } from './download.js';
import type { Item } from './items.js';

const BLOCK_BYTES = 512;
const NAME_BYTES = 100;
const SEND_BYTES = 64 << 10;

const TYPES = { END: '0', FILE: '0', LINK: '1', SYMLINK: '2', DIRECTORY: '5', FIFO: '6' } as const;
const LONG_NAME = 'L';
const LONG_TARGET = 'K';

type Fields = Pick<Item, 'path' | 'target' | 'size'> & Partial<Item>;

function padding(size: number): Buffer {
  return Buffer.alloc((BLOCK_BYTES - (size % BLOCK_BYTES)) % BLOCK_BYTES);
}

/** In octal where it fits, and otherwise in binary, which the top bit marks. */
function putNumber(block: Buffer, offset: number, width: number, value: number): void {
  if (value >= 0 && value < 8 ** (width - 1)) {
    block.write(value.toString(8).padStart(width - 1, '0'), offset);
    return;
  }
  const marked = BigInt.asUintN(8 * width, BigInt(value)) | (1n << BigInt(8 * width - 1));
  block.write(marked.toString(16), offset, 'hex');
}

function headerOf(
  type: string,
  { path, target, size, mode = 0, uid = 0, gid = 0, mtime }: Fields,
): Buffer {
  const block = Buffer.alloc(BLOCK_BYTES);
  block.write(path, 0, NAME_BYTES, 'latin1');
  putNumber(block, 100, 8, mode);
  putNumber(block, 108, 8, uid);
  putNumber(block, 116, 8, gid);
  putNumber(block, 124, 12, size);
  putNumber(block, 136, 12, mtime?.sec ?? 0);
  block.write(type, 156);
  block.write(target, 157, NAME_BYTES, 'latin1');
  block.write('ustar  ', 257);

  // The checksum counts its own field as spaces.
  const sum = block.fill(' ', 148, 156).reduce((total, byte) => total + byte, 0);
  block.write(`${sum.toString(8).padStart(6, '0')}\0`, 148);
  return block;
}

function longText(type: string, text: string): Buffer[] {
  if (text.length < NAME_BYTES) {
    return [];
  }
  const bytes = Buffer.from(`${text}\0`, 'latin1');
  return [
    headerOf(type, { path: '././@LongLink', target: '', size: bytes.length }),
    bytes,
    padding(bytes.length),
  ];
}

function headersOf(item: Item): Buffer[] {
  const path = item.kind === 'DIRECTORY' ? `${item.path}/` : item.path;
  const size = item.kind === 'FILE' ? item.size : 0;
  return [
    ...longText(LONG_TARGET, item.target),
    ...longText(LONG_NAME, path),
    headerOf(TYPES[item.kind], { ...item, path, size }),
  ];
}

async function* partsOf(pieces: AsyncIterable<Piece>): AsyncGenerator<Buffer> {
  let lastSize = 0;
  for await (const piece of pieces) {
    if (!('item' in piece)) {
      yield* bytesIn(piece);
    } else if (piece.item.path !== '') {
      yield Buffer.concat([padding(lastSize), ...headersOf(piece.item)]);
      lastSize = piece.item.kind === 'FILE' ? piece.item.size : 0;
    }
  }
  yield Buffer.concat([padding(lastSize), Buffer.alloc(2 * BLOCK_BYTES)]);
}

/** The folder itself has no entry. */
export async function* writeTar(pieces: AsyncIterable<Piece>): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  let size = 0;
  for await (const part of partsOf(pieces)) {
    parts.push(part);
    size += part.length;
    if (size >= SEND_BYTES) {
      yield parts.length === 1 ? part : Buffer.concat(parts);
      [parts, size] = [[], 0];
    }
  }
  yield Buffer.concat(parts);
}
