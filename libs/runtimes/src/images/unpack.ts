// Writes a root into a new folder. The calls are synchronous because a root is tens of thousands
// of small files, and each trip through the thread pool would cost more than its call.
import * as fs from 'node:fs';
import { bytesIn, type Piece } from '#tar';
import { ETC_FILES } from '../policy/inside.js';
import { type Entry, MOUNT_POINTS, readEntries } from './entries.js';
import type { Progress } from './image.js';
import type { Layout } from './layout.js';

const SET_ID_BITS = 0o6000;

class Writer {
  readonly keepsOwners = process.getuid?.() === 0;

  /** Their modes and times are set last, when nothing more will be made in them. */
  private readonly folders = new Map<string, Entry>();

  constructor(private readonly root: string) {
    this.makeFolder('');
  }

  async write(entry: Entry): Promise<void> {
    const path = this.onDisk(entry.path);
    const isLinkToItself = entry.kind === 'hardLink' && entry.target === entry.path;
    entry.newFolders.forEach((folder) => this.makeFolder(folder));
    if (entry.isTaken && !isLinkToItself && !fs.lstatSync(path).isDirectory()) {
      fs.unlinkSync(path);
    }

    switch (entry.kind) {
      case 'folder':
        if (!entry.isTaken || !fs.existsSync(path)) {
          this.makeFolder(entry.path);
        }
        this.folders.set(entry.path, entry);
        break;
      case 'file':
        await writeContent(path, entry.content);
        this.describe(entry);
        break;
      case 'symlink':
        fs.symlinkSync(Buffer.from(entry.target, 'latin1'), path);
        this.describe(entry);
        break;
      case 'hardLink':
        if (!isLinkToItself) {
          fs.linkSync(this.onDisk(entry.target), path);
        }
    }
  }

  finish(layout: Layout): void {
    for (const folder of [...MOUNT_POINTS, 'etc'].filter((name) => !layout.at(name))) {
      layout.add(folder, { kind: 'folder' });
      this.makeFolder(folder);
    }

    // Images leave this file to the runtime, and without it "localhost" has no address.
    if (layout.at('etc')?.kind === 'folder') {
      const hosts = this.onDisk('etc/hosts');
      const found = fs.lstatSync(hosts, { throwIfNoEntry: false });
      if (found === undefined || (found.isFile() && found.size === 0)) {
        fs.rmSync(hosts, { force: true });
        fs.writeFileSync(hosts, ETC_FILES.hosts ?? '', { flag: 'wx' });
        fs.chmodSync(hosts, 0o644);
      }
      // It names the builder's name server. With none, a resolver asks the sandbox's own loopback.
      fs.rmSync(this.onDisk('etc/resolv.conf'), { force: true, recursive: true });
    }

    const deepestFirst = [...this.folders.values()].sort((a, b) => b.path.length - a.path.length);
    deepestFirst.forEach((entry) => this.describe(entry));

    // A folder from mktemp has mode 0700, and as a root would shut out every user but its owner.
    fs.chmodSync(this.root, 0o755);
  }

  private onDisk(path: string): Buffer {
    return Buffer.concat([Buffer.from(`${this.root}/`), Buffer.from(path, 'latin1')]);
  }

  private makeFolder(path: string): void {
    fs.mkdirSync(this.onDisk(path));
    fs.chmodSync(this.onDisk(path), 0o755);
  }

  /** The owner comes first, since changing it clears the set-ID bits. */
  private describe({ path: name, kind, uid, gid, mode, mtime }: Entry): void {
    const path = this.onDisk(name);
    if (this.keepsOwners) {
      fs.lchownSync(path, uid, gid);
    }
    if (kind !== 'symlink') {
      fs.chmodSync(path, this.keepsOwners ? mode : mode & ~SET_ID_BITS);
    }
    fs.lutimesSync(path, mtime, mtime);
  }
}

async function writeContent(path: Buffer, content: AsyncIterable<Piece>): Promise<void> {
  const fd = fs.openSync(path, 'wx', 0o600);
  try {
    for await (const piece of content) {
      [...bytesIn(piece)].forEach((bytes) => fs.writeFileSync(fd, bytes));
    }
  } finally {
    fs.closeSync(fd);
  }
}

/** Resolves with the size of the files. After a failure, the folder is the caller's to remove. */
export async function unpack(
  archive: AsyncIterable<Buffer>,
  folder: string,
  progress: Progress,
): Promise<number> {
  const writer = new Writer(folder);
  const { bytes, layout } = await readEntries(archive, progress, (entry) => writer.write(entry));
  writer.finish(layout);

  if (!writer.keepsOwners) {
    progress.warn('Without root, every file belongs to this user and none is set-user-ID.');
  }
  return bytes;
}
