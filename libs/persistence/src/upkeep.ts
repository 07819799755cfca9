// What a server does for persistent sandboxes on its own time: it saves those that run here, renews their
// leases, and sweeps up records whose server has died or whose time is over.
import { messageOf } from '#errors';
import { SANDBOX_LEASE_MS } from '#store';
import { PERSISTENCE } from './limits.js';
import type { PersistentSandboxes } from './persistent-sandboxes.js';
import type { Run } from './run.js';

/** A run is paused a tick before its lease can have lapsed. */
const PAUSE_MS = SANDBOX_LEASE_MS - PERSISTENCE.tickMs;

export class Upkeep {
  private timer: NodeJS.Timeout | undefined;
  /** By what they work on. A tick skips whatever is still busy from an earlier one. */
  private readonly tasks = new Map<unknown, Promise<void>>();
  private readonly failing = new Set<unknown>();

  constructor(private readonly all: PersistentSandboxes) {}

  start(): void {
    this.tick();
    this.timer = setInterval(() => this.tick(), PERSISTENCE.tickMs).unref();
  }

  /** Stops every sandbox. Leases are renewed until all are saved. */
  async close(): Promise<void> {
    await this.all.close();
    clearInterval(this.timer);
    await Promise.all(this.tasks.values());
  }

  private tick(): void {
    const { all } = this;
    const now = performance.now();
    for (const run of all.runs.values()) {
      // Outside a cluster nobody is waiting to take over, and with a full disk its files must stay in reach.
      if (all.options.node !== undefined && now - run.renewedAt >= PAUSE_MS) {
        run.setPaused(true);
      }
      if (now - run.triedAt > PERSISTENCE.saveMs - PERSISTENCE.tickMs) {
        this.begin(run, () => all.tend(run));
      }
    }
    this.begin('leases', () => this.renew([...all.runs.values()]));
    this.begin('sweep', () => this.sweep());
  }

  private begin(subject: unknown, work: () => Promise<void>): void {
    const warn = (error: unknown): void => {
      if (!this.failing.has(subject)) {
        this.all.options.log.warn({ reason: messageOf(error) }, 'stored sandboxes not updated');
      }
      this.failing.add(subject);
    };
    if (!this.tasks.has(subject)) {
      const task = work().then(() => void this.failing.delete(subject), warn);
      this.tasks.set(
        subject,
        task.finally(() => this.tasks.delete(subject)),
      );
    }
  }

  private async renew(runs: readonly Run[]): Promise<void> {
    if (runs.length === 0) {
      return;
    }
    const { all } = this;
    const askedAt = performance.now();
    const ids = runs.map(({ key }) => key.id);
    const held = await all.options.records.renew(all.holders.self.holder, ids);
    const numbers = new Map(held.map(({ id, run }) => [id, run]));

    for (const run of runs) {
      if (numbers.get(run.key.id) === run.key.run) {
        run.renewedAt = askedAt;
        run.setPaused(false);
      } else if (!run.isStopping) {
        await all.drop(run);
      }
    }
  }

  private async sweep(): Promise<void> {
    const { all } = this;
    const { records } = all.options;
    all.owners.update(await records.listTenants());
    for (const record of await records.listDoubtful()) {
      await all.inTurn(record.id, () => all.holders.recover(record, !all.runs.has(record.id)));
    }
    for (const record of await records.listExpired()) {
      await all.expire(record);
    }
  }
}
