// A client's tar, plain or gzipped, as items that are safe to make in a sandbox.
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { badInput, CallboxError, limitExceeded, messageOf } from '#errors';
import { type Item, type Piece, readEntries, type TarEntry } from '#tar';
import { TRANSFERS } from '../limits.js';
import { showPath } from './transfer.js';

/** As written, with any "./" and slash around it. Whoever takes the item checks its exact length. */
const MAX_NAME_BYTES = 2 * TRANSFERS.pathBytes;
const SHOWN_NAME_BYTES = 300;
/** Linux gives each this, whatever the system that made the tar did. */
const SYMLINK_MODE = 0o777;
const GZIP_FIRST_BYTE = 0x1f;
const GUNZIP_CHUNK_BYTES = 64 << 10;

async function* decompressed(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const rest = source[Symbol.asyncIterator]();
  const first = await rest.next();
  async function* whole(): AsyncGenerator<Buffer> {
    if (!first.done) {
      yield first.value;
      yield* { [Symbol.asyncIterator]: () => rest };
    }
  }

  const isGzip = !first.done && first.value[0] === GZIP_FIRST_BYTE;
  const gunzip = isGzip ? createGunzip({ chunkSize: GUNZIP_CHUNK_BYTES }) : undefined;
  if (gunzip) {
    // Its failure destroys `gunzip`, and so comes out of the loop.
    pipeline(whole(), gunzip).catch(() => undefined);
  }

  let size = 0;
  for await (const chunk of (gunzip as AsyncIterable<Buffer> | undefined) ?? whole()) {
    size += chunk.length;
    if (size > TRANSFERS.bytes) {
      throw limitExceeded(`An archive may have ${TRANSFERS.bytes} bytes.`);
    }
    yield chunk;
  }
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

function itemOf({ kind, name, target, uid, gid, mtime, size, ...entry }: TarEntry): Item {
  if (kind === 'DEVICE' || kind === 'UNKNOWN') {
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
  const mode = kind === 'SYMLINK' ? SYMLINK_MODE : entry.mode;
  const linked = kind === 'LINK' ? inside(target, name) : kind === 'SYMLINK' ? target : '';
  return { kind, path, mode, uid, gid, mtime, size, target: linked, attributes: entry.attributes };
}

/** An entry for the folder itself has an empty path. */
export async function* readTar(source: AsyncIterable<Buffer>): AsyncGenerator<Piece> {
  let last: string | undefined;
  const onBadMap = (error: unknown, name: string): unknown => {
    last = inside(name, name);
    return error instanceof CallboxError ? error.at(theEntry(last)) : error;
  };

  try {
    for await (const entry of readEntries(decompressed(source), { onBadMap })) {
      const item = itemOf(entry);
      last = item.path;
      yield { item };
      yield* entry.content;
    }
  } catch (error) {
    const place =
      last === undefined ? 'at its start' : `at or after the entry ${showName(last || '.')}`;
    throw error instanceof CallboxError
      ? error
      : badInput(
          `That is not a whole tar, plain or gzipped. It is damaged ${place}: ${messageOf(error)}`,
        );
  }
}
