// One run of a persistent sandbox on this server: its start commands, its saves, and its stop.
// The caller lets only one of these methods work at a time.
import type { Logger } from 'pino';
import type { Checkpoints } from '#checkpoints';
import { CallboxError, messageOf } from '#errors';
import {
  type Ending,
  endProcesses,
  isBusy,
  readUsage,
  type Sandbox,
  SandboxEnding,
  type Sandboxes,
  type Tenant,
} from '#sandbox';
import {
  type Payer,
  type SandboxKey,
  type SandboxOwner,
  type SandboxRecords,
  type Store,
  withoutQuota,
} from '#store';
import { type Content, writeContent } from './content.js';
import { PERSISTENCE } from './limits.js';
import type { Sealer } from './sealer.js';
import { type PersistenceView, writeEnding } from './stopped-sandbox.js';

export const TAKEN_OVER = new CallboxError(
  'UNAVAILABLE',
  'This server was out of touch with the database, and the sandbox has gone on elsewhere from its last save. Try again.',
);

export type Owner = Tenant & SandboxOwner;

export interface RunServices {
  readonly sandboxes: Sandboxes;
  readonly records: SandboxRecords;
  readonly store: Pick<Store, 'checkpoints' | 'images'>;
  readonly checkpoints: Checkpoints;
  readonly sealer: Sealer;
  readonly log: Logger;
}

function isRefusedByStore(error: unknown): boolean {
  return (
    error instanceof CallboxError &&
    (error.code === 'UNAVAILABLE' ||
      error.details.quota === 'storedMb' ||
      error.details.limit === 'disk')
  );
}

export class Run implements PersistenceView {
  readonly keepSeconds: number;
  readonly startedAt = performance.now();
  savedAt: string | null = null;
  saveError: string | null = null;
  /** When the latest attempt to save it began, and when its lease was last asked for with success. */
  triedAt = this.startedAt;
  renewedAt = this.startedAt;
  /** While either is set, uses wait or are refused. */
  isStopping = false;
  isPaused = false;
  /** It should have stopped for being idle, and has not been used since. */
  isStillIdle = (): boolean => false;
  private isUnchanged = (): boolean => false;
  private savedDiskBytes = 0;

  constructor(
    private readonly services: RunServices,
    readonly key: SandboxKey,
    readonly owner: Owner,
    readonly sandbox: Sandbox,
    public content: Content,
  ) {
    this.keepSeconds = key.keepSeconds;
  }

  get isAlive(): boolean {
    return !this.sandbox.connection.failure;
  }

  /** For one that has just been filled from its last save. */
  async noteRestored(savedAt: string | null): Promise<void> {
    this.savedAt = savedAt;
    this.savedDiskBytes = (await readUsage(this.sandbox.peeker)).diskBytes;
  }

  async startCommands(): Promise<void> {
    for (const [index, command] of this.content.secrets.start.entries()) {
      this.isUnchanged = () => false;
      await this.sandbox.commands.start(command, false).catch((error: unknown) => {
        throw error instanceof CallboxError ? error.at(`persist.start[${index}]`) : error;
      });
    }
  }

  /** A failure must not keep the owner from the files. */
  restartCommands(): Promise<void> {
    return this.startCommands().catch((error) => this.warn(error, 'start commands not started'));
  }

  async rewrite(content: Content): Promise<void> {
    const { records, sealer } = this.services;
    if (!(await records.rewrite(this.key, writeContent(sealer, this.key.id, content)))) {
      throw TAKEN_OVER;
    }
    this.content = content;
  }

  /** Does nothing if nothing can have changed. A failure is also logged, and kept in `saveError`. */
  async save(ignoresQuota = false): Promise<void> {
    this.triedAt = performance.now();
    if (this.isUnchanged()) {
      return;
    }
    const isUnchanged = this.sandbox.watchForChange();
    try {
      const { diskBytes } = await readUsage(this.sandbox.peeker);
      // The new save is stored before the old one goes. So a tenant that is at its quota could not even
      // save a deletion, unless what has not grown may pass. Files that were stored once for many may all
      // have come to differ, so even that has a bound.
      const mayPass = this.savedAt !== null && diskBytes <= this.savedDiskBytes;
      const marginBytes = mayPass ? this.savedDiskBytes + PERSISTENCE.marginBytes : 0;
      const { name, quotas } = this.owner;
      await this.write(ignoresQuota ? withoutQuota(name) : { name, quotas, marginBytes });
      this.savedDiskBytes = diskBytes;
      this.isUnchanged = isUnchanged;
      this.saveError = null;
    } catch (error) {
      if (this.saveError !== messageOf(error)) {
        this.warn(error, 'sandbox not saved');
      }
      this.saveError = messageOf(error);
      throw error;
    }
  }

