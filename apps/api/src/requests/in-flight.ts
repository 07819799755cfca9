// The requests that a client is still waiting for, so that a draining server can answer them first.
// Subscriptions are not among them: they need never end, and a client takes them up again elsewhere.
import type { Server, ServerResponse } from 'node:http';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';

/** Node takes one connection in each turn of its loop, and the kernel queues about 500. */
const MAX_ACCEPTING_TURNS = 1000;
/** For a connection that has just been made to begin its request. */
const FIRST_REQUEST_MS = 250;

@Injectable()
export class InFlight {
  count = 0;
  private server: Server | undefined;
  private connectedAt = -Infinity;

  readonly end = (): void => void this.count--;

  begin(): void {
    this.count++;
  }

  watch(server: Server): void {
    this.server = server.on('connection', () => (this.connectedAt = performance.now()));
    server.prependListener('request', (_request, response) => {
      response.shouldKeepAlive &&= server.listening;
      // A pipelined reply that still waits for its turn is not told that the connection has closed.
      if (response.socket) {
        this.begin();
        response.on('close', this.end);
      }
    });
  }

  /** For a response that has turned out to carry a subscription. */
  leaveOut(response: ServerResponse): void {
    if (response.listenerCount('close', this.end) > 0) {
      response.off('close', this.end);
      this.end();
    }
  }

  /**
   * A connection that is refused is safe to make again elsewhere, whatever it was to carry. One that
   * the kernel has queued would be reset instead, so those are taken first.
   */
  async refuseConnections(): Promise<void> {
    await setImmediate();
    for (let turn = 0; turn < MAX_ACCEPTING_TURNS; turn++) {
      const before = this.connectedAt;
      await setImmediate();
      if (this.connectedAt === before) {
        break;
      }
    }
    this.server?.close();
    await sleep(Math.max(0, this.connectedAt + FIRST_REQUEST_MS - performance.now()));
  }
}
