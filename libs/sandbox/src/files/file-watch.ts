// Subscriptions to file changes. Changes are found by comparing scans, and inotify only says when
// to scan: a scan puts a watch on each folder before reading it, and the helper sends FILES_CHANGED when
// any watch fires. Each subscriber keeps the tree as it last saw it, and scans only when it asks
// for its next event. So a stalled subscriber costs no work, and later gets all that it missed as
// one event.
import { setTimeout as sleep } from 'node:timers/promises';
import { mapInGroups, paced, type Steps } from '#async';
import { badInput, limitExceeded } from '#errors';
import { type Holder, Reservation, Subtotal, temporarily } from '#memory';
import type { Abi, BytesValue } from '#syscalls';
import { isEnding } from '../endings.js';
import type { HelperConnection } from '../helper/connection.js';
import { Message, Notice } from '../helper/protocol.js';
import { FrameWriter } from '../helper/wire.js';
import { RANGES, SCAN, WATCHES } from '../limits.js';
import { Change, compareTrees } from './changes.js';
import type { Entry } from './entry.js';
import { RECORDS_IN_STEP } from './path-order.js';
import { absolutePath, ignoredNames, mountOf } from './paths.js';
import { type Detail, LEAN, NOW, type Scan, scan, type ScanOptions } from './scan.js';

/** Where an upload or a checkpoint is kept until it is whole. */
const STAGING = /\/\.callbox-[\da-f-]+(\/|$)/;

/** A scan is also cut short by a folder that is replaced under it. */
const SCAN_ATTEMPTS = 4;

/** Scans of single files that are under way at a time. */
const SCANS_AT_ONCE = 128;

/** After a scan, the helper is left to other work for this many times as long. */
const PAUSE_FACTOR = 4;

/** How many sandboxes have an inotify instance. A host has few, and its own programs need some. */
const instancesByHost = new Map<string, number>();

export interface FileChanges {
  readonly changes: readonly Change[];
  readonly truncated: boolean;
}

type ScanFiles = (options: ScanOptions, memory: Holder) => Promise<Scan>;
/** Gives the entry of one path. */
type ScanOne = (options: Omit<ScanOptions, 'maxEntries'>) => Promise<Entry | undefined>;

function* filterInSteps(
  entries: readonly Entry[],
  isWanted: (entry: Entry) => boolean,
): Steps<Entry[]> {
  const wanted: Entry[] = [];
  for (let start = 0; start < entries.length; start += RECORDS_IN_STEP) {
    wanted.push(...entries.slice(start, start + RECORDS_IN_STEP).filter(isWanted));
    yield;
  }
  return wanted;
}

/**
 * Fingerprints again the files that were modified in the same clock tick as the last scan, since
 * their timestamps cannot show a later write.
 */
async function fingerprintAgain(
  scanOne: ScanOne,
  before: Entry[],
  after: Entry[],
  tenant: unknown,
): Promise<void> {
  const recentlyModified = new Map(
    before.filter(({ fingerprint }) => fingerprint !== null).map((each) => [each.rawPath, each]),
  );
  const mayHaveChanged = ({ rawPath, ctime, fingerprint }: Entry): boolean => {
    const old = recentlyModified.get(rawPath)?.ctime;
    return fingerprint === null && old?.sec === ctime.sec && old.nsec === ctime.nsec;
  };
  const suspects = await paced(filterInSteps(after, mayHaveChanged), tenant);
  await mapInGroups(suspects, SCANS_AT_ONCE, async (entry) => {
    const root = entry.rawPath;
    const fingerprint =
      (await scanOne({ ...LEAN, root, fingerprintSince: 0n }))?.fingerprint ?? null;
    // Keep the fingerprint only if it differs, so that the next scan need not check the file
    // again.
    if (fingerprint !== recentlyModified.get(root)?.fingerprint) {
      entry.fingerprint = fingerprint;
    }
  });
}

