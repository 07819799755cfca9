// The folder of reports, which may hold other people's files too.
//
// A file is written under a temporary name and then renamed, so it is there whole or not at all. A list
// in the folder has the name and hash of every file that we write, before it appears. That is how the
// next run knows what it may replace or remove, even if this one is killed. A file with any other
// content has been edited, and is moved to a folder under `replaced` instead.
//
// Nothing else runs meanwhile, and a class has thousands of small files, so the calls are synchronous.
import { createHash } from 'node:crypto';
import {
  appendFileSync,
  closeSync,
  existsSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  renameSync,
  rmdirSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { listOf } from '../intake/wording.js';

const LIST = '.callbox-reports';
const LIST_HEADING = 'callbox reports 2';
const HASH_LENGTH = 32;

/** The list can be edited, so it is believed only about names that could be ours. Version 1 has no hashes. */
const LINE =
  /^(?<name>junit\.xml|index\.html|results\.json|(grades|upload)\.csv|feedback\.zip|(students|instructor|gradescope|autolab|prairielearn)\/[^/\\.]+\.(html|json|txt))( (?<hash>[\da-f]+))?$/;

function unfinished(path: string): string {
  return `${path}.callbox-part`;
}

export class ReportFolder {
  /** The hashes that each file has had. */
  private readonly earlier = new Map<string, string[]>();
  private readonly written = new Map<string, string>();
  private readonly streams = new Map<string, number>();
  private readonly setAside: string[] = [];
  private readonly replaced: string;
  private readonly chunk = Buffer.alloc(64 * 1024);

  constructor(
    private readonly root: string,
    private readonly warn: (warning: string) => void,
  ) {
    mkdirSync(root, { recursive: true });
    const list = existsSync(join(root, LIST)) ? readFileSync(join(root, LIST), 'utf8') : '';
    for (const line of list.split(/\r?\n/)) {
      const { name, hash } = LINE.exec(line)?.groups ?? {};
      if (name !== undefined) {
        this.earlier.set(name, (this.earlier.get(name) ?? []).concat(hash ?? []));
      }
    }

    let number = 1;
    while (existsSync(join(root, 'replaced', String(number)))) {
      number += 1;
    }
    this.replaced = join(root, 'replaced', String(number));
  }

  write(files: Readonly<Record<string, string>>): void {
    for (const [name, text] of Object.entries(files)) {
      if (
        this.makeWay(name, createHash('sha256').update(text).digest('hex').slice(0, HASH_LENGTH))
      ) {
        this.replace(name, text);
      }
    }
  }

  /** The descriptor of a file to write bit by bit, which appears at `finish`. */
  stream(name: string): number {
    const fd = openSync(unfinished(join(this.root, name)), 'w');
    this.streams.set(name, fd);
    return fd;
  }

  /** Shows the streamed files, and removes what only an earlier run wrote. */
  finish(): void {
    for (const [name, fd] of this.streams) {
      const path = join(this.root, name);
      fsyncSync(fd);
      this.makeWay(name, this.hashOf(unfinished(path)));
      renameSync(unfinished(path), path);
    }

    const stale = [...this.earlier.keys()].filter((name) => !this.written.has(name));
    for (const name of stale) {
      const path = join(this.root, name);
      if (existsSync(path)) {
        this.keepIfEdited(name, this.hashOf(path));
      }
      rmSync(path, { force: true });
      rmSync(unfinished(path), { force: true });
    }
    for (const folder of new Set(stale.map((name) => join(this.root, dirname(name))))) {
      if (existsSync(folder) && readdirSync(folder).length === 0) {
        rmdirSync(folder);
      }
    }
    const lines = [...this.written].map(([name, hash]) => `${name} ${hash}`);
    this.replace(LIST, [LIST_HEADING, ...lines, ''].join('\n'));
  }

  /** Drops the streamed files that `finish` did not show, and tells of what was moved. */
  close(): void {
    for (const [name, fd] of this.streams) {
      closeSync(fd);
      rmSync(unfinished(join(this.root, name)), { force: true });
    }

    const edited = this.setAside.filter((name) => this.earlier.get(name)?.length !== 0);
    if (edited.length > 0) {
      this.warn(
        `Someone had edited ${listOf(edited)}. The new reports lack those edits, which are kept in ${this.replaced}.`,
      );
    }
    if (edited.length < this.setAside.length) {
      this.warn(
        `An earlier callbox wrote this folder, and left no way to tell which reports were edited. Those that are now replaced are kept in ${this.replaced}.`,
      );
    }
  }

  /** Returns whether the file has yet to be written. */
  private makeWay(name: string, hash: string): boolean {
    const path = join(this.root, name);
    const present = existsSync(path) ? this.hashOf(path) : undefined;
    if (present === undefined) {
      mkdirSync(dirname(path), { recursive: true });
    } else if (present !== hash) {
      this.keepIfEdited(name, present);
    }
    if (!this.earlier.get(name)?.includes(hash)) {
      appendFileSync(join(this.root, LIST), `${name} ${hash}\n`);
    }
    this.written.set(name, hash);
    return present !== hash;
  }

  private keepIfEdited(name: string, present: string): void {
    if (!this.earlier.get(name)?.includes(present)) {
      mkdirSync(dirname(join(this.replaced, name)), { recursive: true });
      renameSync(join(this.root, name), join(this.replaced, name));
      this.setAside.push(name);
    }
  }

  private hashOf(path: string): string {
    const hash = createHash('sha256');
    const fd = openSync(path, 'r');
    try {
      for (let size; (size = readSync(fd, this.chunk)) > 0;) {
        hash.update(this.chunk.subarray(0, size));
      }
    } finally {
      closeSync(fd);
    }
    return hash.digest('hex').slice(0, HASH_LENGTH);
  }

  private replace(name: string, text: string): void {
    const path = join(this.root, name);
    try {
      writeFileSync(unfinished(path), text);
      renameSync(unfinished(path), path);
    } catch (error) {
      rmSync(unfinished(path), { force: true });
      throw error;
    }
  }
}
