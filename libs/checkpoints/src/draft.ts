// A checkpoint that is being written. Nobody can see it, and unless it is finished it is removed.
import { currentProcessId } from '#runtimes';
import {
  type CheckpointRecord,
  type Checkpoints,
  DRAFT_RENEWAL_MS,
  type NewCheckpoint,
  type Payer,
} from '#store';
import { FORMAT, type Summary } from './manifest.js';
import { Writer } from './writer.js';

export type Label = Omit<NewCheckpoint, 'format'> & Pick<Summary, 'user'>;

export class Draft {
  readonly writer: Writer;

  private readonly renewal: NodeJS.Timeout;
  private rows = 0;

  /** The caller calls `discard` in the end. `warn` is told of failures that a later sweep mends. */
  static async begin(
    store: Checkpoints,
    tenant: Payer,
    { user, ...label }: Label,
    warn: (error: unknown) => void,
  ): Promise<Draft> {
    const record = await store.begin(tenant, { ...label, format: FORMAT }, currentProcessId());
    return new Draft(store, tenant, record, user, warn);
  }

  private constructor(
    private readonly store: Checkpoints,
    tenant: Payer,
    private readonly record: CheckpointRecord,
    private readonly user: Summary['user'],
    private readonly warn: (error: unknown) => void,
  ) {
    this.renewal = setInterval(() => void store.renew(record).catch(warn), DRAFT_RENEWAL_MS);
    this.writer = new Writer((row) => {
      this.rows++;
      return store.addRow(tenant, record, row);
    });
  }

  /** Stores the rest. What it gives can be read, and can be made ready with the store's `finish`. */
  async complete(): Promise<CheckpointRecord> {
    const summary = JSON.stringify({ ...(await this.writer.finish()), user: this.user });
    return { ...this.record, pages: this.rows, summary };
  }

  /** Does nothing to one that has been finished. */
  async discard(): Promise<void> {
    clearInterval(this.renewal);
    await this.store.delete(this.record, 'draft').catch(this.warn);
  }
}
