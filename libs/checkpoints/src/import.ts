// A client's tar as the pieces of a checkpoint. Whatever could not be made in a sandbox is refused
// here, so that every checkpoint can be started from.
import { badInput, type CallboxError } from '#errors';
import { mountOf, RANGES, readTar, showPath, theEntry, WORK, WRITABLE_ROOTS } from '#sandbox';
import type { Item } from '#tar';
import { keptAttributes, problemWithAttributes } from './attributes.js';
import { CHECKPOINTS } from './limits.js';
import { PathIndex } from './path-index.js';
import type { WrittenPiece } from './writer.js';

const NAME_BYTES = 255;
const DEFAULT_ID = 1000;

export interface ImportOptions {
  /** Where the tar's own folder goes: absolute, and latin1. */
  readonly folder: string;
  /** In place of those of the entries. */
  readonly uid?: number | undefined;
  readonly gid?: number | undefined;
}

function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf('/'), 0));
}

/** The paths so far. */
class Tree {
  /** The writer refuses more entries than this, before the next is noted. */
  private readonly paths = new PathIndex(CHECKPOINTS.entries + WRITABLE_ROOTS.length + 1);
  private readonly folders = new Uint8Array(CHECKPOINTS.entries + WRITABLE_ROOTS.length + 1);
  private readonly now = { sec: Math.floor(Date.now() / 1000), nsec: 0 };

  constructor(private readonly options: ImportOptions) {}

  /** The entry in its place, after the folders above it that the tar has not listed. */
  *place(given: Item): Generator<WrittenPiece> {
    const refusal = (problem: string): CallboxError =>
      badInput(`${theEntry(given.path || '.')} ${problem}.`);
    const item = this.moved(given);
    const { kind, path } = item;
    const root = mountOf(path);

    if (!root) {
      if (kind === 'DIRECTORY' && (path === '' || path === 'dev')) {
        return;
      }
      throw refusal(
        'is outside work, tmp and dev/shm, which are the folders of a checkpoint. To put the tar below one, add ?path=/work',
      );
    }
    const problem = this.problemWith(item, root) ?? problemWithAttributes(item);
    if (problem) {
      throw refusal(problem);
    }

    const missing: string[] = [];
    let above = parentOf(path);
    for (
      ;
      above.length >= root.length - 1 && this.isFolder(above) === undefined;
      above = parentOf(above)
    ) {
      missing.push(above);
    }
    if (this.isFolder(above) === false) {
      throw refusal(`passes through ${showPath(above)}, which is a link or a file`);
    }
    for (const folder of missing.reverse()) {
      yield this.note(this.folderAt(folder, item));
    }
    // That is how tar lists a file that it was given twice.
    if (kind !== 'LINK' || item.target !== path) {
      yield this.note(item);
    }
  }

  *missingMounts(): Generator<WrittenPiece> {
    const { uid = DEFAULT_ID, gid = DEFAULT_ID } = this.options;
    for (const root of WRITABLE_ROOTS.filter(
      (each) => this.isFolder(each.slice(1)) === undefined,
    )) {
      yield this.note(this.folderAt(root.slice(1), { uid, gid }));
    }
  }

  private moved(item: Item): Item {
    const { folder, uid = item.uid, gid = item.gid } = this.options;
    const fromTop = (path: string): string => [folder.slice(1), path].filter(Boolean).join('/');
    const target = item.kind === 'LINK' ? fromTop(item.target) : item.target;
    return {
      ...item,
      path: fromTop(item.path),
      target,
      uid,
      gid,
      attributes: keptAttributes(item),
    };
  }

  private problemWith({ kind, path, target, uid, gid }: Item, root: string): string | undefined {
    const wasFolder = `/${path}` === root || this.isFolder(path);
    if (wasFolder !== undefined && wasFolder !== (kind === 'DIRECTORY')) {
      return 'is both a folder and something else';
    }
    if (path.split('/').some((name) => name.length > NAME_BYTES)) {
      return `has a name of more than ${NAME_BYTES} bytes`;
    }
    if (Math.max(uid, gid) > RANGES.id.most) {
      return `belongs to ${uid}:${gid}, and a sandbox's ids go up to ${RANGES.id.most}. Add ?uid=${DEFAULT_ID}&gid=${DEFAULT_ID}`;
    }
    if (kind === 'LINK' && (this.isFolder(target) !== false || mountOf(target) !== root)) {
      return `is a hard link to ${showPath(target)}, which is no earlier file below ${root}`;
    }
    return kind === 'SYMLINK' && target === '' ? 'is a symbolic link to nothing' : undefined;
  }

  /** A mount is as in a new sandbox. Another folder belongs to the owner of what it is made for. */
  private folderAt(path: string, { uid, gid }: Pick<Item, 'uid' | 'gid'>): Item {
    const isShared = WRITABLE_ROOTS.includes(`/${path}`) && `/${path}` !== WORK;
    const rights = isShared ? { mode: 0o1777, uid: 0, gid: 0 } : { mode: 0o755, uid, gid };
    return { kind: 'DIRECTORY', path, ...rights, mtime: this.now, size: 0, target: '' };
  }

  private note(item: Item): WrittenPiece {
    const { size } = this.paths;
    const number = this.paths.add(item.path);
    this.folders[number] = Number(item.kind === 'DIRECTORY');
    return { item, isRepeat: number < size };
  }

  /** Undefined for a path that has had no entry. */
  private isFolder(path: string): boolean | undefined {
    const number = this.paths.find(path);
    return number < 0 ? undefined : this.folders[number] === 1;
  }
}

export async function* piecesOfTar(
  tar: AsyncIterable<Buffer>,
  options: ImportOptions,
): AsyncGenerator<WrittenPiece> {
  if (
    options.folder !== '/' &&
    (!mountOf(options.folder.slice(1)) || /\/\.\.(\/|$)/.test(options.folder))
  ) {
    throw badInput('path is "/", or a folder at or below /work, /tmp or /dev/shm with no "..".');
  }

  const tree = new Tree(options);
  for await (const piece of readTar(tar)) {
    if ('item' in piece) {
      yield* tree.place(piece.item);
    } else {
      yield piece;
    }
  }
  yield* tree.missingMounts();
}