/** Reads only the files that changed, within the limits of one snapshot. */
function withDetail(scanOne: ScanOne, changes: Change[], detail: Detail): Promise<Change[]> {
  let { hashedBytes: hashLeft, contentBytes: contentLeft }: Record<keyof typeof SCAN, number> =
    SCAN;

  const read = async (change: Change): Promise<Change> => {
    const { kind, before, after } = change;
    const isWanted =
      after?.type === 'FILE'
        ? detail.sha256 || detail.content
        : after?.type === 'SYMLINK' && detail.target;
    if (!after || !isWanted) {
      return change;
    }

    const size = Number(after.size);
    const hashedBytes = size <= hashLeft ? size : 0;
    const contentBytes = Math.min(size, SCAN.contentBytesEach, contentLeft);
    hashLeft -= hashedBytes;
    contentLeft -= contentBytes;

    const root = after.rawPath;
    const fresh = await scanOne({ ...detail, root, hashedBytes, contentBytes });
    return fresh?.inode === after.inode ? new Change(kind, fresh, before, fresh) : change;
  };
  return mapInGroups(changes, SCANS_AT_ONCE, read);
}

class FileWatch implements AsyncIterableIterator<FileChanges> {
  private readonly memory: Reservation;
  private seen: Entry[] | undefined;
  private seenBytes = 0;
  private isStirred = true;
  private isOver = false;
  private poll: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly all: FileWatches,
    private readonly connection: HelperConnection,
    private readonly scope: Pick<ScanOptions, 'root' | 'ignored'>,
    private readonly detail: Detail,
  ) {
    this.memory = new Reservation(connection.memory);
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<FileChanges>> {
    try {
      while (!this.isOver) {
        // The last event, and the list that it was compared with, are no longer held.
        this.memory.resize(this.seenBytes);
        const value = this.isStirred
          ? await this.all.inTurn(() =>
              temporarily(this.memory, (scratch) => this.compare(scratch)),
            )
          : await new Promise<void>((resolve) => (this.wake = resolve));
        if (value) {
          return { done: false, value };
        }
      }
    } catch (error) {
      // A comparison that is under way fails when the subscriber leaves, and nobody is to be told.
      const hasLeft = this.isOver;
      this.stop();
      if (!hasLeft && !isEnding(this.connection.failure)) {
        throw error;
      }
    }
    return { done: true, value: undefined };
  }

  return(): Promise<IteratorResult<FileChanges>> {
    this.stop();
    return Promise.resolve({ done: true, value: undefined });
  }

  notify(): void {
    this.isStirred = true;
    this.wake?.();
  }

  dropList(): void {
    this.seen = undefined;
  }

  private stop(): void {
    this.isOver = true;
    clearTimeout(this.poll);
    this.seen = undefined;
    this.memory.release();
    this.all.remove(this);
    this.wake?.();
  }

  private async scanWhole(scratch: Subtotal): Promise<Scan | undefined> {
    const { all, scope } = this;
    const maxEntries = RANGES.maxEntries.most;

    for (let attempt = 0; attempt < SCAN_ATTEMPTS; attempt++) {
      if (this.isOver) {
        return undefined;
      }
      this.isStirred = false;
      const watchedFolders = all.claimInstance() ? WATCHES.folders : undefined;
      const found = await all.scanFiles(
        {
          ...LEAN,
          ...scope,
          maxEntries,
          fingerprintSince: NOW,
          watchedFolders,
        },
        scratch,
      );
      if (!found.truncated) {
        return found;
      }
      scratch.release();
    }
    throw limitExceeded(
      `fileChanges covers ${maxEntries} files and ${SCAN.pathBytes} bytes of paths, and the folder has more. Give a smaller one as path, or large ones in ignore.`,
    );
  }

  /** Returns undefined if nothing changed. */
  private async compare(scratch: Subtotal): Promise<FileChanges | undefined> {
    const { memory } = this;
    const { tenant } = memory.account;
    const scanOne: ScanOne = async (options) =>
      (await this.all.scanFiles({ ...options, maxEntries: 0 }, memory)).listing.first();
    const found = await this.scanWhole(scratch);
    if (!found || this.isOver) {
      return undefined;
    }
    clearTimeout(this.poll);
    if (!found.isWatched) {
      this.poll = setTimeout(() => this.notify(), WATCHES.pollMs).unref();
    }

    const before = this.seen;
    const listed = new Subtotal(memory);
    const all = await paced(found.listing.entries(listed), tenant);
    const after = await paced(
      filterInSteps(all, ({ rawPath }) => !STAGING.test(rawPath)),
      tenant,
    );
    this.seen = this.isOver ? undefined : after;
    this.seenBytes = listed.bytes;
    if (!before) {
      return { changes: [], truncated: false };
    }

    await fingerprintAgain(scanOne, before, after, tenant);
    const changes = await paced(compareTrees(before, after), tenant);
    if (changes.length === 0) {
      return undefined;
    }
    return {
      changes: await withDetail(scanOne, changes.slice(0, WATCHES.changes), this.detail),
      truncated: changes.length > WATCHES.changes,
    };
  }
}

