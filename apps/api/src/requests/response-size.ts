// Each call and snapshot is bounded, but one request may select any number of them, under any number
// of aliases. So all that goes into a response counts towards one limit, and is charged to the budget.
import type { Pacer } from '#async';
import { type CallboxError, limitExceeded } from '#errors';
import { afterRunning, type Reservation } from '#memory';

export const MAX_RESPONSE_BYTES = 256 << 20;

/** A larger response is written in chunks, as its reader takes them. */
const LARGEST_WHOLE = 64 << 10;

/** The memory that a byte of a response takes while it is still an object or a string. */
const MEMORY_PER_BYTE = 2;

export class ResponseSize {
  bytes = 0;
  /** Set once the response is too large. */
  refusal: CallboxError | undefined;
  private charged = 0;
  private readonly buffers = new Set<Buffer>();

  constructor(
    private readonly memory: Reservation,
    private readonly pacer: Pacer,
  ) {}

  get isLarge(): boolean {
    return this.bytes > LARGEST_WHOLE;
  }

  /**
   * Call it before that much of the response is made. It returns a promise if the work must wait, for
   * memory or for its turn. It throws, or rejects, once the response is too large.
   */
  spend(bytes: number): Promise<void> | undefined {
    return this.add(bytes, bytes * MEMORY_PER_BYTE, bytes);
  }

  /** For text that is made from a buffer only as it is written. Aliases share the buffer. */
  spendOnBuffer(buffer: Buffer): Promise<void> | undefined {
    const memoryBytes = this.buffers.has(buffer) ? 0 : buffer.length;
    this.buffers.add(buffer);
    return this.add(buffer.length, memoryBytes, 0);
  }

  /** After each event of a subscription has been sent. */
  reset(): void {
    this.memory.shrink(this.charged);
    this.bytes = this.charged = 0;
    this.buffers.clear();
  }

  private add(bytes: number, memoryBytes: number, cost: number): Promise<void> | undefined {
    this.bytes += bytes;
    if (this.bytes > MAX_RESPONSE_BYTES) {
      this.refusal ??= limitExceeded(
        `A response may hold ${MAX_RESPONSE_BYTES} bytes. Select less, or split the request.`,
      );
    }
    if (this.refusal) {
      throw this.refusal;
    }
    if (!this.memory.tryGrow(memoryBytes)) {
      return this.waitFor(memoryBytes, cost);
    }
    this.charged += memoryBytes;
    return this.pacer.before(cost);
  }

  private async waitFor(memoryBytes: number, cost: number): Promise<void> {
    await this.memory.growWhenFree(memoryBytes).catch((error: CallboxError) => {
      throw (this.refusal ??= afterRunning(error));
    });
    this.charged += memoryBytes;
    await this.pacer.before(cost);
  }
}
