// What differs between two checkpoints, in the types that a call's `changes` has. It is found from
// the manifests alone. Content is read only where `sha256` or `content` is selected.
// Each manifest is read several times, so that only a few numbers are held for an unchanged entry.
import { createHash } from 'node:crypto';
import { setImmediate as yieldToOthers } from 'node:timers/promises';
import { type Holder, temporarily } from '#memory';
import { Change, type Detail, Entry, SCAN, WRITABLE_ROOTS } from '#sandbox';
import type { CheckpointRecord, Checkpoints } from '#store';
import { Data } from '#syscalls';
import { bytesIn, type Item } from '#tar';
import { CHECKPOINTS } from './limits.js';
import { type ManifestEntry, readManifest } from './manifest.js';
import { PathIndex } from './path-index.js';
import { oneByOne, readPieces } from './reader.js';

/** With the mounts' own. */
const MAX_ITEMS = CHECKPOINTS.entries + WRITABLE_ROOTS.length;
/** The index of paths, and the numbers that each side keeps for them. */
const TABLE_BYTES = 16 << 20;
/** Beside its characters. */
const PATH_BYTES = 64;
const PATHS_AT_ONCE = 4000;
const CHUNKS_AT_ONCE = 4000;
const MERGED_AT_ONCE = 20_000;
const HASHED_AT_ONCE_BYTES = 4 << 20;

export interface CompareOptions {
  /** Absolute, and latin1. */
  readonly root: string;
  readonly maxEntries: number;
  readonly before: Detail;
  readonly after: Detail;
  /** It is left charged for the answer. */
  readonly memory: Holder;
}

export interface Comparison {
  readonly changes: readonly Change[];
  readonly truncated: boolean;
}

/** What may still be read of one checkpoint's files, as for a snapshot. */
interface Budget {
  hashedBytes: number;
  contentBytes: number;
}

/** Of all that makes an entry MODIFIED, but its number of names. It has 52 bits. */
async function digestOf({ item, chunks }: ManifestEntry): Promise<number> {
  const { kind, mode, uid, gid, size, target, attributes, mtime } = item;
  // A folder's time moves with what it holds, and a FIFO's with its traffic.
  const time = kind === 'FILE' || kind === 'SYMLINK' ? mtime : null;
  const hash = createHash('sha256').update(
    JSON.stringify([kind, mode, uid, gid, size, target, attributes, time]),
  );
  for (const [index, { offset, sha256 }] of chunks.entries()) {
    hash.update(`${offset} ${sha256}`);
    if ((index + 1) % CHUNKS_AT_ONCE === 0) {
      await yieldToOthers();
    }
  }
  return parseInt(hash.digest('hex').slice(0, 13), 16);
}

/** One checkpoint. Its files are numbered by their places in the manifest, from 1. */
class Side {
  /** By a path's number in the index: the file that it names, or 0. */
  private readonly files = new Uint32Array(2 * MAX_ITEMS);
  /** These two are by a file's number. */
  private readonly digests = new Float64Array(MAX_ITEMS + 1);
  private readonly names = new Uint32Array(MAX_ITEMS + 1);
  /** The entries that have been given out, by their file's number. */
  private readonly shown = new Map<number, Entry[]>();

  constructor(
    private readonly store: Checkpoints,
    private readonly checkpoint: CheckpointRecord,
    private readonly paths: PathIndex,
    private readonly memory: Holder,
  ) {}

  async read(): Promise<void> {
    await this.forEach(async (entry, number) => {
      const { kind, path, target } = entry.item;
      const index = this.paths.add(path);
      const file = kind === 'LINK' ? this.fileAt(this.paths.find(target)) : number;
      this.digests[number] = await digestOf(entry);
      (this.names[this.fileAt(index)] as number)--;
      (this.names[file] as number)++;
      this.files[index] = file;
    });
  }

  /** Calls `take` once for each of its paths that differs in `other`, or with `isNew` that `other` lacks. */
  async findChanges(
    other: Side,
    isNew: boolean,
    take: (path: string) => Promise<void> | void,
  ): Promise<void> {
    const isTaken = new Uint8Array(this.paths.size);
    await this.forEach(({ item: { path } }) => {
      const index = this.paths.find(path);
      const [own, others] = [this.fileAt(index), other.fileAt(index)];
      const isModified =
        this.digests[own] !== other.digests[others] || this.names[own] !== other.names[others];
      if (!isTaken[index] && (others === 0 || (!isNew && isModified))) {
        isTaken[index] = 1;
        return take(path);
      }
    });
  }

  /** The entries for those of the paths that it has, at the same indexes. */
  async show(paths: readonly string[]): Promise<(Entry | undefined)[]> {
    const wanted = new Map<number, number[]>();
    for (const [position, path] of paths.entries()) {
      const file = this.fileAt(this.paths.find(path));
      wanted
        .set(file, wanted.get(file) ?? [])
        .get(file)
        ?.push(position);
      if (position % PATHS_AT_ONCE === 0) {
        await yieldToOthers();
      }
    }

    const entries = new Array<Entry | undefined>(paths.length);
    await this.forEach(({ item }, number) => {
      const shown = wanted.get(number)?.map((position) => {
        return (entries[position] = this.entryOf(paths[position] as string, item, number));
      });
      if (shown && item.kind === 'FILE') {
        this.shown.set(number, shown);
      }
    });
    return entries;
  }

