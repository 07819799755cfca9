// Checkpoints as the API offers them. A sandbox's files and a client's tar both become pieces, which
// writer.ts stores and reader.ts gives back. save.ts and restore.ts move only what has changed.
import { Readable } from 'node:stream';
import type { Logger } from 'pino';
import { KeyedMutex } from '#async';
import { CallboxError, limitExceeded, messageOf } from '#errors';
import { hasExited } from '#runtimes';
import {
  checkFootprint,
  type Filler,
  fillWritable,
  hasImageWork,
  type Sandbox,
  STOPPING,
  type TreeScope,
  WORK,
} from '#sandbox';
import type { CheckpointRecord, Checkpoints as Stored, Page, Payer } from '#store';
import { writeTar } from '#tar';
import { Archives } from './archives.js';
import { putChangesBack } from './changes.js';
import { compare, type CompareOptions, type Comparison } from './compare.js';
import { Draft, type Label } from './draft.js';
import { type ImportOptions, piecesOfTar } from './import.js';
import { CHECKPOINTS } from './limits.js';
import { summaryOf } from './manifest.js';
import { oneByOne, readPieces } from './reader.js';
import { restore } from './restore.js';
import { withSavedDraft } from './save.js';

const SWEEP_MS = 30_000;
const RESCUE_NAME = 'before a restore that failed';

export interface Asker {
  readonly tenant: Payer;
  readonly signal: AbortSignal;
}

export interface CheckpointView extends Pick<CheckpointRecord, 'id' | 'name' | 'image'> {
  readonly createdAt: string;
  readonly files: number;
  readonly bytes: number;
  readonly uid: number | null;
  readonly gid: number | null;
}

function viewOf(checkpoint: CheckpointRecord): CheckpointView {
  const { id, name, createdAt, image } = checkpoint;
  const { files, bytes, user } = summaryOf(checkpoint);
  return { id, name, createdAt, image, files, bytes, uid: null, gid: null, ...user };
}

function errnoOf(error: unknown): unknown {
  return error instanceof CallboxError ? error.details.errno : undefined;
}

export class Checkpoints {
  private readonly archives = new Archives();
  /** A sandbox is saved or restored by one request at a time, and a tenant compares one pair. */
  private readonly mutex = new KeyedMutex<Sandbox | string>();
  private sweeper: NodeJS.Timeout | undefined;
  private sweeping: Promise<void> | undefined;

  constructor(
    private readonly store: Stored,
    private readonly log: Logger,
  ) {}

  /** Clears away what dead servers have left, now and from time to time. */
  start(): void {
    this.sweeper = setInterval(() => this.sweep(), SWEEP_MS).unref();
    this.sweep();
  }

  async close(): Promise<void> {
    clearInterval(this.sweeper);
    this.archives.abortAll(STOPPING);
    await this.sweeping;
  }

  async get({ name }: Payer, id: string): Promise<CheckpointView> {
    return viewOf(await this.store.get(name, id));
  }

  async list({ name }: Payer, page: Page): Promise<CheckpointView[]> {
    return (await this.store.list(name, page)).map(viewOf);
  }

  delete({ name }: Payer, id: string): Promise<boolean> {
    return this.store.delete({ tenant: name, id }, 'ready');
  }

  save(asker: Asker, sandbox: Sandbox, name: string | null): Promise<CheckpointView> {
    return this.mutex.withLock([sandbox], () =>
      this.withSaved(asker, sandbox, name, (draft) => this.finish(draft, asker.signal)),
    );
  }

  /**
   * Stores what the sandbox has changed, the root included, as a draft. Unless `use` gives that another
   * state, nothing is left of it.
   */
  withChanges<Result>(
    asker: Asker,
    sandbox: Sandbox,
    scope: Exclude<TreeScope, 'WHOLE'>,
    use: (draft: CheckpointRecord) => Promise<Result>,
  ): Promise<Result> {
    return this.mutex.withLock([sandbox], () => this.withSaved(asker, sandbox, null, use, scope));
  }

  /** Gives what puts changes of the scope SINCE_IMAGE into a new sandbox of the same image. */
  starterForChanges(changes: CheckpointRecord, signal?: AbortSignal): Filler {
    return (sandbox) => putChangesBack(this.store, changes, sandbox, signal);
  }

  /** Gives what fills a new sandbox, so that one is made only for a checkpoint that is there. */
  async starterFor({ tenant, signal }: Asker, id: string): Promise<Filler> {
    const checkpoint = await this.store.get(tenant.name, id);
    return async (sandbox) => {
      const { isShared } = await this.checkRoom(checkpoint, sandbox);
      // What is the same in the image stays shared, and what the checkpoint lacks goes.
      await (isShared
        ? restore(this.store, checkpoint, sandbox, { manner: 'INSTEAD', signal })
        : fillWritable(sandbox, readPieces(this.store, checkpoint), { manner: 'FRESH', signal }));
    };
  }

  async restore(asker: Asker, sandbox: Sandbox, id: string): Promise<void> {
    const { tenant, signal } = asker;
    const checkpoint = await this.store.get(tenant.name, id);
    await this.checkRoom(checkpoint, sandbox);

    await this.mutex.withLock([sandbox], async () => {
      try {
        await restore(this.store, checkpoint, sandbox, { manner: 'BESIDE', signal });
      } catch (error) {
        if (errnoOf(error) !== 'ENOSPC') {
          throw error;
        }
        await this.restoreInstead(asker, sandbox, checkpoint);
      }
    });
  }

