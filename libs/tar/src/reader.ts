// The entries of a tar, as it states them. Callers decide which names and kinds they accept.
// No library is used, because they take pax names as UTF-8, round times, and know no sparse files.
import { limitExceeded } from '#errors';
import {
  attributesIn,
  BLOCK_BYTES,
  countOf,
  paddingOf,
  parseHeader,
  parsePax,
  parseTime,
  type PaxRecord,
  type TarHeader,
  textIn,
} from './fields.js';
import { isZeros, TarInput } from './input.js';
import { type Item, type Piece, safeSeconds } from './items.js';
import { type Layout, readLayout } from './sparse.js';

const MAX_EXTENSION_BYTES = 1 << 20;

export interface TarEntry extends Layout, Omit<Item, 'kind' | 'path'> {
  readonly kind: Item['kind'] | 'DEVICE' | 'UNKNOWN';
  /** As written, so it may be absolute or have "..". */
  readonly name: string;
  /** Where in the tar the bytes of its runs begin. */
  readonly offset: number;
  /** A file's bytes and holes. What is unread when the next entry is asked for is skipped. */
  readonly content: AsyncIterable<Piece>;
}

export interface ReadOptions {
  /** Entries may follow an end mark, as when tars are joined with cat. */
  readonly allowsJoined?: boolean;
  /** Gives what to throw when the sparse map of the named file cannot be read. */
  readonly onBadMap?: (error: unknown, name: string) => unknown;
}

const KINDS: Readonly<Record<string, TarEntry['kind']>> = {
  '0': 'FILE',
  '1': 'LINK',
  '2': 'SYMLINK',
  '3': 'DEVICE',
  '4': 'DEVICE',
  '5': 'DIRECTORY',
  '6': 'FIFO',
  '7': 'FILE',
  D: 'DIRECTORY',
  S: 'FILE',
};

/** The headers that are no entries. Each gives what it says of the next one, as pax records. */
const EXTENSIONS: Readonly<Record<string, (bytes: Buffer) => PaxRecord[]>> = {
  x: parsePax,
  L: (bytes) => [['path', textIn(bytes)]],
  K: (bytes) => [['linkpath', textIn(bytes)]],
  // About the whole archive: a comment, or a volume's label.
  g: () => [],
  V: () => [],
};

interface Headers {
  readonly header: TarHeader;
  readonly mtime: Item['mtime'];
  readonly records: readonly PaxRecord[];
}

function withRecords(plain: TarHeader, records: readonly PaxRecord[]): Headers {
  const values = new Map(records.filter(([, value]) => value !== ''));
  const header = {
    ...plain,
    name: values.get('GNU.sparse.name') ?? values.get('path') ?? plain.name,
    target: values.get('linkpath') ?? plain.target,
    size: countOf(values.get('size') ?? plain.size),
    uid: countOf(values.get('uid') ?? plain.uid),
    gid: countOf(values.get('gid') ?? plain.gid),
  };
  if ((header.name + header.target).includes('\0')) {
    throw new Error('a name has a NUL in it.');
  }
  const time = values.get('mtime');
  const { sec, nsec } = time ? parseTime(time) : { sec: plain.seconds, nsec: 0 };
  return { header, records, mtime: { sec: safeSeconds(sec), nsec } };
}

/** Undefined at the end. Without an end mark, or with more after it, entries may have been lost. */
async function readHeaders(input: TarInput, allowsJoined: boolean): Promise<Headers | undefined> {
  if (!(await input.hasMore())) {
    throw new Error(allowsJoined ? 'its end is missing.' : 'it is cut short.');
  }
  let block = await input.take(BLOCK_BYTES);
  if (allowsJoined && isZeros(block) && (await input.skipZeros())) {
    block = await input.take(BLOCK_BYTES);
  }

  let records: PaxRecord[] = [];
  for (let extensionBytes = 0; !isZeros(block); block = await input.take(BLOCK_BYTES)) {
    const header = parseHeader(block);
    const parse = EXTENSIONS[header.type];
    if (!parse) {
      return withRecords(header, records);
    }

    extensionBytes += BLOCK_BYTES + header.size;
    if (extensionBytes > MAX_EXTENSION_BYTES) {
      throw limitExceeded(`An entry's headers may have ${MAX_EXTENSION_BYTES} bytes.`);
    }
    records = records.concat(parse(await input.take(header.size)));
    await input.skip(paddingOf(header.size));
  }
  if (await input.skipZeros()) {
    throw new Error('there is more after the mark of its end.');
  }
  return undefined;
}

async function* contentOf(input: TarInput, { size, runs }: Layout): AsyncGenerator<Piece> {
  let position = 0;
  for (const { offset, length } of [...runs, { offset: size, length: 0 }]) {
    if (offset > position) {
      yield { hole: offset - position };
    }
    for (position = offset; position < offset + length;) {
      const bytes = await input.takeSome(offset + length - position);
      position += bytes.length;
      yield { bytes };
    }
  }
}

/** An error that is no CallboxError, and not the source's own, says how the tar is damaged. */
export async function* readEntries(
  source: AsyncIterable<Buffer>,
  { allowsJoined = false, onBadMap = (error) => error }: ReadOptions = {},
): AsyncGenerator<TarEntry> {
  const input = new TarInput(source);
  try {
    for (let headers; (headers = await readHeaders(input, allowsJoined));) {
      const { header, records, mtime } = headers;
      const { type, name, target, mode, uid, gid } = header;
      // The oldest format has no type for a folder.
      const kind = type === '0' && name.endsWith('/') ? 'DIRECTORY' : (KINDS[type] ?? 'UNKNOWN');
      const layout =
        kind === 'FILE'
          ? await readLayout(input, header, records).catch((error: unknown) => {
              throw onBadMap(error, name);
            })
          : { size: 0, runs: [] };

      const offset = input.position;
      // A folder of an incremental tar is followed by a list of its names.
      const stored =
        type === 'D' || kind === 'UNKNOWN'
          ? header.size
          : layout.runs.reduce((sum, { length }) => sum + length, 0);
      const content = contentOf(input, layout);
      const attributes = attributesIn(records);
      yield { kind, name, target, mode, uid, gid, mtime, attributes, ...layout, offset, content };
      await input.skip(offset + stored + paddingOf(stored) - input.position);
    }
  } finally {
    input.close();
  }
}
