// `--get`: files out of the sandbox, onto this machine. They are a guest's work, so nothing is written
// through a link, no link leads up or out, and no file is set-user-ID. Each appears whole or not at all.
import { randomUUID } from 'node:crypto';
import {
  closeSync,
  copyFileSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, posix, resolve, sep } from 'node:path';
import { badInput, type CallboxError, messageOf } from '#errors';
import { readTar } from '#sandbox';
import { bytesIn, type Item } from '#tar';
import type { RunSandbox, RemoteFile } from './run-sandbox.js';

type Warn = (sentence: string) => void;

function bytesOf(latin1: string): Buffer {
  return Buffer.from(latin1, 'latin1');
}

function latin1Of(text: string): string {
  return Buffer.from(text).toString('latin1');
}

function show(latin1: string): string {
  return JSON.stringify(bytesOf(latin1).toString());
}

/** A file that is written under a temporary name beside its destination, and then renamed. */
class TemporaryFile {
  readonly path: Buffer;
  private descriptor: number | undefined;

  constructor(private readonly destination: string) {
    this.path = bytesOf(join(dirname(destination), `.callbox-${randomUUID()}`));
  }

  open(mode: number): this {
    this.descriptor = openSync(this.path, 'wx', mode & 0o777);
    return this;
  }

  write(bytes: Uint8Array): void {
    writeFileSync(this.descriptor as number, bytes);
  }

  keep(): void {
    if (lstatSync(bytesOf(this.destination), { throwIfNoEntry: false })?.isDirectory()) {
      throw badInput(`${show(this.destination)} is a folder here, and is not replaced.`);
    }
    this.close();
    renameSync(this.path, bytesOf(this.destination));
  }

  discard(): void {
    this.close();
    rmSync(this.path, { force: true });
  }

  private close(): void {
    if (this.descriptor !== undefined) {
      closeSync(this.descriptor);
      this.descriptor = undefined;
    }
  }
}

class Unpacker {
  private readonly folders = new Set(['.']);
  private readonly files = new Set<string>();
  private temporary: TemporaryFile | undefined;

  constructor(
    private readonly root: string,
    private readonly warn: Warn,
  ) {}

  async unpack(tar: AsyncIterable<Buffer>): Promise<void> {
    mkdirSync(bytesOf(this.root), { recursive: true });
    try {
      for await (const piece of readTar(tar)) {
        if ('item' in piece) {
          this.temporary?.keep();
          this.temporary = undefined;
          this.add(piece.item);
        } else {
          for (const bytes of bytesIn(piece)) {
            this.temporary?.write(bytes);
          }
        }
      }
      this.temporary?.keep();
    } finally {
      this.temporary?.discard();
    }
  }

  private add({ kind, path, mode, target }: Item): void {
    const local = join(this.root, path);
    if (!this.folders.has(posix.dirname(path)) || (sep !== '/' && /[\\:]/.test(path + target))) {
      throw badInput(`${show(path)} is not in a folder that came with it.`);
    }

    this.files.delete(path);
    if (kind === 'DIRECTORY') {
      this.makeFolder(local, mode);
      this.folders.add(path);
    } else if (kind === 'FILE') {
      this.temporary = new TemporaryFile(local).open(mode);
      this.files.add(path);
    } else if (kind === 'LINK' && this.files.has(target)) {
      this.temporary = new TemporaryFile(local);
      copyFileSync(bytesOf(join(this.root, target)), this.temporary.path);
    } else if (kind === 'SYMLINK' && !/^\/|(^|\/)\.\.(\/|$)/.test(target)) {
      this.temporary = new TemporaryFile(local);
      symlinkSync(bytesOf(target), this.temporary.path);
    } else {
      const what = kind === 'FIFO' ? 'a FIFO' : `a link to ${show(target)}`;
      this.warn(`--get left out ${show(path)}, which is ${what}.`);
    }
  }

  private makeFolder(local: string, mode: number): void {
    const status = lstatSync(bytesOf(local), { throwIfNoEntry: false });
    if (!status) {
      mkdirSync(bytesOf(local), (mode & 0o777) | 0o700);
    } else if (!status.isDirectory()) {
      throw badInput(`${show(local)} is a file or a link here, and is not replaced by a folder.`);
    }
  }
}

async function saveFile(local: string, { mode, content }: RemoteFile): Promise<void> {
  const status = statSync(local, { throwIfNoEntry: false });
  if (status && !status.isFile()) {
    throw badInput(`${JSON.stringify(local)} is not a regular file here, and is not replaced.`);
  }

  mkdirSync(dirname(local), { recursive: true });
  const temporary = new TemporaryFile(latin1Of(local)).open(mode);
  try {
    for await (const bytes of content) {
      temporary.write(bytes);
    }
    temporary.keep();
  } finally {
    temporary.discard();
  }
}

/** What is below /work keeps its path, as it does on the way in. */
function defaultDestination(remotePath: string): string {
  const path = posix.relative('/work', posix.resolve('/work', remotePath));
  return path.split('/')[0] === '..' ? basename(posix.resolve('/work', remotePath)) : path || '.';
}

export async function get(sandbox: RunSandbox, given: string, warn: Warn): Promise<void> {
  const [, remotePath = given, named] = /^(.+?):(.+)$/s.exec(given) ?? [];
  const local = named ?? defaultDestination(remotePath);
  try {
    const tar = await sandbox.getTar(remotePath).catch((error: unknown) => {
      if ((error as Partial<CallboxError>).details?.errno !== 'ENOTDIR') {
        throw error;
      }
    });

    if (tar) {
      await new Unpacker(latin1Of(resolve(local)), warn).unpack(tar);
    } else {
      const isInto =
        named !== undefined &&
        (named.endsWith('/') || statSync(named, { throwIfNoEntry: false })?.isDirectory());
      await saveFile(
        isInto ? join(local, posix.basename(remotePath)) : local,
        await sandbox.getFile(remotePath),
      );
    }
  } catch (error) {
    throw badInput(`--get ${remotePath}: ${messageOf(error)}`);
  }
}
