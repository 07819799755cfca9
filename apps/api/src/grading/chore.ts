import type { Logger } from 'pino';
import { messageOf } from '#errors';

/** Work that runs once at a time however often it is asked for, and logs a spell of failures once. */
export class Chore {
  private latest = Promise.resolve();
  private isPending = false;
  private isFailing = false;

  constructor(
    private readonly work: () => Promise<void>,
    private readonly log: Logger,
    private readonly complaint: string,
  ) {}

  /** Resolves after a run that began later than this call. Never rejects. */
  run(): Promise<void> {
    if (!this.isPending) {
      this.isPending = true;
      this.latest = this.latest.then(() => this.runNow());
    }
    return this.latest;
  }

  settled(): Promise<void> {
    return this.latest;
  }

  private async runNow(): Promise<void> {
    this.isPending = false;
    try {
      await this.work();
      this.isFailing = false;
    } catch (error) {
      if (!this.isFailing) {
        this.log.error({ reason: messageOf(error) }, this.complaint);
      }
      this.isFailing = true;
    }
  }
}
