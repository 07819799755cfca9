// The disk under a PostgreSQL database (disk.ts). No query tells how much of it is free, so the reserve
// is a table of filler. The first statement that finds the disk full has that table emptied, and from
// then on every server refuses to store more, until one of them manages to fill the table again.
import { sql } from 'kysely';
import type { Disk } from './disk.js';
import type { Database } from './tables.js';

/** Each takes about a page, as the table is made, so these are 16 MiB. */
const FILL_RESERVE = "insert into disk_reserve select '' from generate_series(1, 2048)";
/** An attempt fills the disk for a moment. */
const RETRY_MS = 5000;

export class PostgresDisk implements Disk {
  private isReleased = false;
  private refilling = Promise.resolve();
  private nextAttempt = 0;

  /** `run` has a connection of its own. */
  constructor(private readonly run: (statement: string) => Promise<unknown>) {}

  async hasRoom(_bytes: number, transaction: Database): Promise<boolean> {
    const query = sql<{ size: number }>`select pg_relation_size('disk_reserve') as size`;
    this.isReleased = (await query.execute(transaction)).rows[0]?.size === 0;
    await this.refill();
    return !this.isReleased;
  }

  isFull(): boolean {
    void this.refill();
    return this.isReleased;
  }

  async release(): Promise<void> {
    this.isReleased = true;
    this.nextAttempt = performance.now() + RETRY_MS;
    await this.run('truncate disk_reserve').catch(() => undefined);
  }

  /** If it fails for want of room, the pool calls `release` again. */
  private refill(): Promise<void> {
    if (this.isReleased && performance.now() >= this.nextAttempt) {
      this.nextAttempt = performance.now() + RETRY_MS;
      this.refilling = this.run(`${FILL_RESERVE} where not exists (select from disk_reserve)`).then(
        () => void (this.isReleased = false),
        () => undefined,
      );
    }
    return this.refilling;
  }
}
