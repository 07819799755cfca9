import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { type Reservation, SocketMeter } from '#memory';

/** The standard's codes. */
export const CLOSE_TOO_LARGE = 1009;
export const CLOSE_OVER_LIMIT = 1013;

/** What a stranger may send before it has shown a key. */
const MAX_UNIDENTIFIED_BYTES = 64 << 10;
/** With this many waiting, the socket is not read. */
const MAX_WAITING = 16;

/** The reason for a close has room for one sentence. */
export function closeWith(socket: WebSocket, code: number, { message }: Error): void {
  socket.close(code, message.split('. ', 1)[0]?.slice(0, 120));
}

/** Hands over a WebSocket's messages one at a time, so that operations begin in the order sent. */
export class Inbox {
  private readonly meter: SocketMeter;
  private readonly waiting: { readonly message: Buffer; readonly charged: number }[] = [];

  constructor(
    private readonly socket: WebSocket,
    stream: Duplex,
    private readonly handle: (message: Buffer) => Promise<void>,
  ) {
    this.meter = new SocketMeter(stream, (error) => {
      closeWith(socket, CLOSE_OVER_LIMIT, error);
      // ws would go on collecting the message while it waits for the client to agree.
      socket.terminate();
    });
    let received = 0;
    stream.on('data', ({ length }: Buffer) => {
      if (!this.meter.memory && (received += length) > MAX_UNIDENTIFIED_BYTES) {
        socket.terminate();
      }
    });
    socket.on('message', (message: Buffer) => {
      const count = this.waiting.push({ message, charged: this.meter.take() });
      if (count === 1) {
        this.drain().catch(() => socket.terminate());
      } else if (count === MAX_WAITING) {
        socket.pause();
      }
    });
  }

  /** Once the client has shown a key. */
  chargeTo(memory: Reservation): void {
    this.meter.memory = memory;
  }

  private async drain(): Promise<void> {
    const { socket, waiting, meter } = this;
    for (let next; (next = waiting[0]) && socket.readyState === socket.OPEN; waiting.shift()) {
      await this.handle(next.message);
      meter.memory?.shrink(next.charged);
    }
    waiting.length = 0;
    socket.resume();
  }
}
