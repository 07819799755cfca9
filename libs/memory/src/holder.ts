import { MemoryAccount } from './account.js';
import { Reservation } from './reservation.js';

/** What a piece of work charges its results to. Whoever passes it in releases it. */
export type Holder = Pick<Reservation, 'account' | 'grow' | 'growWhenFree' | 'shrink'>;

/** For a caller that has no budget, such as the command line. */
export function unlimited(): Reservation {
  return new Reservation(new MemoryAccount({ who: 'this program', limit: Infinity }));
}

/** Some of a holder's bytes, which can be given back before the rest. */
export class Subtotal implements Holder {
  bytes = 0;

  constructor(private readonly whole: Holder) {}

  get account(): MemoryAccount {
    return this.whole.account;
  }

  grow(bytes: number): void {
    this.whole.grow(bytes);
    this.bytes += bytes;
  }

  async growWhenFree(bytes: number, signal?: AbortSignal): Promise<void> {
    await this.whole.growWhenFree(bytes, signal);
    this.bytes += bytes;
  }

  shrink(bytes: number): void {
    const freed = Math.min(bytes, this.bytes);
    this.bytes -= freed;
    this.whole.shrink(freed);
  }

  release(): void {
    this.shrink(this.bytes);
  }
}

/** Gives back what `work` charges once it has ended, in whatever way. */
export async function temporarily<T>(
  holder: Holder,
  work: (scratch: Subtotal) => Promise<T>,
): Promise<T> {
  const scratch = new Subtotal(holder);
  try {
    return await work(scratch);
  } finally {
    scratch.release();
  }
}
