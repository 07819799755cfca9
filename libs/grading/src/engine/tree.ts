// Files held outside any sandbox: what a build starts from and leaves, and so what each test starts from.
import { limitExceeded } from '#errors';
import { download, resetWork, type Sandbox, uploadPieces } from '#sandbox';
import type { Item, Piece } from '#tar';

export const WORK = '/work';

export const STUDENT = 1000;
export const INSTRUCTOR = 0;

/** Anyone may add a name to such a folder, and only its owner may take it away. */
const SHARED_FOLDER_MODE = 0o1777;

/** For what a build or a test leaves in /work. */
export const MAX_WORK_BYTES = 192 << 20;

const MAX_ITEMS = 20_000;
const PAGE_BYTES = 4096;

/** So that what a build writes is newer, whatever the clock of its host says. */
const AGE_SECONDS = 3600;

export interface TreeNode {
  readonly item: Item;
  readonly content: readonly Exclude<Piece, { item: Item }>[];
}

export interface NewFile {
  readonly path: string;
  readonly data: Buffer;
  readonly mode: number;
  readonly isProtected?: boolean | undefined;
}

export function rawPath(path: string): string {
  return Buffer.from(path).toString('latin1');
}

export function textOfPath(raw: string): string {
  return Buffer.from(raw, 'latin1').toString();
}

export function bytesOfNode({ content }: TreeNode): Buffer {
  return Buffer.concat(
    content.map((part) => ('bytes' in part ? part.bytes : Buffer.alloc(part.hole))),
  );
}

/** Immutable: adding files returns a new tree. */
export class Tree {
  /** By their paths, as latin1 strings. */
  constructor(
    readonly nodes: ReadonlyMap<string, TreeNode> = new Map(),
    private readonly sec: number = Math.floor(Date.now() / 1000) - AGE_SECONDS,
  ) {}

  /** Everything in it is the student's, and a hard link becomes a copy. What the image has in /work, every sandbox has. */
  static async read(sandbox: Sandbox, root: string, mostBytes: number): Promise<Tree> {
    const nodes = new Map<string, TreeNode>();
    let content: TreeNode['content'][number][] = [];
    let bytes = 0;

    for await (const piece of download(sandbox, {
      root,
      isTree: true,
      skipsImage: root === WORK,
    })) {
      if (!('item' in piece)) {
        content.push('bytes' in piece ? { bytes: Buffer.from(piece.bytes) } : piece);
        continue;
      }
      const { path, kind, target } = piece.item;
      const original = (kind === 'LINK' && nodes.get(target)) || {
        item: piece.item,
        content: (content = []),
      };
      bytes += original.item.size;
      if (bytes > mostBytes || nodes.size > MAX_ITEMS) {
        throw limitExceeded(`${root} has more than ${MAX_ITEMS} files, or ${mostBytes} bytes.`);
      }
      nodes.set(path, {
        ...original,
        item: { ...original.item, path, uid: STUDENT, gid: STUDENT },
      });
    }
    nodes.delete('');
    return new Tree(nodes);
  }

  /** The disk space that it takes. */
  get megabytes(): number {
    return Math.ceil(
      [...this.nodes.values()].reduce((sum, { item }) => sum + item.size + PAGE_BYTES, 0) / 2 ** 20,
    );
  }

  get hasProtected(): boolean {
    return [...this.nodes.values()].some(({ item }) => item.uid === INSTRUCTOR);
  }

  withFiles(files: readonly NewFile[]): Tree {
    return this.withNodes(
      files.map(({ path, data, mode, isProtected }) => ({
        item: this.itemOf(
          'FILE',
          rawPath(path),
          mode,
          isProtected ? INSTRUCTOR : STUDENT,
          data.length,
        ),
        content: [{ bytes: data }],
      })),
    );
  }

  withFolder(path: string): Tree {
    return this.withNodes([
      { item: this.itemOf('DIRECTORY', rawPath(path), 0o755, STUDENT, 0), content: [] },
    ]);
  }

  /** The same files, all older than any that is added later, so that make rebuilds what depends on those. */
  aged(): Tree {
    const older = ({ item, content }: TreeNode): TreeNode => ({
      item: { ...item, mtime: { ...item.mtime, sec: item.mtime.sec - 2 * AGE_SECONDS } },
      content,
    });
    return new Tree(new Map([...this.nodes].map(([path, node]) => [path, older(node)])), this.sec);
  }

  /** Each node replaces whatever conflicts with it: a folder at its path, or a file or link at a parent's. */
  withNodes(added: Iterable<TreeNode>): Tree {
    const nodes = new Map(this.nodes);
    for (const node of added) {
      const { path, uid, kind } = node.item;
      for (let end = path.indexOf('/'); end > 0; end = path.indexOf('/', end + 1)) {
        const folder = path.slice(0, end);
        if (nodes.get(folder)?.item.kind !== 'DIRECTORY' || uid === INSTRUCTOR) {
          const mode = uid === INSTRUCTOR ? SHARED_FOLDER_MODE : 0o755;
          nodes.set(folder, { item: this.itemOf('DIRECTORY', folder, mode, uid, 0), content: [] });
        }
      }
      if (nodes.get(path)?.item.kind === 'DIRECTORY' && kind !== 'DIRECTORY') {
        [...nodes.keys()]
          .filter((each) => each.startsWith(`${path}/`))
          .forEach((each) => nodes.delete(each));
      }
      nodes.set(path, node);
    }
    return new Tree(nodes, this.sec);
  }

  without(isLeftOut: (path: string) => boolean): Tree {
    return new Tree(new Map([...this.nodes].filter(([path]) => !isLeftOut(path))), this.sec);
  }

  /** Writes the tree to /work, and sets that folder's owner. Rejects if a used sandbox cannot be reset. */
  writeWork(sandbox: Sandbox, wasUsed: boolean): Promise<void> {
    const [owner, mode] = this.hasProtected ? [INSTRUCTOR, SHARED_FOLDER_MODE] : [STUDENT, 0o755];
    return sandbox.uid === INSTRUCTOR
      ? resetWork(sandbox, { owner, mode, wasUsed }, this.piecesFor(sandbox))
      : this.write(sandbox, WORK);
  }

  write(sandbox: Sandbox, root: string): Promise<void> {
    return uploadPieces(sandbox, root, this.piecesFor(sandbox));
  }

  /** Unless the sandbox is the instructor's, everything becomes its user's. */
  private piecesFor({ uid, gid }: Sandbox): Piece[] {
    return [...this.nodes.values()].flatMap(({ item, content }) => [
      { item: uid === INSTRUCTOR ? item : { ...item, uid, gid } },
      ...content,
    ]);
  }

  private itemOf(
    kind: Item['kind'],
    path: string,
    mode: number,
    owner: number,
    size: number,
  ): Item {
    return {
      kind,
      path,
      mode,
      uid: owner,
      gid: owner,
      mtime: { sec: this.sec, nsec: 0 },
      size,
      target: '',
    };
  }
}
