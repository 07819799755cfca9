import type { Duplex } from 'node:stream';
import type { CallboxError } from '#errors';
import type { Reservation } from './reservation.js';

/** ws holds a message's frames, and then a buffer that joins them. */
const MEMORY_PER_BYTE = 2;

/** Charges what a WebSocket receives as it arrives, since ws reports a message only once it is whole. */
export class SocketMeter {
  /** Nothing is charged while this is undefined. */
  memory: Reservation | undefined;
  private charged = 0;

  constructor(stream: Duplex, onRefused: (error: CallboxError) => void) {
    stream.prependListener('data', ({ length }: Buffer) => {
      const bytes = length * MEMORY_PER_BYTE;
      if (this.memory?.tryGrow(bytes)) {
        this.charged += bytes;
      } else if (this.memory) {
        onRefused(this.memory.refusal(bytes));
      }
    });
  }

  /** What has been charged since the last call. It is then the caller's to give back. */
  take(): number {
    const { charged } = this;
    this.charged = 0;
    return charged;
  }
}