/** Those of one sandbox. */
export class FileWatches {
  readonly scanFiles: ScanFiles;

  private readonly live = new Set<FileWatch>();
  private hasInstance = false;
  private rested: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly connection: HelperConnection,
    abi: Abi,
    private readonly host: string,
  ) {
    this.scanFiles = (options, memory) => scan(connection, abi, options, memory);

    const wakeAll = (): void => this.live.forEach((watch) => watch.notify());
    connection.onEvent(Message.FILES_CHANGED, wakeAll);
    connection.onEnd(() => {
      this.releaseInstance();
      // Their next scan fails, with the reason.
      this.live.forEach((watch) => watch.dropList());
      wakeAll();
    });
  }

  /** Its first event has no changes, and says that the watch has begun. */
  open(
    path: BytesValue,
    detail: Detail,
    ignore?: readonly BytesValue[] | null,
  ): AsyncIterableIterator<FileChanges> {
    const root = absolutePath(path);
    if (!mountOf(root.slice(1)) || root.split('/').includes('..')) {
      throw badInput(
        'Only /work, /tmp and /dev/shm can change. Give a path in one of those, with no "..".',
      );
    }
    if (this.live.size >= WATCHES.atOnce) {
      throw limitExceeded(
        `A sandbox may have ${WATCHES.atOnce} subscriptions to fileChanges. End one, or watch a folder above them.`,
      );
    }

    const watch = new FileWatch(
      this,
      this.connection,
      { root, ignored: ignoredNames(ignore) },
      detail,
    );
    this.live.add(watch);
    return watch;
  }

  /**
   * Runs scans one at a time with a pause between them, which also merges a burst into few events.
   */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    let began = 0;
    const result = this.rested.then(() => {
      began = performance.now();
      return work();
    });

    const rest = (): Promise<void> => {
      const ms = Math.max(WATCHES.leastRestMs, PAUSE_FACTOR * (performance.now() - began));
      return sleep(Math.min(ms, WATCHES.mostRestMs));
    };
    this.rested = result.then(rest, rest);
    return result;
  }

  /** Whether the helper may use inotify. */
  claimInstance(): boolean {
    const count = instancesByHost.get(this.host) ?? 0;
    if (!this.hasInstance && !this.connection.failure && count < WATCHES.instancesOnHost) {
      this.hasInstance = true;
      instancesByHost.set(this.host, count + 1);
    }
    return this.hasInstance;
  }

  remove(watch: FileWatch): void {
    if (this.live.delete(watch) && this.live.size === 0) {
      this.releaseInstance();
    }
  }

  private releaseInstance(): void {
    if (this.hasInstance) {
      this.hasInstance = false;
      instancesByHost.set(this.host, (instancesByHost.get(this.host) ?? 1) - 1);
      this.connection.notify(new FrameWriter(Notice.UNWATCH));
    }
  }
}
