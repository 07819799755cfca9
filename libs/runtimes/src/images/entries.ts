// Reads the tar of a root, and refuses what no runtime should be given.
import { Readable } from 'node:stream';
import { extract, type Header } from 'tar-stream';
import { badInput, CallboxError, limitExceeded, messageOf } from '#errors';
import type { Progress } from './image.js';
import { Layout, type Node, type Place, refuseEntry } from './layout.js';

const MAX_ENTRIES = 2_000_000;

const MAX_GIB = 64;

const MAX_PATH_BYTES = 4095;

const END_MARK = Buffer.alloc(512);

/** The runtimes mount over these, and would follow a link. */
export const MOUNT_POINTS = ['dev', 'proc', 'sys', 'tmp', 'work'];

interface Facts extends Place {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly mtime: Date;
}

export type Entry = Facts &
  (
    | { readonly kind: 'folder' }
    | { readonly kind: 'file'; readonly content: AsyncIterable<unknown> }
    | { readonly kind: 'symlink' | 'hardLink'; readonly target: string }
  );

type Extensions = Readonly<Record<string, string | undefined>>;

/** tar-stream takes an archive that stops between two entries for a whole one. */
async function* requireEndMark(archive: AsyncIterable<Buffer>): AsyncIterable<Buffer> {
  let tail = Buffer.alloc(0);
  for await (const chunk of archive) {
    tail = Buffer.concat([tail, chunk.subarray(-END_MARK.length)]).subarray(-END_MARK.length);
    yield chunk;
  }
  if (!tail.equals(END_MARK)) {
    throw new Error('Its end is missing');
  }
}

/** Extended headers have been decoded as UTF-8, and plain ones byte by byte. */
function bytesOf(extended: string | undefined, plain: string | null | undefined): string {
  const bytes = extended ? Buffer.from(extended).toString('latin1') : (plain ?? '');
  if (bytes.length > MAX_PATH_BYTES || bytes.includes('\0')) {
    throw refuseEntry(bytes.slice(0, 100), 'has a name or target that Linux does not allow');
  }
  return bytes;
}

/** Undefined for a device or a FIFO. */
function place(layout: Layout, header: Header, content: AsyncIterable<unknown>): Entry | undefined {
  const pax = (header.pax ?? {}) as Extensions;
  const name = bytesOf(pax.path, header.name);
  const target = bytesOf(pax.linkpath, header.linkname);
  const add = (node: Node): Facts => ({
    ...layout.add(name, node),
    mode: header.mode & 0o7777,
    uid: Number(pax.uid ?? header.uid),
    gid: Number(pax.gid ?? header.gid),
    mtime: header.mtime,
  });

  const isSparse = Object.keys(pax).some((key) => key.startsWith('GNU.sparse.'));
  switch (isSparse ? undefined : header.type) {
    case 'directory':
      return { ...add({ kind: 'folder' }), kind: 'folder' };
    case 'file':
    case 'contiguous-file':
      return { ...add({ kind: 'file' }), kind: 'file', content };
    case 'symlink':
      return { ...add({ kind: 'symlink', target }), kind: 'symlink', target };
    case 'link': {
      const { path } = layout.locate(target);
      const original = layout.at(path);
      if (original === undefined || original.kind === 'folder') {
        throw refuseEntry(name, 'is a hard link to something that is not a file of the archive');
      }
      return { ...add(original), kind: 'hardLink', target: path };
    }
    case 'character-device':
    case 'block-device':
    case 'fifo':
      layout.locate(name);
      return undefined;
    default:
      throw refuseEntry(name, 'is sparse, or of an unknown type: make the tar without --sparse');
  }
}

function checkWhole(layout: Layout, progress: Progress): void {
  if (layout.size === 0) {
    throw badInput('The root is empty. Nothing was imported.');
  }
  if (layout.at('manifest.json') && (layout.at('repositories') ?? layout.at('oci-layout'))) {
    throw badInput(
      'This holds the layers of a saved Docker image, and not a root. Give it to "docker load", ' +
        'and for the native runtime then import it with --from-docker.',
    );
  }

  for (const name of MOUNT_POINTS) {
    if ((layout.at(name)?.kind ?? 'folder') !== 'folder') {
      throw refuseEntry(name, 'must be a folder, since every sandbox has a mount there');
    }
  }
  if (!layout.at('bin') && !layout.at('usr')) {
    progress.warn('The root has neither /bin nor /usr. Is it one folder further down?');
  }
}

/** Calls `take` for each entry in turn. Resolves with the size of all files, and what went where. */
export async function readEntries(
  archive: AsyncIterable<Buffer>,
  progress: Progress,
  take: (entry: Entry) => Promise<void> | void,
): Promise<{ bytes: number; layout: Layout }> {
  const source = Readable.from(requireEndMark(archive), { objectMode: false });
  const reader = extract({ filenameEncoding: 'latin1' } as Parameters<typeof extract>[0]);
  source.on('error', (error) => reader.destroy(error));
  source.pipe(reader as unknown as NodeJS.WritableStream);

  const layout = new Layout();
  let bytes = 0;
  try {
    for await (const content of reader) {
      const entry = place(layout, content.header, content);
      bytes += content.header.size;
      if (layout.size > MAX_ENTRIES || bytes > MAX_GIB * 2 ** 30) {
        throw limitExceeded(`An image holds at most ${MAX_ENTRIES} entries and ${MAX_GIB} GiB.`);
      }

      if (entry) {
        await take(entry);
      }
      content.resume();
      progress.count(layout.size, bytes);
    }
  } catch (error) {
    const isExplained = error instanceof CallboxError || Object.hasOwn(error as object, 'syscall');
    const reason = messageOf(error).replace(/\. Maybe.*/, '');
    throw isExplained ? error : badInput(`This is not a whole tar archive. ${reason}.`);
  } finally {
    source.destroy();
  }

  checkWhole(layout, progress);
  return { bytes, layout };
}
