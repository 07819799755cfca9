// Items as a tar. It is written here because the libraries take names as UTF-8, and a sandbox's names
// are any bytes.
import { buffer } from 'node:stream/consumers';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import {
  BLOCK_BYTES,
  checksumOf,
  formatTime,
  paddingOf,
  type PaxRecord,
  recordOfAttribute,
} from './fields.js';
import { bytesIn, type Item, type Piece, type Run } from './items.js';
import { RUNS_AT_ONCE } from './sparse.js';

const NAME_BYTES = 100;
const SEND_BYTES = 64 << 10;

const TYPES = { FILE: '0', LINK: '1', SYMLINK: '2', DIRECTORY: '5', FIFO: '6' } as const;
const LONG_NAME = 'L';
const LONG_TARGET = 'K';
const EXTENDED = 'x';

const MAGICS = { gnu: 'ustar  ', pax: 'ustar\x0000' };

/** Only pax has attributes, times finer than a second, and the holes of files that come with their runs. */
export type TarFormat = keyof typeof MAGICS;

type Fields = Pick<Item, 'path' | 'target' | 'size'> & Partial<Item>;

function padding(size: number): Buffer {
  return Buffer.alloc(paddingOf(size));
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
  format: TarFormat,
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
  block.write(MAGICS[format], 257);
  block.write(`${checksumOf(block).toString(8).padStart(6, '0')}\0 `, 148);
  return block;
}

function extension(format: TarFormat, type: string, text: string): Buffer[] {
  const path = format === 'gnu' ? '././@LongLink' : '././@PaxHeader';
  const header = headerOf(format, type, { path, target: '', size: text.length, mode: 0o644 });
  return text === '' ? [] : [header, Buffer.from(text, 'latin1'), padding(text.length)];
}

function gnuHeaders(item: Item): Buffer[] {
  const long = (type: string, text: string): Buffer[] =>
    text.length < NAME_BYTES ? [] : extension('gnu', type, `${text}\0`);
  return [
    ...long(LONG_TARGET, item.target),
    ...long(LONG_NAME, item.path),
    headerOf('gnu', TYPES[item.kind as keyof typeof TYPES], item),
  ];
}

/** Its length counts its own digits. */
function paxLine([key, value]: PaxRecord): string {
  const rest = ` ${key}=${value}\n`;
  const digits = String(rest.length + String(rest.length).length).length;
  return `${rest.length + digits}${rest}`;
}

function paxHeaders(item: Item, given: readonly PaxRecord[] = []): Buffer[] {
  const { path, target, mtime, attributes = [] } = item;
  const records = [...given, ...attributes.map(recordOfAttribute)];
  if (path.length > NAME_BYTES) {
    records.push(['path', path]);
  }
  if (target.length > NAME_BYTES) {
    records.push(['linkpath', target]);
  }
  if (mtime.nsec !== 0) {
    records.push(['mtime', formatTime(mtime)]);
  }
  return [
    ...extension('pax', EXTENDED, records.map(paxLine).join('')),
    headerOf('pax', TYPES[item.kind as keyof typeof TYPES], item),
  ];
}

/** GNU's form 1.0. A reader that does not know it gets the map and the bytes, under another name. */
async function sparseHeaders(
  item: Item,
  runs: readonly Run[],
  storedBytes: number,
): Promise<Buffer[]> {
  const parts = [Buffer.from(`${runs.length + 1}\n`)];
  for (let start = 0; start < runs.length; start += RUNS_AT_ONCE) {
    const some = runs.slice(start, start + RUNS_AT_ONCE);
    parts.push(Buffer.from(some.map(({ offset, length }) => `${offset}\n${length}\n`).join('')));
    await yieldToOthers();
  }
  const map = Buffer.concat([...parts, Buffer.from(`${item.size}\n0\n`)]);
  const size = map.length + paddingOf(map.length) + storedBytes;
  const path = `GNUSparseFile.0/${item.path}`.slice(0, NAME_BYTES).replace(/\/$/, '');
  const headers = paxHeaders({ ...item, path, size }, [
    ['GNU.sparse.major', '1'],
    ['GNU.sparse.minor', '0'],
    ['GNU.sparse.name', item.path],
    ['GNU.sparse.realsize', String(item.size)],
  ]);
  return [...headers, map, padding(map.length)];
}

async function* partsOf(
  pieces: AsyncIterable<Piece> | Iterable<Piece>,
  format: TarFormat,
): AsyncGenerator<Buffer> {
  let storedBytes = 0;
  let isSparse = false;

  for await (const piece of pieces) {
    if (!('item' in piece)) {
      yield* isSparse && 'hole' in piece ? [] : bytesIn(piece);
    } else if (piece.item.path !== '') {
      const { kind, path } = piece.item;
      const size = kind === 'FILE' ? piece.item.size : 0;
      const item = { ...piece.item, path: kind === 'DIRECTORY' ? `${path}/` : path, size };
      const runs = (format === 'pax' && piece.runs) || [{ offset: 0, length: size }];

      const ending = padding(storedBytes);
      storedBytes = runs.reduce((sum, { length }) => sum + length, 0);
      isSparse = storedBytes < size;
      const plainHeaders = format === 'pax' ? paxHeaders : gnuHeaders;
      const headers = isSparse ? await sparseHeaders(item, runs, storedBytes) : plainHeaders(item);
      yield Buffer.concat([ending, ...headers]);
    }
  }
  yield Buffer.concat([padding(storedBytes), Buffer.alloc(2 * BLOCK_BYTES)]);
}

/** The folder itself has no entry. */
export async function* writeTar(
  pieces: AsyncIterable<Piece> | Iterable<Piece>,
  format: TarFormat,
): AsyncGenerator<Buffer> {
  let parts: Buffer[] = [];
  let size = 0;
  for await (const part of partsOf(pieces, format)) {
    parts.push(part);
    size += part.length;
    if (size >= SEND_BYTES) {
      yield parts.length === 1 ? part : Buffer.concat(parts);
      [parts, size] = [[], 0];
    }
  }
  yield Buffer.concat(parts);
}

/** Names are text. Unless it says otherwise, it is an empty file of root's from 1970. */
export type ArchiveEntry = Partial<Omit<Item, 'path' | 'size'>> & {
  readonly name: string;
  readonly content?: Buffer | string;
};

/** A small tar in memory, the same bytes every time. */
export function makeArchive(entries: readonly ArchiveEntry[]): Promise<Buffer> {
  const latin1 = (text: string): string => Buffer.from(text).toString('latin1');
  const pieces = entries.flatMap(({ name, target = '', content = '', ...given }): Piece[] => {
    const bytes = Buffer.from(content);
    const mode = given.kind === 'DIRECTORY' ? 0o755 : 0o644;
    const defaults = { kind: 'FILE', mode, uid: 0, gid: 0, mtime: { sec: 0, nsec: 0 } } as const;
    const names = { path: latin1(name), target: latin1(target) };
    return [{ item: { ...defaults, ...given, ...names, size: bytes.length } }, { bytes }];
  });
  return buffer(writeTar(pieces, 'pax'));
}
