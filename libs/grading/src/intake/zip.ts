// yauzl reads a zip's directory. The data is read here, so that one bad entry spoils no other, its
// checksum is checked, and a few numbers are all that stays in memory for it.
import { isUtf8 } from 'node:buffer';
import { constants } from 'node:fs';
import { promisify } from 'node:util';
import { crc32, inflateRaw } from 'node:zlib';
import yauzl from 'yauzl';
import { tooLarge, tooMany } from './limits.js';
import { type Content, folderEntry, type Node, type Source, treeOf } from './tree.js';
import { damaged, Unreadable } from './wording.js';

const STORED = 0;
const DEFLATED = 8;
const LOCAL_HEADER_BYTES = 30;
const UTF8_FLAG = 0x800;
const UNICODE_PATH_FIELD = 0x7075;
const SYSTEMS_WITH_MODES = [3, 19];
const MAX_LINK_BYTES = 4096;

interface Stored {
  readonly offset: number;
  readonly packedSize: number;
  readonly size: number;
  readonly method: number;
  readonly checksum: number;
  readonly isEncrypted: boolean;
}

class DirectoryReader extends yauzl.RandomAccessReader {
  constructor(private readonly source: Source) {
    super();
  }

  override read(
    buffer: Buffer,
    offset: number,
    length: number,
    position: number,
    callback: (error: Error | null, count?: number) => void,
  ): void {
    this.source
      .read(position, length)
      .then((data) => callback(null, data.copy(buffer, offset)))
      .catch(callback);
  }
}

export async function listZip(source: Source, maxEntries: number): Promise<Node[]> {
  const entries: Node[] = [];
  try {
    const zip = await yauzl.fromRandomAccessReaderPromise(
      new DirectoryReader(source),
      source.size,
      { decodeStrings: false, validateEntrySizes: false },
    );
    if (zip.entryCount > maxEntries) {
      throw tooMany(maxEntries);
    }
    for await (const entry of zip.eachEntry()) {
      entries.push(nodeOf(source, entry));
    }
  } catch (error) {
    throw error instanceof Unreadable ? error : explain(error as Error);
  }
  return treeOf(entries);
}

function explain({ message }: Error): Unreadable {
  if (message.includes('encryption')) {
    return encrypted();
  }
  return damaged(message.includes('signature not found') ? 'its end is missing' : message);
}

function encrypted(): Unreadable {
  return new Unreadable('it is encrypted, and has to be sent without a password');
}

function nodeOf(source: Source, entry: yauzl.Entry): Node {
  // macOS and Info-ZIP write UTF-8 without saying so.
  const flags = isUtf8(entry.fileNameRaw) ? UTF8_FLAG : 0;
  const name = yauzl.getFileNameLowLevel(flags, entry.fileNameRaw, entry.extraFields, true);
  const isGuessed = flags === 0 && !entry.extraFields.some(({ id }) => id === UNICODE_PATH_FIELD);

  const hasMode = SYSTEMS_WITH_MODES.includes(entry.versionMadeBy >> 8);
  const mode = hasMode ? entry.externalFileAttributes >>> 16 : 0;
  if ((mode & constants.S_IFMT) === constants.S_IFDIR) {
    return folderEntry(name);
  }

  const stored = {
    offset: entry.relativeOffsetOfLocalHeader,
    packedSize: entry.compressedSize,
    size: entry.uncompressedSize,
    method: entry.compressionMethod,
    checksum: entry.crc32,
    isEncrypted: entry.isEncrypted(),
  };
  return {
    name,
    content: contentOf(source, stored, mode),
    quirk: isGuessed ? 'code page' : undefined,
  };
}

function contentOf(source: Source, stored: Stored, mode: number): Content {
  if ((mode & constants.S_IFMT) === constants.S_IFLNK) {
    return {
      kind: 'link',
      isPacked: true,
      target: async () => (await readData(source, stored, MAX_LINK_BYTES)).toString(),
    };
  }
  return {
    kind: 'file',
    read: async (limit) => ({
      data: await readData(source, stored, limit),
      mode: mode & 0o777 || undefined,
    }),
  };
}

async function readData(source: Source, stored: Stored, limit: number): Promise<Buffer> {
  if (stored.isEncrypted) {
    throw encrypted();
  }
  if (stored.method !== STORED && stored.method !== DEFLATED) {
    throw new Unreadable(
      `it is compressed by zip's method ${stored.method}, and only the usual one, deflate, is unpacked`,
    );
  }
  if (stored.size > limit) {
    throw tooLarge();
  }
  // Deflate never grows data by this much. Without the check, every entry could claim the whole zip.
  if (stored.packedSize > stored.size * 2 + 1024 || stored.offset > source.size) {
    throw damaged('its directory is wrong');
  }

  const header = await source.read(stored.offset, LOCAL_HEADER_BYTES);
  if (header.length < LOCAL_HEADER_BYTES || header.toString('latin1', 0, 4) !== 'PK\x03\x04') {
    throw damaged('an entry has no header');
  }
  const start = stored.offset + header.length + header.readUInt16LE(26) + header.readUInt16LE(28);
  const packed = await source.read(start, stored.packedSize);

  const isPlain = stored.method === STORED || packed.length === 0;
  const data = isPlain ? packed : await inflate(packed, stored.size);
  if (data.length !== stored.size || crc32(data) !== stored.checksum) {
    throw damaged('a checksum is wrong');
  }
  return data;
}

async function inflate(packed: Buffer, size: number): Promise<Buffer> {
  try {
    return await promisify(inflateRaw)(packed, { maxOutputLength: size + 1 });
  } catch (error) {
    const isLarger = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    throw damaged(isLarger ? 'an entry is larger than it claims' : error);
  }
}