  /** Saves it, or stops it if an earlier try at that has failed. */
  async tend(): Promise<void> {
    const overdueMs = Date.now() - Date.parse(this.sandbox.expiresAt);
    // Had it been saved in time, it would have been removed by now.
    if (overdueMs >= this.keepSeconds * 1000) {
      await this.stopAnyway('expired');
    } else if (overdueMs >= 0 || this.isStillIdle()) {
      await this.stop(overdueMs >= 0 ? 'expired' : 'idle');
    } else {
      await this.save();
    }
  }

  /** If its files cannot be saved, this throws and it goes on running. */
  async stop(ending: Ending): Promise<void> {
    const wasBusy = isBusy(this.sandbox);
    this.isStopping = true;
    try {
      if (wasBusy) {
        // Its programs are not ended for a save that the store will refuse. Ending them may cure the rest.
        await this.save().catch((error: unknown) => {
          if (isRefusedByStore(error)) {
            throw error;
          }
        });
      }
      await this.saveForGood(ending, false).catch(async (error: unknown) => {
        this.sandbox.stopError = undefined;
        await (wasBusy && this.restartCommands());
        throw error;
      });
      await this.end(ending);
    } finally {
      this.isStopping = false;
    }
  }

  /** For one that cannot go on running. If that is because its server is ending, the quota is passed. */
  async stopAnyway(ending: 'stopped' | 'expired'): Promise<void> {
    const isServerEnding = ending === 'stopped';
    this.isStopping = true;
    await this.saveForGood(ending, isServerEnding).catch((error: unknown) => {
      const { id: sandbox, tenant } = this.key;
      const facts = { tenant, sandbox, savedAt: this.savedAt, reason: messageOf(error) };
      const why = isServerEnding ? 'Its server stopped' : 'Its time ran out';
      this.saveError = `${why}, and changes after savedAt could not be saved: ${facts.reason}`;
      this.services.log.error(facts, 'sandbox stopped without its latest changes');
    });
    await this.end(ending);
  }

  /** Its record says that it has stopped before any subscriber is told so. */
  async end(ending: Ending): Promise<void> {
    const { records, sandboxes } = this.services;
    // Its files are safe by now, and a later use or sweep mends the record.
    await records
      .release(this.key, writeEnding(ending, this.saveError))
      .catch((error) => this.warn(error, 'stop not recorded'));
    await sandboxes.end(this.key.id, ending, { kept: true });
  }

  /** While another node may be about to take it over, its programs must not run. */
  setPaused(isPaused: boolean): void {
    if (this.isPaused !== isPaused) {
      this.isPaused = isPaused;
      this.sandbox.commands.signalAll(isPaused ? 'SIGSTOP' : 'SIGCONT');
    }
  }

  private async saveForGood(ending: Ending, ignoresQuota: boolean): Promise<void> {
    const { sandbox } = this;
    sandbox.stopError = new SandboxEnding(sandbox, ending, { kept: true }).toError();
    if (isBusy(sandbox)) {
      await endProcesses(sandbox);
    }
    await this.save(ignoresQuota);
  }

  private async write(payer: Payer): Promise<void> {
    const { records, checkpoints } = this.services;
    const { key, sandbox } = this;
    const savedAt = new Date().toISOString();

    const asker = { tenant: payer, signal: new AbortController().signal };
    const before = await checkpoints.withChanges(asker, sandbox, 'SINCE_IMAGE', (draft) =>
      records.commitSave(key, draft, savedAt),
    );
    if (!before) {
      throw TAKEN_OVER;
    }
    this.savedAt = savedAt;
    await this.clearAway(before.checkpoint);
  }

  /** If it fails, a later sweep finishes the work. */
  private async clearAway(id: string | null): Promise<void> {
    await (id !== null &&
      this.services.store.checkpoints
        .takeApart({ ...this.key, id })
        .catch((error) => this.warn(error, 'earlier save not removed')));
  }

  private warn(error: unknown, message: string): void {
    const { id: sandbox, tenant } = this.key;
    this.services.log.warn({ tenant, sandbox, reason: messageOf(error) }, message);
  }
}
