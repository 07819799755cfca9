// How files are described as they move between a tar, a sandbox and a checkpoint.

const ZEROS = Buffer.alloc(64 << 10);

/** Paths are latin1 strings, relative to the folder that is moved. Its own is empty. */
export interface Item {
  /**
   * A LINK is a further name for an earlier item. The last two are only among a sandbox's changes to
   * its image, and in no tar: a name that has gone, and the folder `target` under a new name.
   */
  readonly kind: 'FILE' | 'DIRECTORY' | 'SYMLINK' | 'LINK' | 'FIFO' | 'REMOVED' | 'MOVE';
  readonly path: string;
  readonly mode: number;
  readonly uid: number;
  readonly gid: number;
  readonly mtime: { readonly sec: number; readonly nsec: number };
  /** Only of a file that is read. One that is written is as long as it turns out. */
  readonly size: number;
  readonly target: string;
  /** Extended attributes, sorted by name. Only checkpoints keep them. */
  readonly attributes?: readonly Attribute[] | undefined;
}

/** Both are latin1. */
export type Attribute = readonly [name: string, value: string];

/** Where a file has bytes, between its holes. */
export interface Run {
  readonly offset: number;
  readonly length: number;
}

/** The kernel takes times of 64 bits. Those that a number cannot hold become the nearest that it can. */
export function safeSeconds(seconds: number): number {
  return Math.max(Math.min(seconds, Number.MAX_SAFE_INTEGER), Number.MIN_SAFE_INTEGER);
}

/**
 * A file's item is followed by its bytes and holes, in order, which add up to its size.
 * A source that knows in advance where the bytes will be says so in `runs`.
 */
export type Piece =
  | { readonly item: Item; readonly runs?: readonly Run[] }
  | { readonly bytes: Buffer }
  | { readonly hole: number };

/** A piece of a file, with a hole as zeros. */
export function* bytesIn(piece: Piece): Generator<Buffer> {
  if ('bytes' in piece) {
    yield piece.bytes;
  }
  const hole = 'hole' in piece ? piece.hole : 0;
  for (let left = hole; left > 0; left -= ZEROS.length) {
    yield ZEROS.subarray(0, left);
  }
}
