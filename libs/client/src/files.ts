import { CallboxError, refuseUnknown } from './errors.js';
import { chunksOf } from './link/exchange.js';
import { collect } from './link/http.js';
import { download, queryString, upload } from './link/transfers.js';
import type { Entry, FileInput, Snapshot } from './types.generated.js';
import type { Abortable, Bytes, Content, Data, EntryOptions, Mode } from './values.js';
import { FileWatch, type WatchOptions } from './watch.js';
import type { Api } from './wire/api.js';
import { asData } from './wire/bytes.js';
import { encodeMode } from './wire/codec.js';

const DEFAULT_MAX_BYTES = 64 << 20;

export interface Upload {
  readonly files: number;
  readonly bytes: number;
}

export interface ListOptions extends WatchOptions {
  /** How many levels to list: 1 is one folder. Left out: all. */
  readonly depth?: number;
  /** Left out: 50,000. */
  readonly maxEntries?: number;
}

/** A sandbox's files. A relative path starts at /work. */
export class Files {
  /** @internal */
  constructor(
    private readonly api: Api,
    private readonly sandbox: string,
  ) {}

  /** A whole file, of up to `maxBytes`: 64 MiB if that is left out. */
  async read(path: Bytes, options: Abortable & { maxBytes?: number } = {}): Promise<Data> {
    const { maxBytes = DEFAULT_MAX_BYTES, ...rest } = options;
    const bytes = await collect(chunksOf(await this.stream(path, rest)), maxBytes);
    if (!bytes) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `The file has over ${maxBytes} bytes. Raise the option maxBytes, or use files.stream.`,
      );
    }
    return asData(bytes);
  }

  /** A file of any size. */
  async stream(path: Bytes, options: Abortable = {}): Promise<ReadableStream<Uint8Array>> {
    return this.get(this.route('file', { path }), options);
  }

  /**
   * Writes a file whole, or leaves it as it was, and makes missing folders. With no `mode` it saves as an
   * editor does, and a new file has 0o644. With one, a new file takes the place of whatever has that name.
   */
  async write(
    path: Bytes,
    content: Content,
    options: Abortable & { mode?: Mode } = {},
  ): Promise<void> {
    const { mode, ...rest } = options;
    const parameters = { path, ...(mode !== undefined && { mode: encodeMode(mode) }) };
    await this.put(this.route('file', parameters), content, rest);
  }

  /** Many small files in one request. */
  async writeAll(files: readonly FileInput[], { signal }: Abortable = {}): Promise<void> {
    await this.api.ask('writeFiles', { sandbox: this.sandbox, files }, { signal });
  }

  /** All that is below a folder, or any other file itself. A path that cannot be read gives `errno`. */
  async list(path: Bytes = '/work', options: ListOptions = {}): Promise<Snapshot> {
    const { signal, content, sha256, target, ...rest } = options;
    const include = { snapshot: { path, ...rest }, content, sha256, target };
    const only = ['snapshot'];
    const { snapshot } = await this.api.ask(
      'sandbox',
      { id: this.sandbox },
      { signal, include, only },
    );
    return snapshot as Snapshot;
  }

  /** A file, a folder or a link itself, with the link's `target`. Null if nothing has that name. */
  async stat(path: Bytes, options: Abortable & EntryOptions = {}): Promise<Entry | null> {
    const { entries, errno } = await this.list(path, { target: true, ...options, depth: 0 });
    if (errno && errno !== 'ENOENT' && errno !== 'ENOTDIR') {
      throw new CallboxError('BAD_USER_INPUT', `The path cannot be read (${errno}).`, { errno });
    }
    return entries[0] ?? null;
  }

  /** A file, a link or an empty folder, or with `recursive` any folder. False if there was none. */
  remove(
    path: Bytes,
    { signal, ...rest }: Abortable & { recursive?: boolean } = {},
  ): Promise<boolean> {
    return this.api.ask('removeFile', { ...rest, sandbox: this.sandbox, path }, { signal });
  }

  /** Renames or moves a file or a folder. It replaces what has the new name only with `overwrite`. */
  async rename(
    from: Bytes,
    to: Bytes,
    { signal, ...rest }: Abortable & { overwrite?: boolean } = {},
  ): Promise<void> {
    await this.api.ask('renameFile', { ...rest, sandbox: this.sandbox, from, to }, { signal });
  }

  /** Changes at and below a path, whatever makes them. It is watching by the time this resolves. */
  watch(path: Bytes = '/work', options: WatchOptions = {}): Promise<FileWatch> {
    return new FileWatch(this.api, this.sandbox, path, options).begin();
  }

  /** What is below a folder, as a tar. */
  async downloadArchive(path: Bytes, options: Abortable = {}): Promise<ReadableStream<Uint8Array>> {
    return this.get(this.route('archive', { path }), options);
  }

  /** Unpacks a tar, plain or gzipped, into a folder: all of it, or nothing. */
  async uploadArchive(
    path: Bytes,
    tar: Content,
    options: Abortable & { keepOwners?: boolean } = {},
  ): Promise<Upload> {
    const { keepOwners = false, ...rest } = options;
    return this.put(this.route('archive', { path, keepOwners: String(keepOwners) }), tar, rest);
  }

  private route(kind: 'file' | 'archive', parameters: Record<string, Bytes>): string {
    return `/sandboxes/${encodeURIComponent(this.sandbox)}/${kind}${queryString(parameters)}`;
  }

  private get(path: string, { signal, ...rest }: Abortable): Promise<ReadableStream<Uint8Array>> {
    refuseUnknown(rest);
    return download(this.api.link, path, signal);
  }

  private put(path: string, content: Content, { signal, ...rest }: Abortable): Promise<Upload> {
    refuseUnknown(rest);
    return upload(this.api.link, { method: 'PUT', path, signal }, content);
  }
}
