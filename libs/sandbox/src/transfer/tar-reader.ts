// A client's tar as items. It is read here because the libraries take pax names as UTF-8, round times,
// and know no sparse files.
import { badInput, CallboxError, limitExceeded, messageOf } from '#errors';
import { TRANSFERS } from '../limits.js';
import type { Piece } from './download.js';
import { type Item, safeSeconds } from './items.js';
import {
  BLOCK_BYTES,
  countOf,
  paddingOf,
  parseHeader,
  parsePax,
  parseTime,
  type PaxRecord,
  type TarHeader,
  textIn,
} from './tar-fields.js';
import { isZeros, TarInput } from './tar-input.js';
import { type Layout, readLayout } from './tar-sparse.js';
import { showPath } from './transfer.js';

const MAX_EXTENSION_BYTES = 1 << 20;
/** As written, with any "./" and slash around it. Whoever takes the item checks its exact length. */
const MAX_NAME_BYTES = 2 * TRANSFERS.pathBytes;
const SHOWN_NAME_BYTES = 300;
/** Linux gives each this, whatever the system that made the tar did. */
const SYMLINK_MODE = 0o777;

const KINDS: Readonly<Record<string, Item['kind']>> = {
  '0': 'FILE',
  '1': 'LINK',
  '2': 'SYMLINK',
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

interface TarEntry {
  readonly header: TarHeader;
  readonly mtime: Item['mtime'];
  readonly records: readonly PaxRecord[];
}

function showName(path: string): string {
  return showPath(path.slice(0, SHOWN_NAME_BYTES)) + (path.length > SHOWN_NAME_BYTES ? '...' : '');
}

/** For the start of a message. */
export function theEntry(path: string): string {
  return `The entry ${showName(path)}`;
}

function inside(path: string, entry: string): string {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  if (path.startsWith('/') || names.includes('..')) {
    throw badInput(`${theEntry(entry)} leads out of its folder. Use relative paths with no "..".`);
  }
  return names.join('/');
}

function withRecords(plain: TarHeader, records: readonly PaxRecord[]): TarEntry {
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

/** Nothing at the end. Without the mark of that, or with more after it, entries may have been lost. */
async function readEntry(input: TarInput): Promise<TarEntry | undefined> {
  let records: PaxRecord[] = [];
  for (let extensionBytes = 0; ;) {
    const block = await input.take(BLOCK_BYTES);
    if (isZeros(block)) {
      break;
    }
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

  while (await input.hasMore()) {
    if (!isZeros(await input.takeSome(Infinity))) {
      throw new Error('there is more after the mark of its end.');
    }
  }
  return undefined;
}

function itemOf({ header, mtime }: TarEntry): Item {
  const { type, name, target, uid, gid } = header;
  // The oldest format has no type for a folder.
  const kind = type === '0' && name.endsWith('/') ? 'DIRECTORY' : KINDS[type];
  if (!kind) {
    throw badInput(
      `${theEntry(name)} is a device, or of an unknown type. A tar may have plain files, folders, links and FIFOs.`,
    );
  }
  if (Math.max(name.length, target.length) > MAX_NAME_BYTES) {
    throw limitExceeded(
      `${theEntry(name)} has a path or target of more than ${TRANSFERS.pathBytes} bytes.`,
    );
  }
  // Python's tarfile calls the folder itself "/" when it is added with an empty name.
  const path = kind === 'DIRECTORY' && name === '/' ? '' : inside(name, name);
  const mode = kind === 'SYMLINK' ? SYMLINK_MODE : header.mode;
  const linked = kind === 'LINK' ? inside(target, name) : kind === 'SYMLINK' ? target : '';
  return { kind, path, mode, uid, gid, mtime, size: 0, target: linked };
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

/** An entry for the folder itself has an empty path. */
export async function* readTar(source: AsyncIterable<Buffer>): AsyncGenerator<Piece> {
  const input = new TarInput(source);
  let last: string | undefined;
  try {
    for (let entry; (entry = await readEntry(input));) {
      const { header, records } = entry;
      const item = itemOf(entry);
      last = item.path;
      if (item.kind !== 'FILE') {
        yield { item };
        // A folder of an incremental tar is followed by a list of its names.
        await input.skip(header.type === 'D' ? header.size + paddingOf(header.size) : 0);
        continue;
      }

      const layout = await readLayout(input, header, records).catch((error: unknown) => {
        throw error instanceof CallboxError ? error.at(theEntry(item.path)) : error;
      });
      yield { item: { ...item, size: layout.size } };
      yield* contentOf(input, layout);
      await input.skip(paddingOf(header.size));
    }
  } catch (error) {
    const place =
      last === undefined ? 'at its start' : `at or after the entry ${showName(last || '.')}`;
    throw error instanceof CallboxError
      ? error
      : badInput(
          `That is not a whole tar, plain or gzipped. It is damaged ${place}: ${messageOf(error)}`,
        );
  } finally {
    input.close();
  }
}
