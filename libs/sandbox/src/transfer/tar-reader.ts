// A client's tar, plain or gzipped, as items.
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract, type Header } from 'tar-stream';
import { badInput, CallboxError, limitExceeded, messageOf } from '#errors';
import { TRANSFERS } from '../limits.js';
import type { Piece } from './download.js';
import type { Item } from './items.js';
import { showPath } from './transfer.js';

const GZIP_FIRST_BYTE = 0x1f;
const SMALLEST_TAR_BYTES = 512;

const KINDS: Readonly<Record<string, Item['kind']>> = {
  file: 'FILE',
  'contiguous-file': 'FILE',
  directory: 'DIRECTORY',
  symlink: 'SYMLINK',
  link: 'LINK',
  fifo: 'FIFO',
};

type PaxHeader = Omit<Header, 'pax'> & { readonly pax?: Readonly<Record<string, string>> | null };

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
  const gunzip = isGzip ? createGunzip() : undefined;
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
  if (size < SMALLEST_TAR_BYTES) {
    throw new Error(`it has only ${size} bytes.`);
  }
}

/** The library reads a plain name as latin1, and one from an extended header as UTF-8. */
function bytesOf(text: string, isExtended: boolean): string {
  if (isExtended && text.includes('\ufffd')) {
    throw badInput(
      `${JSON.stringify(text)} is not UTF-8, which the pax format needs. Make the tar with --format=gnu.`,
    );
  }
  return isExtended ? Buffer.from(text).toString('latin1') : text;
}

function inside(path: string, entry: string): string {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  if (path.startsWith('/') || names.includes('..')) {
    throw badInput(
      `The entry ${showPath(entry)} leads out of its folder. Use relative paths with no "..".`,
    );
  }
  return names.join('/');
}

function itemOf({ name, linkname, type, pax, mode, uid, gid, mtime, size }: PaxHeader): Item {
  const path = bytesOf(name, !!pax?.path);
  const target = bytesOf(linkname ?? '', !!pax?.linkpath);
  const kind = KINDS[type ?? ''];
  if (!kind || Object.keys(pax ?? {}).some((key) => key.startsWith('GNU.sparse'))) {
    throw badInput(
      `The entry ${showPath(path)} is a device, or is stored as sparse. A tar may have plain files, folders, links and FIFOs.`,
    );
  }

  const given = Number(pax?.mtime ?? Number(mtime) / 1000);
  const seconds = Math.abs(given) < Number.MAX_SAFE_INTEGER ? given : 0;
  const sec = Math.floor(seconds);
  return {
    kind,
    path: inside(path, path),
    mode: (mode ?? 0) & 0o7777,
    uid: Number(pax?.uid ?? uid),
    gid: Number(pax?.gid ?? gid),
    mtime: { sec, nsec: Math.floor((seconds - sec) * 1e9) % 1e9 },
    size: Number.isSafeInteger(size) ? size : 0,
    target: kind === 'LINK' ? inside(target, path) : kind === 'SYMLINK' ? target : '',
  };
}

/** An entry for the folder itself is left out. */
export async function* readTar(source: AsyncIterable<Buffer>): AsyncGenerator<Piece> {
  const entries = extract({ filenameEncoding: 'latin1', allowUnknownFormat: true } as object);
  // Its failure destroys `entries`, and so comes out of the loop.
  pipeline(decompressed(source), entries as unknown as NodeJS.WritableStream).catch(
    () => undefined,
  );

  let last: string | undefined;
  try {
    for await (const entry of entries) {
      const item = itemOf(entry.header as PaxHeader);
      last = item.path;
      if (item.path !== '' || item.kind !== 'DIRECTORY') {
        yield { item };
      }
      for await (const bytes of entry as AsyncIterable<Buffer>) {
        if (item.kind === 'FILE') {
          yield { bytes };
        }
      }
    }
  } catch (error) {
    const place = last === undefined ? 'at its start' : `at or after the entry ${showPath(last)}`;
    throw error instanceof CallboxError
      ? error
      : badInput(
          `That is not a whole tar, plain or gzipped. It is damaged ${place}: ${messageOf(error)}`,
        );
  }
}
