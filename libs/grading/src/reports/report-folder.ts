// The folder of reports, which may hold other people's files too.
//
// A file is written under a temporary name and then renamed, so it is there whole or not at all. A list
// in the folder has the name and hash of every file that we write, before it appears. That is how the
// next run knows what it may replace or remove, even if this one is killed. A file with any other
// content has been edited, and is moved to a folder under `replaced` instead.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { appendFile, mkdir, open, readFile, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import type { FileHandle } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { listOf } from '../intake/wording.js';

const LIST = '.callbox-reports';
const LIST_HEADING = 'callbox reports 2';

/** The list can be edited, so it is believed only about names that could be ours. Version 1 has no hashes. */
const LINE =
  /^(?<name>junit\.xml|index\.html|results\.json|(grades|upload)\.csv|feedback\.zip|(students|instructor|gradescope|autolab|prairielearn)\/[^/\\.]+\.(html|json|txt))( (?<hash>[\da-f]+))?$/;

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

async function hashOf(chunks: AsyncIterable<Buffer> | Iterable<string>): Promise<string> {
  const hash = createHash('sha256');
  for await (const chunk of chunks) {
    hash.update(chunk);
  }
  return hash.digest('hex').slice(0, 32);
}

/** Undefined if there is no such file. */
function hashOfFile(path: string): Promise<string | undefined> | undefined {
  return existsSync(path) ? hashOf(createReadStream(path)) : undefined;
}

export class ReportFolder {
  private readonly written = new Map<string, string>();
  private readonly streams = new Map<string, FileHandle>();
  private readonly setAside: string[] = [];

  private constructor(
    private readonly root: string,
    /** The hashes that each file has had. */
    private readonly earlier: ReadonlyMap<string, readonly string[]>,
    private readonly replaced: string,
    private readonly warn: (warning: string) => void,
  ) {}

  static async open(root: string, warn: (warning: string) => void): Promise<ReportFolder> {
    await mkdir(root, { recursive: true });
    const list = await readFile(join(root, LIST), 'utf8').catch(tolerate('ENOENT'));
    const earlier = new Map<string, string[]>();
    for (const line of list?.split(/\r?\n/) ?? []) {
      const { name, hash } = LINE.exec(line)?.groups ?? {};
      if (name !== undefined) {
        earlier.set(name, [...(earlier.get(name) ?? []), ...(hash === undefined ? [] : [hash])]);
      }
    }

    let number = 1;
    while (existsSync(join(root, 'replaced', String(number)))) {
      number += 1;
    }
    return new ReportFolder(root, earlier, join(root, 'replaced', String(number)), warn);
  }

  async write(files: Readonly<Record<string, string>>): Promise<void> {
    for (const [name, text] of Object.entries(files)) {
      if (await this.makeWay(name, await hashOf([text]))) {
        await this.replace(name, text);
      }
    }
  }

  /** A file to write bit by bit, which appears at `finish`. */
  async stream(name: string): Promise<FileHandle> {
    const handle = await open(unfinished(join(this.root, name)), 'w');
    this.streams.set(name, handle);
    return handle;
  }

  /** Shows the streamed files, and removes what only an earlier run wrote. */
  async finish(): Promise<void> {
    for (const [name, handle] of this.streams) {
      const path = join(this.root, name);
      await handle.sync();
      await handle.close();
      await this.makeWay(name, await hashOf(createReadStream(unfinished(path))));
      await rename(unfinished(path), path);
      this.streams.delete(name);
    }

    const stale = [...this.earlier.keys()].filter((name) => !this.written.has(name));
    for (const name of stale) {
      const path = join(this.root, name);
      await this.keepIfEdited(name, await hashOfFile(path));
      await rm(path, { force: true });
      await rm(unfinished(path), { force: true });
    }
    for (const folder of new Set(stale.map(dirname).filter((each) => each !== '.'))) {
      await rmdir(join(this.root, folder)).catch(tolerate('ENOTEMPTY', 'ENOENT', 'ENOTDIR'));
    }
    const lines = [...this.written].map(([name, hash]) => `${name} ${hash}`);
    await this.replace(LIST, [LIST_HEADING, ...lines, ''].join('\n'));
  }

  /** Drops the streamed files that `finish` did not show, and tells of what was moved. */
  async close(): Promise<void> {
    for (const [name, handle] of this.streams) {
      await handle.close();
      await rm(unfinished(join(this.root, name)), { force: true });
    }

    const edited = this.setAside.filter((name) => this.earlier.get(name)?.length !== 0);
    if (edited.length > 0) {
      this.warn(
        `Someone had edited ${listOf(edited)}. The new reports lack those edits, which are kept in ${this.replaced}.`,
      );
    }
    if (edited.length < this.setAside.length) {
      this.warn(
        `An earlier callbox wrote this folder, and left no way to tell which reports were changed by hand. Those that are now replaced are kept in ${this.replaced}.`,
      );
    }
  }

  /** Returns whether the file has yet to be written. */
  private async makeWay(name: string, hash: string): Promise<boolean> {
    const path = join(this.root, name);
    const present = await hashOfFile(path);
    if (present !== hash) {
      await this.keepIfEdited(name, present);
      await mkdir(dirname(path), { recursive: true });
    }
    if (!this.earlier.get(name)?.includes(hash)) {
      await appendFile(join(this.root, LIST), `${name} ${hash}\n`);
    }
    this.written.set(name, hash);
    return present !== hash;
  }

  private async keepIfEdited(name: string, present: string | undefined): Promise<void> {
    if (present !== undefined && !this.earlier.get(name)?.includes(present)) {
      await mkdir(dirname(join(this.replaced, name)), { recursive: true });
      await rename(join(this.root, name), join(this.replaced, name));
      this.setAside.push(name);
    }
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
