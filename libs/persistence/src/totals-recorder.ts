// Moves what the meter has counted into the store, so that it outlasts this server.
import { randomBytes } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { coalesce } from '#async';
import { messageOf } from '#errors';
import type { Consumption, Meter } from '#sandbox';
import { dayOf, type Period, type TenantTotals, type Totals } from '#store';

const RECORD_MS = 10_000;
/** A sandbox that answers later than this is counted the next time. */
const SAMPLE_MS = 1000;

interface Day {
  readonly tenant: string;
  readonly day: string;
  readonly used: Consumption;
  isStored: boolean;
}

export class TotalsRecorder {
  private readonly writer = randomBytes(8).toString('hex');
  /** Today's, and any earlier ones that could not be stored yet. */
  private readonly days = new Map<string, Day>();
  private readonly record = coalesce(() => this.recordOnce());
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly meter: Meter,
    private readonly store: TenantTotals,
    private readonly log: Logger,
  ) {}

  /** What was counted before, as for the server's own checks, is nobody's to pay for. */
  start(): void {
    this.meter.take();
    this.timer = setInterval(() => void this.record().catch(this.warn), RECORD_MS).unref();
  }

  /** Up to this moment for this server's sandboxes. */
  async read(tenant: string, period: Period): Promise<Totals> {
    await this.record().catch(this.warn);
    return this.store.read(tenant, period);
  }

  /** After the sandboxes have ended. */
  async close(): Promise<void> {
    if (this.timer) {
      clearInterval(this.timer);
      await this.record().catch(this.warn);
    }
  }

  private async recordOnce(): Promise<void> {
    await Promise.race([this.meter.sample(), sleep(SAMPLE_MS, undefined, { ref: false })]);
    const today = dayOf(new Date());
    for (const [tenant, used] of this.meter.take()) {
      const key = `${today} ${tenant}`;
      const before = this.days.get(key)?.used;
      for (const name of Object.keys(used) as (keyof Consumption)[]) {
        used[name] += before?.[name] ?? 0;
      }
      this.days.set(key, { tenant, day: today, used, isStored: false });
    }

    for (const [key, entry] of this.days) {
      if (!entry.isStored) {
        await this.write(entry);
        entry.isStored = true;
      }
      if (entry.day < today) {
        this.days.delete(key);
      }
    }
  }

  private write({ tenant, day, used }: Day): Promise<void> {
    return this.store.write({
      tenant,
      day,
      writer: this.writer,
      starts: used.starts,
      running_ms: Math.round(used.runningMs),
      memory_mb_ms: Math.round(used.memoryMbMs),
      cpu_limit_ms: Math.round(used.cpuLimitMs),
      cpu_ms: Math.round(used.cpuMs),
    });
  }

  /** The sums stay in memory, for the next try. */
  private readonly warn = (error: unknown): void => {
    this.log.warn({ reason: messageOf(error) }, 'totals not stored');
  };
}
