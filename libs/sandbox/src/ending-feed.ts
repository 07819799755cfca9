import { Readable } from 'node:stream';
import { limitExceeded } from '#errors';
import { afterRunning, type Reservation } from '#memory';
import type { Tenant } from './admission.js';
import {
  type EndedSandbox,
  type Endings,
  isVisibleTo,
  type NumberedEnding,
  type SandboxEnding,
} from './endings.js';
import { hasLabels, type Label, weightOfLabels } from './labels.js';
import { MAX_ENDINGS_UNREAD } from './limits.js';

/** An ending's objects and message. */
const ENDING_BYTES = 512;

type Labelled = Pick<EndedSandbox, 'labels'>;

/** One subscriber's endings: those of its tenant on this server, and any that are added. */
export class EndingFeed implements AsyncIterableIterator<SandboxEnding> {
  private readonly queue = new Readable({ objectMode: true, read: () => undefined });
  private readonly events = this.queue[Symbol.asyncIterator]();
  private readonly closing = new AbortController();
  /** Aborts when nobody reads it any more. */
  readonly signal = this.closing.signal;

  constructor(
    endings: Endings,
    readonly tenant: Tenant,
    private readonly labels: readonly Label[],
    private readonly memory: Reservation,
  ) {
    const listener = (owner: string, { ending }: NumberedEnding): void => {
      if (isVisibleTo(tenant, owner)) {
        this.add(ending);
      }
    };
    endings.on('added', listener);
    this.signal.addEventListener('abort', () => endings.off('added', listener));
    // The iterator reports it when it is next asked.
    this.queue.on('error', () => undefined);
  }

  add(ending: SandboxEnding): void {
    if (!this.hold(ending)) {
      return;
    }
    if (this.queue.readableLength < MAX_ENDINGS_UNREAD) {
      this.queue.push(ending);
    } else {
      this.fail(
        limitExceeded(
          `The subscriber left ${MAX_ENDINGS_UNREAD} endings unread, and has missed some. Subscribe again, and list the sandboxes to catch up.`,
        ),
      );
    }
  }

  /** Charges for keeping a sandbox or its ending. False if it is not wanted, or the feed has failed for want of room. */
  hold({ labels }: Labelled): boolean {
    if (this.signal.aborted || !hasLabels(labels, this.labels)) {
      return false;
    }
    const bytes = ENDING_BYTES + weightOfLabels(labels);
    if (!this.memory.tryGrow(bytes)) {
      this.fail(afterRunning(this.memory.refusal(bytes)));
      return false;
    }
    return true;
  }

  release({ labels }: Labelled): void {
    this.memory.shrink(ENDING_BYTES + weightOfLabels(labels));
  }

  async next(): Promise<IteratorResult<SandboxEnding>> {
    const result = (await this.events.next()) as IteratorResult<SandboxEnding>;
    if (!result.done) {
      this.release(result.value);
    }
    return result;
  }

  return(): Promise<IteratorResult<SandboxEnding>> {
    if (!this.signal.aborted) {
      this.closing.abort();
      this.queue.push(null);
    }
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  private fail(error: Error): void {
    this.closing.abort();
    this.queue.destroy(error);
  }
}
