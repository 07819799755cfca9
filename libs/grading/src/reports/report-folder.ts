// The folder of reports, which may hold other people's files too.
//
// A file is written under a temporary name and then renamed, so it is there whole or not at all. A
// list in the folder names every file that we write, before we write it: that is how the next run
// knows what it may remove, even if this one is killed.
import { appendFile, mkdir, open, readFile, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';

const LIST = '.callbox-reports';
const LIST_HEADING = 'callbox reports 1';

/** The list can be edited, so it is believed only about names that could be ours. */
const OURS =
  /^(junit\.xml|(students|instructor|gradescope|autolab|prairielearn)\/[^/\\.]+\.(html|json|txt))$/;

function unfinished(path: string): string {
  return `${path}.callbox-part`;
}

function tolerate(...codes: string[]): (error: NodeJS.ErrnoException) => undefined {
  return (error) => {
    if (!codes.includes(error.code ?? '')) {
      throw error;
    }
    return undefined;
  };
}

export class ReportFolder {
  private readonly written = new Set<string>();
  private readonly folders = new Set<string>();
  private readonly streams = new Map<string, FileHandle>();

  private constructor(
    private readonly root: string,
    private readonly earlier: ReadonlySet<string>,
  ) {}

  static async open(root: string): Promise<ReportFolder> {
    await mkdir(root, { recursive: true });
    const list = await readFile(join(root, LIST), 'utf8').catch(tolerate('ENOENT'));
    const [heading, ...names] = list?.split('\n') ?? [];

    const earlier = heading === LIST_HEADING ? names.filter((name) => OURS.test(name)) : [];
    const folder = new ReportFolder(root, new Set(earlier));
    await folder.writeList(earlier);
    return folder;
  }

  async write(files: Readonly<Record<string, string>>): Promise<void> {
    await this.announce(Object.keys(files));
    await Promise.all(Object.entries(files).map(([name, text]) => this.replace(name, text)));
  }

  /** A file to write bit by bit, which appears at `finish`. */
  async stream(name: string): Promise<FileHandle> {
    await this.announce([name]);
    const handle = await open(unfinished(join(this.root, name)), 'w');
    this.streams.set(name, handle);
    return handle;
  }

  /** Shows the streamed files, and removes what only an earlier run wrote. */
  async finish(): Promise<void> {
    for (const [name, handle] of this.streams) {
      await handle.sync();
      await handle.close();
      await rename(unfinished(join(this.root, name)), join(this.root, name));
      this.streams.delete(name);
    }

    const stale = [...this.earlier].filter((name) => !this.written.has(name));
    for (const path of stale.map((name) => join(this.root, name))) {
      await rm(path, { force: true });
      await rm(unfinished(path), { force: true });
    }
    for (const folder of new Set(stale.map(dirname).filter((each) => each !== '.'))) {
      await rmdir(join(this.root, folder)).catch(tolerate('ENOTEMPTY', 'ENOENT', 'ENOTDIR'));
    }
    await this.writeList([...this.written]);
  }

  /** Drops the streamed files that `finish` did not show. */
  async close(): Promise<void> {
    for (const [name, handle] of this.streams) {
      await handle.close();
      await rm(unfinished(join(this.root, name)), { force: true });
    }
  }

  private async announce(names: readonly string[]): Promise<void> {
    const unlisted = names.filter((name) => !this.earlier.has(name));
    if (unlisted.length > 0) {
      await appendFile(join(this.root, LIST), unlisted.map((name) => `${name}\n`).join(''));
    }

    for (const name of names) {
      this.written.add(name);
      if (!this.folders.has(dirname(name))) {
        await mkdir(join(this.root, dirname(name)), { recursive: true });
        this.folders.add(dirname(name));
      }
    }
  }

  private writeList(names: readonly string[]): Promise<void> {
    return this.replace(LIST, [LIST_HEADING, ...names, ''].join('\n'));
  }

  private async replace(name: string, text: string): Promise<void> {
    const path = join(this.root, name);
    try {
      await writeFile(unfinished(path), text);
      await rename(unfinished(path), path);
    } catch (error) {
      await rm(unfinished(path), { force: true });
      throw error;
    }
  }
}
