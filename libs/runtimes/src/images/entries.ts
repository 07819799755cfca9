// Reads the tar of a root, and refuses what no runtime should be given.
import { badInput, CallboxError, limitExceeded, messageOf } from '#errors';
import { type Piece, readEntries as readTarEntries, type TarEntry } from '#tar';
import type { Progress } from './image.js';
import { Layout, type Node, type Destination, refuseEntry } from './layout.js';

const MAX_ENTRIES = 2_000_000;

const MAX_GIB = 64;

const MAX_PATH_BYTES = 4095;

/** The runtimes mount over these, and would follow a link. */
export const MOUNT_POINTS = ['dev', 'proc', 'sys', 'tmp', 'work'];

interface Facts extends Destination {
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly mtime: Date;
}

export type Entry = Facts &
  (
    | { readonly kind: 'folder' }
    | { readonly kind: 'file'; readonly content: AsyncIterable<Piece> }
    | { readonly kind: 'symlink' | 'hardLink'; readonly target: string }
  );

/** Undefined for a device or a FIFO. */
function placeEntry(layout: Layout, entry: TarEntry): Entry | undefined {
  const { name, target, mode, uid, gid, size, runs, content } = entry;
  if (Math.max(name.length, target.length) > MAX_PATH_BYTES) {
    throw refuseEntry(name.slice(0, 100), 'has a name or target that Linux does not allow');
  }
  const mtime = new Date(entry.mtime.sec * 1000);
  const add = (node: Node): Facts => ({ ...layout.add(name, node), mode, uid, gid, mtime });

  const isSparse = size > 0 && runs[0]?.length !== size;
  switch (isSparse ? undefined : entry.kind) {
    case 'DIRECTORY':
      return { ...add({ kind: 'folder' }), kind: 'folder' };
    case 'FILE':
      return { ...add({ kind: 'file' }), kind: 'file', content };
    case 'SYMLINK':
      return { ...add({ kind: 'symlink', target }), kind: 'symlink', target };
    case 'LINK': {
      const { path } = layout.locate(target);
      const original = layout.at(path);
      if (original === undefined || original.kind === 'folder') {
        throw refuseEntry(name, 'is a hard link to something that is not a file of the archive');
      }
      return { ...add(original), kind: 'hardLink', target: path };
    }
    case 'DEVICE':
    case 'FIFO':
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
  const layout = new Layout();
  let bytes = 0;
  try {
    for await (const stated of readTarEntries(archive, { allowsJoined: true })) {
      const entry = placeEntry(layout, stated);
      bytes += stated.size;
      if (layout.size > MAX_ENTRIES || bytes > MAX_GIB * 2 ** 30) {
        throw limitExceeded(`An image holds at most ${MAX_ENTRIES} entries and ${MAX_GIB} GiB.`);
      }

      if (entry) {
        await take(entry);
      }
      progress.count(layout.size, bytes);
    }
  } catch (error) {
    const isExplained = error instanceof CallboxError || Object.hasOwn(error as object, 'syscall');
    const reason = messageOf(error)
      .replace(/\.$/, '')
      .replace(/^./, (first) => first.toUpperCase());
    throw isExplained ? error : badInput(`This is not a whole tar archive. ${reason}.`);
  }

  checkWhole(layout, progress);
  return { bytes, layout };
}
