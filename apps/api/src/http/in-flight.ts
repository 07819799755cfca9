// The requests that a client is still waiting for, so that a draining server can answer them first.
// Subscriptions are not among them: they need never end, and a client takes them up again elsewhere.
import type { Server } from 'node:http';

export class InFlight {
  count = 0;
  private server: Server | undefined;

  readonly end = (): void => void this.count--;

  begin(): void {
    this.count++;
  }

  watch(server: Server): void {
    this.server = server.prependListener('request', (_request, response) => {
      response.shouldKeepAlive &&= server.listening;
      // A pipelined reply that still waits for its turn is not told that the connection has closed.
      if (response.socket) {
        this.begin();
        response.on('close', this.end);
      }
    });
  }

  /** A connection that is refused is safe to make again elsewhere, whatever it was to carry. */
  refuseConnections(): void {
    this.server?.close();
  }
}
