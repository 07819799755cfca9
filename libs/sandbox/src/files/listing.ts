// The records of a scan, as the helper sent them: each folder before what it holds, and that by name.
// They are all checked at once, but an Entry is made only of those that are wanted. So two scans of a
// large tree are compared as bytes, and cost objects only where they differ.
import type { Steps } from '#async';
import type { Holder } from '#memory';
import { type Abi, Data, type FileType, typeOfMode } from '#syscalls';
import { NONE, ScanFlag } from '../helper/protocol.js';
import { FrameReader, ProtocolError } from '../helper/wire.js';
import { LazyList } from '../lazy-list.js';
import { SCAN } from '../limits.js';
import { Entry } from './entry.js';
import { inPathOrder, RECORDS_IN_STEP } from './path-order.js';

const NAME_MAX = 255;
const PATH_MAX = 4096;
const SHA256_BYTES = 32;
const FINGERPRINT_BYTES = 8;
/** After the depth and the name's length. */
const NAME_AT = 8;
/** From the mode to the ctime. A byte for the parts that follow comes next. */
const STATUS_BYTES = 56;
/** This many records are first compared at once, since most of a large tree does not change. */
const BLOCK_RECORDS = 64;
/** The numbers that find one record and its place in the order, and a share of the folders' paths. */
const INDEX_BYTES = 48;

/** Returns the size of the content. */
function skipParts(reply: FrameReader): number {
  const parts = reply.u8();
  if (parts & ScanFlag.TARGET) {
    reply.skip(reply.count(PATH_MAX));
  }
  if (parts & ScanFlag.SHA256) {
    reply.skip(SHA256_BYTES);
  }
  const contentBytes = parts & ScanFlag.CONTENT ? reply.count(SCAN.contentBytesEach) : 0;
  reply.skip(contentBytes);
  if (parts & ScanFlag.FINGERPRINT) {
    reply.skip(FINGERPRINT_BYTES);
  }
  return contentBytes;
}

function readParts(reply: FrameReader, entry: Entry): void {
  const parts = reply.u8();
  if (parts & ScanFlag.TARGET) {
    entry.rawTarget = reply.latin1(PATH_MAX);
  }
  if (parts & ScanFlag.SHA256) {
    entry.sha256 = reply.raw(SHA256_BYTES).toString('hex');
  }
  if (parts & ScanFlag.CONTENT) {
    const bytes = reply.bytes(SCAN.contentBytesEach);
    // A copy, so that an entry that is kept does not keep its whole scan.
    entry.content = new Data(Buffer.from(bytes), bytes.length < entry.size);
  }
  if (parts & ScanFlag.FINGERPRINT) {
    entry.fingerprint = reply.i64();
  }
}

export class Listing {
  pathBytes = 0;
  contentBytes = 0;

  /** Where each record begins, and then where the last one ends. */
  private readonly starts: number[] = [];
  private readonly parents: number[] = [];
  private readonly folderPaths = new Map<number, string>();
  private readonly types = new Map<number, FileType>();

  private constructor(
    private readonly bytes: Buffer,
    private readonly root: string,
    private readonly abi: Abi,
  ) {}

  /** Reads up to the mark that ends the records. */
  static *read(reply: FrameReader, root: string, maxEntries: number, abi: Abi): Steps<Listing> {
    const listing = new Listing(reply.buffer, root, abi);
    yield* listing.index(reply, maxEntries);
    return listing;
  }

  private *index(reply: FrameReader, maxEntries: number): Steps<void> {
    const { starts, parents, root } = this;
    // For each depth on the way down, the latest record and the length of its path.
    const latest: number[] = [];
    const lengths: number[] = [];

    starts.push(reply.offset);
    for (let depth = reply.u32(), deepest = 0; depth !== NONE; depth = reply.u32()) {
      const nameLength = reply.count(NAME_MAX);
      const length = depth === 0 ? root.length : (lengths[depth - 1] ?? 0) + 1 + nameLength;
      this.pathBytes += length;
      if (depth > deepest || parents.length > maxEntries || this.pathBytes > SCAN.pathBytes) {
        throw new ProtocolError('a tree beyond its limits');
      }
      deepest = depth + 1;
      lengths[depth] = depth === 0 && root === '/' ? 0 : length;
      latest[depth] = parents.push(depth === 0 ? -1 : (latest[depth - 1] ?? -1)) - 1;

      reply.skip(nameLength);
      this.typeOf(reply.u32());
      reply.skip(STATUS_BYTES - 4);
      this.contentBytes += skipParts(reply);
      if (starts.push(reply.offset) % RECORDS_IN_STEP === 0) {
        yield;
      }
    }
  }

  get length(): number {
    return this.parents.length;
  }

  /** About how much memory it takes beside the reply. */
  get indexBytes(): number {
    return INDEX_BYTES * this.length + this.pathBytes;
  }

  /** The root, and then each folder before what it holds. */
  *entries(memory: Holder): Steps<Entry[]> {
    const entries: Entry[] = [];
    while (entries.length < this.length) {
      if (entries.push(this.chargedEntryAt(entries.length, memory)) % BLOCK_RECORDS === 0) {
        yield;
      }
    }
    return entries;
  }

  /** The root's. */
  first(): Entry | undefined {
    return this.length > 0 ? this.entryAt(0) : undefined;
  }

