// What differs between two checkpoints, in the types that a call's `changes` has. It is found from
// the manifests alone. Content is read only where `sha256` or `content` is selected.
import { createHash } from 'node:crypto';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { Change, type Detail, Entry, SCAN } from '#sandbox';
import type { CheckpointRecord, Checkpoints } from '#store';
import { Data } from '#syscalls';
import { bytesIn, type Item } from '#tar';
import { type Chunk, type ManifestEntry, readManifest } from './manifest.js';
import { oneByOne, readPieces } from './reader.js';

const PATHS_AT_ONCE = 5000;
const HASHED_AT_ONCE_BYTES = 4 << 20;

export interface CompareOptions {
  /** Absolute, and latin1. */
  readonly root: string;
  readonly maxEntries: number;
  readonly before: Detail;
  readonly after: Detail;
}

export interface Comparison {
  readonly changes: readonly Change[];
  readonly truncated: boolean;
}

/** A file, which several paths may name. */
interface Inode {
  readonly item: Item;
  /** Its place in the manifest, from 1. */
  readonly number: number;
  readonly digest: string;
  names: number;
}

/** What may still be read of one checkpoint's files, as for a snapshot. */
interface Budget {
  hashedBytes: number;
  contentBytes: number;
}

function digestOf(chunks: readonly Chunk[]): string {
  const hash = createHash('sha256');
  chunks.forEach(({ offset, sha256 }) => hash.update(`${offset} ${sha256}`));
  return hash.digest('binary');
}

class Side {
  readonly inodes = new Map<string, Inode>();
  /** Those that have been given out, by their inode's number. */
  private readonly shown = new Map<number, Entry[]>();

  static async read(store: Checkpoints, checkpoint: CheckpointRecord): Promise<Side> {
    const side = new Side(store, checkpoint);
    let number = 0;
    for await (const entries of readManifest(store, checkpoint)) {
      entries.forEach((entry) => side.add(entry, ++number));
    }
    return side;
  }

  private constructor(
    private readonly store: Checkpoints,
    private readonly checkpoint: CheckpointRecord,
  ) {}

  show(path: string): Entry | null {
    const inode = this.inodes.get(path);
    if (!inode) {
      return null;
    }
    const { item, names, number } = inode;
    const { kind, mode, uid, gid, mtime, target } = item;
    const [type, size] = [kind as Entry['type'], kind === 'SYMLINK' ? target.length : item.size];
    const entry = new Entry(`/${path}`, type, mode, uid, gid, names, size, number, mtime, mtime);
    entry.rawTarget = kind === 'SYMLINK' ? target : null;
    if (kind === 'FILE') {
      this.shown
        .set(number, this.shown.get(number) ?? [])
        .get(number)
        ?.push(entry);
    }
    return entry;
  }

  async addDetail(detail: Detail): Promise<void> {
    if (!detail.sha256 && !detail.content) {
      return;
    }
    const budget = { hashedBytes: SCAN.hashedBytes, contentBytes: SCAN.contentBytes };
    let number = 0;
    for await (const entries of readManifest(this.store, this.checkpoint)) {
      for (const entry of entries) {
        const shown = this.shown.get(++number);
        if (shown) {
          const parts = await this.readFile(entry, detail, budget);
          shown.forEach((each) => Object.assign(each, parts));
        }
      }
    }
  }

  private add({ item, chunks }: ManifestEntry, number: number): void {
    const digest = chunks.length > 0 ? digestOf(chunks) : '';
    const inode =
      item.kind === 'LINK' ? this.inodes.get(item.target) : { item, number, digest, names: 0 };
    const replaced = this.inodes.get(item.path);
    if (replaced) {
      replaced.names--;
    }
    if (inode) {
      inode.names++;
      this.inodes.set(item.path, inode);
    }
  }

  private async readFile(
    { item, chunks }: ManifestEntry,
    detail: Detail,
    budget: Budget,
  ): Promise<Pick<Entry, 'sha256' | 'content'>> {
    const hash = detail.sha256 && item.size <= budget.hashedBytes ? createHash('sha256') : null;
    const most = detail.content ? Math.min(SCAN.contentBytesEach, budget.contentBytes) : 0;
    const start = Buffer.alloc(Math.min(item.size, most));
    const size = hash ? item.size : start.length;
    budget.hashedBytes -= hash ? size : 0;
    budget.contentBytes -= start.length;

    const part = { item: { ...item, size }, chunks: chunks.filter(({ offset }) => offset < size) };
    let [position, pause] = [0, HASHED_AT_ONCE_BYTES];
    for await (const piece of oneByOne(readPieces(this.store, this.checkpoint, [[part]]))) {
      for (const bytes of bytesIn(piece)) {
        hash?.update(bytes);
        bytes.copy(start, Math.min(position, start.length));
        position += bytes.length;
        if (position > pause) {
          pause += HASHED_AT_ONCE_BYTES;
          await yieldToOthers();
        }
      }
    }
    await yieldToOthers();
    return {
      sha256: hash?.digest('hex') ?? null,
      content: detail.content ? new Data(start, start.length < item.size) : null,
    };
  }
}

/** A folder's time moves with what it holds, and a FIFO's with its traffic. */
function isSame(before: Inode, after: Inode): boolean {
  const [old, item] = [before.item, after.item];
  const hasOwnTime = item.kind === 'FILE' || item.kind === 'SYMLINK';
  return (
    (['kind', 'mode', 'uid', 'gid', 'size', 'target'] as const).every(
      (key) => old[key] === item[key],
    ) &&
    before.digest === after.digest &&
    before.names === after.names &&
    (!hasOwnTime || (old.mtime.sec === item.mtime.sec && old.mtime.nsec === item.mtime.nsec))
  );
}

async function changedPaths(before: Side, after: Side, root: string): Promise<string[]> {
  const prefix = root.replace(/\/?$/, '/');
  const paths: string[] = [];
  let count = 0;

  for (const side of [before, after]) {
    for (const [path, inode] of side.inodes) {
      const other = (side === before ? after : before).inodes.get(path);
      const differs = !other || (side === before && !isSame(inode, other));
      if (differs && `/${path}/`.startsWith(prefix)) {
        paths.push(path);
      }
      if (++count % PATHS_AT_ONCE === 0) {
        await yieldToOthers();
      }
    }
  }
  return paths.sort();
}

export async function compare(
  store: Checkpoints,
  older: CheckpointRecord,
  newer: CheckpointRecord,
  options: CompareOptions,
): Promise<Comparison> {
  const [before, after] = [await Side.read(store, older), await Side.read(store, newer)];
  const paths = await changedPaths(before, after, options.root);

  const changes: Change[] = [];
  for (const path of paths.slice(0, options.maxEntries)) {
    const [old, entry] = [before.show(path), after.show(path)];
    const kind = old && entry ? 'MODIFIED' : entry ? 'CREATED' : 'DELETED';
    if (changes.push(new Change(kind, (entry ?? old) as Entry, old, entry)) % PATHS_AT_ONCE === 0) {
      await yieldToOthers();
    }
  }

  await before.addDetail(options.before);
  await after.addDetail(options.after);
  return { changes, truncated: paths.length > changes.length };
}