  async addDetail(detail: Detail): Promise<void> {
    if (!detail.sha256 && !detail.content) {
      return;
    }
    const budget = { hashedBytes: SCAN.hashedBytes, contentBytes: SCAN.contentBytes };
    await this.forEach(async (entry, number) => {
      const shown = this.shown.get(number);
      if (shown) {
        const parts = await this.readFile(entry, detail, budget);
        shown.forEach((each) => Object.assign(each, parts));
      }
    });
  }

  private fileAt(index: number): number {
    return this.files[index] ?? 0;
  }

  private async forEach(
    visit: (entry: ManifestEntry, number: number) => Promise<void> | void,
  ): Promise<void> {
    let number = 0;
    for await (const entries of readManifest(this.store, this.checkpoint)) {
      for (const entry of entries) {
        await visit(entry, ++number);
      }
    }
  }

  private entryOf(path: string, item: Item, number: number): Entry {
    const { kind, mode, uid, gid, mtime, target } = item;
    const [type, size] = [kind as Entry['type'], kind === 'SYMLINK' ? target.length : item.size];
    const names = this.names[number] as number;
    const entry = new Entry(`/${path}`, type, mode, uid, gid, names, size, number, mtime, mtime);
    entry.rawTarget = kind === 'SYMLINK' ? target : null;
    this.memory.grow(entry.weight);
    return entry;
  }

  private async readFile(
    { item, chunks }: ManifestEntry,
    detail: Detail,
    budget: Budget,
  ): Promise<Pick<Entry, 'sha256' | 'content'>> {
    const hash = detail.sha256 && item.size <= budget.hashedBytes ? createHash('sha256') : null;
    const most = detail.content ? Math.min(SCAN.contentBytesEach, budget.contentBytes) : 0;
    this.memory.grow(Math.min(item.size, most));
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

/** Keeps the first so many of the paths that it is given, in order. It sorts a few at a time. */
class FirstPaths {
  count = 0;

  private sorted: string[] = [];
  private readonly unsorted: string[] = [];

  constructor(
    private readonly most: number,
    private readonly memory: Holder,
  ) {}

  async add(path: string): Promise<void> {
    this.count++;
    this.memory.grow(PATH_BYTES + path.length);
    if (this.unsorted.push(path) >= PATHS_AT_ONCE) {
      await this.merge();
    }
  }

  async merge(): Promise<string[]> {
    const [old, added] = [this.sorted, this.unsorted.splice(0).sort()];
    const merged: string[] = [];
    const length = Math.min(old.length + added.length, this.most);
    for (let [first, second] = [0, 0]; merged.length < length;) {
      const isOld =
        second === added.length ||
        (first < old.length && (old[first] as string) < (added[second] as string));
      if (merged.push((isOld ? old[first++] : added[second++]) as string) % MERGED_AT_ONCE === 0) {
        await yieldToOthers();
      }
    }
    return (this.sorted = merged);
  }
}

export function compare(
  store: Checkpoints,
  older: CheckpointRecord,
  newer: CheckpointRecord,
  options: CompareOptions,
): Promise<Comparison> {
  return temporarily(options.memory, (scratch) =>
    compareWith(store, older, newer, options, scratch),
  );
}

async function compareWith(
  store: Checkpoints,
  older: CheckpointRecord,
  newer: CheckpointRecord,
  options: CompareOptions,
  scratch: Holder,
): Promise<Comparison> {
  await scratch.growWhenFree(TABLE_BYTES);
  const index = new PathIndex(2 * MAX_ITEMS);
  const before = new Side(store, older, index, options.memory);
  const after = new Side(store, newer, index, options.memory);
  await before.read();
  await after.read();

  const prefix = options.root.replace(/\/?$/, '/');
  const changed = new FirstPaths(options.maxEntries, scratch);
  const take = (path: string): Promise<void> | undefined =>
    `/${path}/`.startsWith(prefix) ? changed.add(path) : undefined;
  await before.findChanges(after, false, take);
  await after.findChanges(before, true, take);
  const paths = await changed.merge();

  const [oldEntries, newEntries] = [await before.show(paths), await after.show(paths)];
  const changes: Change[] = [];
  for (const position of paths.keys()) {
    const [old, entry] = [oldEntries[position] ?? null, newEntries[position] ?? null];
    const kind = old && entry ? 'MODIFIED' : entry ? 'CREATED' : 'DELETED';
    if (changes.push(new Change(kind, (entry ?? old) as Entry, old, entry)) % PATHS_AT_ONCE === 0) {
      await yieldToOthers();
    }
  }

  await before.addDetail(options.before);
  await after.addDetail(options.after);
  return { changes, truncated: changed.count > changes.length };
}
