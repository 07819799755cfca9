// Subscriptions to file changes. Changes are found by comparing scans, and inotify only says when
// to scan: a scan puts a watch on each folder before reading it, and the helper sends FILES_CHANGED when
// any watch fires. Each subscriber keeps the tree as it last saw it, and scans only when it asks
// for its next event. So a stalled subscriber costs no work, and later gets all that it missed as
// one event.
import { setTimeout as sleep } from 'node:timers/promises';
import { badInput, limitExceeded } from '#errors';
import type { Abi, BytesValue } from '#syscalls';
import type { HelperConnection } from '../helper/connection.js';
import { Message, Notice } from '../helper/protocol.js';
import { FrameWriter } from '../helper/wire.js';
import { RANGES, SCAN, WATCHES } from '../limits.js';
import { Change, compareTrees } from './changes.js';
import type { Entry } from './entry.js';
import { absolutePath, mountOf } from './paths.js';
import { type Detail, LEAN, NOW, type Scan, scan, type ScanOptions } from './scan.js';

/** Where an upload or a checkpoint is kept until it is whole. */
const STAGING = /\/\.callbox-[\da-f-]+(\/|$)/;

/** A scan is also cut short by a folder that is replaced under it. */
const SCAN_ATTEMPTS = 4;

/** After a scan, the helper is left to other work for this many times as long. */
const PAUSE_FACTOR = 4;

/** How many sandboxes have an inotify instance. A host has few, and its own programs need some. */
const instancesByHost = new Map<string, number>();

export interface FileChanges {
  readonly changes: readonly Change[];
  readonly truncated: boolean;
}

type ScanFiles = (options: ScanOptions) => Promise<Scan>;

/**
 * Fingerprints again the files that were modified in the same clock tick as the last scan, since
 * their timestamps cannot show a later write.
 */
async function fingerprintAgain(
  scanFiles: ScanFiles,
  before: Entry[],
  after: Entry[],
): Promise<void> {
  const recentlyModified = new Map(
    before.filter(({ fingerprint }) => fingerprint !== null).map((each) => [each.rawPath, each]),
  );
  const mayHaveChanged = ({ rawPath, ctime, fingerprint }: Entry): boolean => {
    const old = recentlyModified.get(rawPath)?.ctime;
    return fingerprint === null && old?.sec === ctime.sec && old.nsec === ctime.nsec;
  };
  await Promise.all(
    after.filter(mayHaveChanged).map(async (entry) => {
      const root = entry.rawPath;
      const { listing } = await scanFiles({ ...LEAN, root, maxEntries: 0, fingerprintSince: 0n });
      const fingerprint = listing.entries()[0]?.fingerprint ?? null;
      // Keep the fingerprint only if it differs, so that the next scan need not check the file
      // again.
      if (fingerprint !== recentlyModified.get(root)?.fingerprint) {
        entry.fingerprint = fingerprint;
      }
    }),
  );
}

/** Reads only the files that changed, within the limits of one snapshot. */
function withDetail(scanFiles: ScanFiles, changes: Change[], detail: Detail): Promise<Change[]> {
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
    const [fresh] = (
      await scanFiles({ ...detail, root, maxEntries: 0, hashedBytes, contentBytes })
    ).listing.entries();
    return fresh?.inode === after.inode ? new Change(kind, fresh, before, fresh) : change;
  };
  return Promise.all(changes.map(read));
}

class FileWatch implements AsyncIterableIterator<FileChanges> {
  /** About how much memory it holds. */
  bytes = 0;

  private seen: Entry[] | undefined;
  private isStirred = true;
  private isOver = false;
  private poll: NodeJS.Timeout | undefined;
  private wake: (() => void) | undefined;

  constructor(
    private readonly all: FileWatches,
    private readonly connection: HelperConnection,
    private readonly root: string,
    private readonly detail: Detail,
  ) {}

  [Symbol.asyncIterator](): this {
    return this;
  }

  async next(): Promise<IteratorResult<FileChanges>> {
    try {
      while (!this.isOver) {
        const value = this.isStirred
          ? await this.all.inTurn(() => this.compare())
          : await new Promise<void>((resolve) => (this.wake = resolve));
        if (value) {
          return { done: false, value };
        }
      }
    } catch (error) {
      this.stop();
      if (!this.connection.failure?.details.destroyed) {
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

  private stop(): void {
    this.isOver = true;
    clearTimeout(this.poll);
    this.all.remove(this);
    this.wake?.();
  }

  private async scanWhole(): Promise<Scan | undefined> {
    const { all, root } = this;
    const maxEntries = RANGES.maxEntries.most;

    for (let attempt = 0; attempt < SCAN_ATTEMPTS; attempt++) {
      if (this.isOver) {
        return undefined;
      }
      this.isStirred = false;
      const watchedFolders = all.claimInstance() ? WATCHES.folders : undefined;
      const found = await all.scanFiles({
        ...LEAN,
        root,
        maxEntries,
        fingerprintSince: NOW,
        watchedFolders,
      });
      if (!found.truncated) {
        this.bytes = found.bytes;
        all.checkMemory();
        return found;
      }
    }
    throw limitExceeded(
      `fileChanges covers ${maxEntries} files and ${SCAN.pathBytes} bytes of paths, and the folder has more. Give a smaller one as path.`,
    );
  }

  /** Returns undefined if nothing changed. */
  private async compare(): Promise<FileChanges | undefined> {
    const { scanFiles } = this.all;
    const found = await this.scanWhole();
    if (!found || this.isOver) {
      return undefined;
    }
    clearTimeout(this.poll);
    if (!found.isWatched) {
      this.poll = setTimeout(() => this.notify(), WATCHES.pollMs).unref();
    }

    const before = this.seen;
    const after = (this.seen = found.listing
      .entries()
      .filter(({ rawPath }) => !STAGING.test(rawPath)));
    if (!before) {
      return { changes: [], truncated: false };
    }

    await fingerprintAgain(scanFiles, before, after);
    const changes = compareTrees(before, after);
    if (changes.length === 0) {
      return undefined;
    }
    return {
      changes: await withDetail(scanFiles, changes.slice(0, WATCHES.changes), this.detail),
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
    this.scanFiles = (options) => scan(connection, abi, options);

    const wakeAll = (): void => this.live.forEach((watch) => watch.notify());
    connection.onEvent(Message.FILES_CHANGED, wakeAll);
    connection.onEnd(() => {
      this.releaseInstance();
      // Their next scan fails, with the reason.
      wakeAll();
    });
  }

  /** Its first event has no changes, and says that the watch has begun. */
  open(path: BytesValue, detail: Detail): AsyncIterableIterator<FileChanges> {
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

    const watch = new FileWatch(this, this.connection, root, detail);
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

  checkMemory(): void {
    if ([...this.live].reduce((sum, { bytes }) => sum + bytes, 0) > WATCHES.bytes) {
      throw limitExceeded(
        `A sandbox's subscriptions to fileChanges may keep ${WATCHES.bytes} bytes of lists of files. End one, or watch a smaller folder.`,
      );
    }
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