  /** In the order of their paths. The root is left out if it is a folder, unless it is kept. */
  *contents(keepsRoot = false): Steps<LazyList<Entry>> {
    const order = yield* inPathOrder(this.parents, (index) => this.nameAt(index));
    const first = Number(!keepsRoot && this.length > 0 && this.entryAt(0).type === 'DIRECTORY');
    return new LazyList(this.length - first, (index) => this.entryAt(order[first + index] ?? 0));
  }

  /** The entries of each listing that have no identical entry in the other. */
  *differences(later: Listing, memory: Holder): Steps<{ before: Entry[]; after: Entry[] }> {
    const before: Entry[] = [];
    const after: Entry[] = [];
    for (
      let mine = 0, theirs = 0, turns = 1;
      mine < this.length || theirs < later.length;
      turns++
    ) {
      if (turns % BLOCK_RECORDS === 0) {
        yield;
      }
      if (mine % BLOCK_RECORDS === 0 && this.isSameBlock(mine, later, theirs)) {
        mine += BLOCK_RECORDS;
        theirs += BLOCK_RECORDS;
        continue;
      }
      const isSame = this.isSame(mine, later, theirs);
      const order = isSame ? 0 : this.compare(mine, later, theirs);
      if (!isSame && order <= 0) {
        before.push(this.chargedEntryAt(mine, memory));
      }
      if (!isSame && order >= 0) {
        after.push(later.chargedEntryAt(theirs, memory));
      }
      mine += Number(order <= 0);
      theirs += Number(order >= 0);
    }
    return { before, after };
  }

  /**
   * Orders two records whose predecessors have all been matched. Negative if `mine` comes first.
   */
  private compare(mine: number, other: Listing, theirs: number): number {
    if (mine === this.length || theirs === other.length) {
      return mine === this.length ? 1 : -1;
    }
    const deeper = other.depthAt(theirs) - this.depthAt(mine);
    return deeper || Buffer.compare(this.nameAt(mine), other.nameAt(theirs));
  }

  private isSameBlock(mine: number, other: Listing, theirs: number): boolean {
    const block = this.blockAt(mine);
    return block !== undefined && other.blockAt(theirs)?.equals(block) === true;
  }

  private blockAt(index: number): Buffer | undefined {
    const end = this.starts[index + BLOCK_RECORDS];
    return end === undefined ? undefined : this.bytes.subarray(this.startOf(index), end);
  }

  private isSame(mine: number, other: Listing, theirs: number): boolean {
    if (mine === this.length || theirs === other.length) {
      return false;
    }

    const { bytes } = this;
    const start = this.startOf(mine);
    const shift = other.startOf(theirs) - start;
    const partsAt = start + NAME_AT + (bytes[start + 4] ?? 0) + STATUS_BYTES;
    for (let at = start; at < partsAt; at++) {
      if (bytes[at] !== other.bytes[at + shift]) {
        return false;
      }
    }

    const inBoth = (bytes[partsAt] ?? 0) & (other.bytes[partsAt + shift] ?? 0);
    return !(inBoth & ScanFlag.FINGERPRINT) || this.lastWord(mine) === other.lastWord(theirs);
  }

  private startOf(index: number): number {
    return this.starts[index] ?? 0;
  }

  private lastWord(index: number): bigint {
    return this.bytes.readBigInt64LE(this.startOf(index + 1) - FINGERPRINT_BYTES);
  }

  private depthAt(index: number): number {
    return this.bytes.readUInt32LE(this.startOf(index));
  }

  private nameAt(index: number): Buffer {
    return new FrameReader(this.bytes, this.startOf(index) + 4).bytes(NAME_MAX);
  }

  private typeOf(mode: number): FileType {
    let type = this.types.get(mode);
    if (type === undefined) {
      this.types.set(mode, (type = typeOfMode(BigInt(mode), this.abi)));
    }
    return type;
  }

  /**
   * A folder's path as a prefix for its children. Iterative, since a tree may be thousands deep.
   */
  private prefixOf(folder: number): string {
    const unknown: number[] = [];
    let at = folder;
    for (; at >= 0 && !this.folderPaths.has(at); at = this.parents[at] ?? -1) {
      unknown.push(at);
    }

    let path = this.folderPaths.get(at);
    for (const index of unknown.reverse()) {
      const name = this.nameAt(index).toString('latin1');
      path = path === undefined ? this.root.replace(/^\/$/, '') : `${path}/${name}`;
      this.folderPaths.set(index, path);
    }
    return path ?? '';
  }

  private chargedEntryAt(index: number, memory: Holder): Entry {
    const entry = this.entryAt(index);
    memory.grow(entry.weight);
    return entry;
  }

  private entryAt(index: number): Entry {
    const record = new FrameReader(this.bytes, this.startOf(index) + 4);
    const name = record.latin1(NAME_MAX);
    const parent = this.parents[index] ?? -1;
    const prefix = parent < 0 ? undefined : (this.folderPaths.get(parent) ?? this.prefixOf(parent));

    const mode = record.u32();
    const entry = new Entry(
      prefix === undefined ? this.root : `${prefix}/${name}`,
      this.typeOf(mode),
      mode,
      record.u32(),
      record.u32(),
      record.u32(),
      record.long(),
      record.long(),
      { sec: record.long(), nsec: record.u32() },
      { sec: record.long(), nsec: record.u32() },
    );
    readParts(record, entry);
    return entry;
  }
}