  compare(
    asker: Asker,
    before: string,
    after: string,
    options: CompareOptions,
  ): Promise<Comparison> {
    const { store } = this;
    const { name } = asker.tenant;
    return this.mutex.withLock([name], async () => {
      asker.signal.throwIfAborted();
      return compare(store, await store.get(name, before), await store.get(name, after), options);
    });
  }

  async import(
    { tenant, signal }: Asker,
    name: string | null,
    tar: AsyncIterable<Buffer>,
    options: ImportOptions,
  ): Promise<CheckpointView> {
    const passage = this.archives.begin('imports', tenant.name, signal);
    let draft: Draft | undefined;
    try {
      draft = await this.beginDraft(tenant, { name, image: null });
      for await (const piece of piecesOfTar(passage.carry(tar), options)) {
        await draft.writer.add(piece);
      }
      return await this.finish(await draft.complete(), passage.signal);
    } finally {
      await draft?.discard();
      passage.end();
    }
  }

  /** The caller reads the tar, or aborts the signal. */
  async export({ tenant, signal }: Asker, id: string): Promise<Readable> {
    const checkpoint = await this.store.get(tenant.name, id);
    const passage = this.archives.begin('exports', tenant.name, signal);
    const tar = writeTar(oneByOne(readPieces(this.store, checkpoint)), 'pax');
    const stream = Readable.from(passage.carry(tar), { objectMode: false });
    passage.signal.addEventListener('abort', () => stream.destroy(passage.signal.reason as Error));
    return stream.on('error', () => undefined).on('close', () => passage.end());
  }

  /** Gives whether the sandbox shares files in /work with its image. */
  private async checkRoom(
    checkpoint: CheckpointRecord,
    sandbox: Sandbox,
  ): Promise<{ isShared: boolean }> {
    const { footprint } = summaryOf(checkpoint);
    const isShared = await hasImageWork(sandbox);
    const none = { bytes: 0, inodes: 0 };
    checkFootprint(isShared ? { ...footprint, [WORK]: none } : footprint, sandbox.limits);
    return { isShared };
  }

  /**
   * For a sandbox with no room for both its files and those that replace them. Its own wait in a draft, to be
   * put back on failure. Once they may have been removed, it goes on even if the client leaves.
   */
  private async restoreInstead(
    asker: Asker,
    sandbox: Sandbox,
    checkpoint: CheckpointRecord,
  ): Promise<void> {
    let isSaved = false;

    const swap = async (own: CheckpointRecord): Promise<void> => {
      isSaved = true;
      try {
        await restore(this.store, checkpoint, sandbox, { manner: 'INSTEAD' });
      } catch (error) {
        if (errnoOf(error) !== 'EDQUOT') {
          await this.putBack(sandbox, own, error);
        }
        throw error;
      }
    };
    await this.withSaved(asker, sandbox, RESCUE_NAME, swap).catch((error: unknown) => {
      throw error instanceof CallboxError && !isSaved
        ? error.at(
            "The sandbox is too full to hold the checkpoint's files beside its own, and those could not be set aside on the server",
          )
        : error;
    });
  }

  private async putBack(sandbox: Sandbox, own: CheckpointRecord, cause: unknown): Promise<void> {
    try {
      await restore(this.store, own, sandbox, { manner: 'INSTEAD', keepsOwnerOfWork: true });
    } catch {
      sandbox.checkAlive();
      const { id } = await this.store.finish(own, own.summary).catch((error: unknown) => {
        throw error instanceof CallboxError
          ? error.at("The sandbox's files are incomplete until a restore succeeds")
          : error;
      });
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `${messageOf(cause)} The sandbox's own files could not be put back either, and are now the checkpoint ${id}. End what is writing in the sandbox, and restore that.`,
        { checkpoint: id },
      );
    }
  }

  private beginDraft(tenant: Payer, label: Label): Promise<Draft> {
    if ((label.name?.length ?? 0) > CHECKPOINTS.nameLength) {
      throw limitExceeded(`name may have ${CHECKPOINTS.nameLength} characters.`);
    }
    return Draft.begin(this.store, tenant, label, this.warn);
  }

  private withSaved<Result>(
    { tenant, signal }: Asker,
    sandbox: Sandbox,
    name: string | null,
    use: (draft: CheckpointRecord) => Promise<Result>,
    scope: TreeScope = 'WHOLE',
  ): Promise<Result> {
    const { image, uid, gid } = sandbox;
    const beginDraft = (): Promise<Draft> =>
      this.beginDraft(tenant, { name, image, user: { uid, gid } });
    return withSavedDraft(
      { store: this.store, tenant: tenant.name, signal, scope, beginDraft },
      sandbox,
      use,
    );
  }

  private async finish(draft: CheckpointRecord, signal: AbortSignal): Promise<CheckpointView> {
    signal.throwIfAborted();
    return viewOf(await this.store.finish(draft, draft.summary));
  }

  private sweep(): void {
    this.sweeping ??= this.store
      .sweep(hasExited)
      .catch(this.warn)
      .finally(() => (this.sweeping = undefined));
  }

  /** A later sweep makes up for it. */
  private readonly warn = (error: unknown): void => {
    this.log.warn({ reason: messageOf(error) }, 'checkpoints not tidied');
  };
}
