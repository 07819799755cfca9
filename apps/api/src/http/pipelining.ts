// A client may send requests without waiting for their answers. Node begins each at once and keeps its
// response until those before it have been read, with no limit on their number, and with or without a key.
import { type IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';

const MAX_OF_CONNECTION = 32;
const MAX_OF_SERVER = 1024;

/** Counts the requests that wait behind another on their connection, and closes connections beyond a limit. */
class WaitingRequests {
  /** By connection, the one that has had some for longest first. */
  private readonly counts = new Map<Socket, number>();
  private total = 0;
  private readonly watched = new WeakSet<Socket>();

  add(response: ServerResponse): void {
    const { socket } = response.req;
    if (!this.watched.has(socket)) {
      this.watched.add(socket.once('close', () => this.set(socket, 0)));
    }
    response.once('socket', () => this.set(socket, this.countOf(socket) - 1));
    this.set(socket, this.countOf(socket) + 1);

    if (this.countOf(socket) > MAX_OF_CONNECTION) {
      this.set(socket.destroy(), 0);
    } else if (this.total > MAX_OF_SERVER) {
      this.set((this.counts.keys().next().value as Socket).destroy(), 0);
    }
  }

  private countOf(socket: Socket): number {
    return this.counts.get(socket) ?? 0;
  }

  private set(socket: Socket, count: number): void {
    this.total -= this.countOf(socket);
    if (count > 0 && !socket.destroyed) {
      this.total += count;
      this.counts.set(socket, count);
    } else {
      this.counts.delete(socket);
    }
  }
}

/** For the server's option `ServerResponse`. Hooks would miss the requests that Node or Fastify refuses itself. */
export function limitedResponses(): typeof ServerResponse {
  const waiting = new WaitingRequests();
  const latest = new WeakMap<Socket, ServerResponse>();

  return class<Request extends IncomingMessage> extends ServerResponse<Request> {
    constructor(...given: [Request]) {
      super(...given);
      const { socket } = this.req;
      if (latest.has(socket)) {
        waiting.add(this);
      }
      latest.set(socket, this);
      this.once('finish', () => latest.get(socket) === this && latest.delete(socket));
    }
  };
}
