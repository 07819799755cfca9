import type { WebSocket } from 'ws';
import { jsonChunks, jsonText } from '../json/write-json.js';
import type { RequestScope } from '../requests/request-scope.js';
import { STALL_MS } from '../requests/stall.js';

/** Of messages that no request is charged for, such as errors. */
const MAX_UNCHARGED_BYTES = 16 << 10;

/** How often a connection that may be silent is sent something. */
export const KEEP_ALIVE_MS = 12_000;

/** A WebSocket, or a response of server-sent events. */
export interface MessageSink {
  isOpen(): boolean;
  /** Calls `onSent` even if the connection has closed. */
  write(chunk: string | Buffer, isLast: boolean, onSent: () => void): void;
  terminate(): void;
}

/** Sends a connection's messages in order, at its reader's pace, and cuts off one that stalls. Never rejects. */
export class Outbox {
  /** No other message may be sent until the present one is complete. */
  isInMessage = false;
  private latest: Promise<void> = Promise.resolve();
  private unchargedBytes = 0;

  constructor(private readonly sink: MessageSink) {}

  static of(socket: WebSocket): Outbox {
    return new Outbox({
      isOpen: () => socket.readyState === socket.OPEN,
      write: (chunk, fin, onSent) => socket.send(chunk, { binary: false, fin }, onSent),
      terminate: () => socket.terminate(),
    });
  }

  send(text: string): Promise<void> {
    this.unchargedBytes += text.length;
    return this.enqueue(async () => {
      await this.write(text, true);
      this.unchargedBytes -= text.length;
    });
  }

  /** Sends a request's result as JSON, a large one in fragments. */
  async sendResult(scope: RequestScope, value: unknown): Promise<void> {
    const sent = this.enqueue(async () => {
      if (!scope.size.isLarge) {
        return this.write(jsonText(value), true);
      }
      this.isInMessage = true;
      for await (const chunk of jsonChunks(value, scope.pacer)) {
        if (!this.sink.isOpen()) {
          break;
        }
        await this.write(chunk, false);
      }
      await this.write('', true);
      this.isInMessage = false;
    });
    await scope.holdUntil(sent);
  }

  /** Await it before taking on work that may call `send`. */
  whenReady(): Promise<void> | undefined {
    return this.unchargedBytes > MAX_UNCHARGED_BYTES ? this.latest : undefined;
  }

  private enqueue(send: () => Promise<void>): Promise<void> {
    return (this.latest = this.latest.then(send).catch(() => this.sink.terminate()));
  }

  private write(chunk: string | Buffer, isLast: boolean): Promise<void> {
    const { sink } = this;
    const timer = setTimeout(() => sink.terminate(), STALL_MS);
    return new Promise((resolve) =>
      sink.write(chunk, isLast, () => {
        clearTimeout(timer);
        resolve();
      }),
    );
  }
}
