import { refuseUnknown } from './errors.js';
import type { PageOptions } from './grading.js';
import { download, queryString, upload } from './link/transfers.js';
import { observing } from './process.js';
import type { Checkpoint, CheckpointComparison } from './types.generated.js';
import type { Abortable, Bytes, Content, EntryOptions } from './values.js';
import type { Api } from './wire/api.js';

export interface CompareOptions extends Abortable, EntryOptions {
  /** Only at and below this. Left out: everywhere. */
  readonly path?: Bytes;
  /** Left out: 50,000. */
  readonly maxEntries?: number;
}

export interface ImportOptions extends Abortable {
  readonly name?: string;
  /** The folder that the tar's paths start from, such as "/work". Left out: "/", as `export` has it. */
  readonly path?: Bytes;
  /** The owner of all its files. Left out: as the tar says. */
  readonly uid?: number;
  readonly gid?: number;
}

/** Saved files, named by their ids. `sandbox.checkpoint` makes one. Needs a key. */
export class Checkpoints {
  /** @internal */
  constructor(private readonly api: Api) {}

  get(id: string, { signal }: Abortable = {}): Promise<Checkpoint> {
    return this.api.ask('checkpoint', { id }, { signal });
  }

  /** Oldest first. */
  list({ signal, ...page }: PageOptions = {}): Promise<Checkpoint[]> {
    return this.api.ask('checkpoints', page, { signal });
  }

  compare(
    before: string,
    after: string,
    options: CompareOptions = {},
  ): Promise<CheckpointComparison> {
    const [selection, rest] = observing(options);
    return this.api.ask('compareCheckpoints', { ...rest, before, after }, selection);
  }

  /** False if it was already gone. Sandboxes that started from it keep their files. */
  delete(id: string, { signal }: Abortable = {}): Promise<boolean> {
    return this.api.ask('deleteCheckpoint', { id }, { signal });
  }

  /** As a tar. */
  export(id: string, { signal }: Abortable = {}): Promise<ReadableStream<Uint8Array>> {
    return download(this.api.link, `/checkpoints/${encodeURIComponent(id)}/archive`, signal);
  }

  /** A new checkpoint, from a tar such as `export` gives. */
  async import(tar: Content, options: ImportOptions = {}): Promise<Checkpoint> {
    const { signal, name, path, uid, gid, ...rest } = options;
    refuseUnknown(rest);
    const query = queryString({ name, path, uid: uid?.toString(), gid: gid?.toString() });
    return upload(this.api.link, { method: 'POST', path: `/checkpoints${query}`, signal }, tar);
  }
}
