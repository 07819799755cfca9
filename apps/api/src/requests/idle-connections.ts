// A connection takes a descriptor and memory before it has shown a key, and again between its requests,
// when no tenant's limits count it. So there is one limit on all of those, and the oldest makes room.
import type { ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { Injectable } from '@nestjs/common';

const MAX_IDLE_CONNECTIONS = 4096;

@Injectable()
export class IdleConnections {
  /** Oldest first. */
  private readonly idle = new Set<Socket>();
  /** How many admitted requests each has. A client may send one before the last is answered. */
  private readonly requests = new WeakMap<Socket, number>();

  accept(socket: Socket): void {
    socket.once('close', () => this.idle.delete(socket));
    this.count(socket, 0);
  }

  holdUntilAnswered(response: ServerResponse): void {
    const { socket } = response.req;
    this.count(socket, 1);
    response.once('close', () => this.count(socket, -1));
  }

  /** For an upgrade, which has limits of its own. */
  holdForGood(socket: Socket): void {
    this.count(socket, 1);
  }

  /** Browsers connect ahead of need, and Node's closeIdleConnections leaves such connections open. */
  closeUnused(): void {
    [...this.idle].filter(({ bytesRead }) => bytesRead === 0).forEach((socket) => socket.destroy());
  }

  private count(socket: Socket, change: number): void {
    const requests = (this.requests.get(socket) ?? 0) + change;
    this.requests.set(socket, requests);
    this.idle.delete(socket);
    if (requests === 0 && !socket.destroyed && this.idle.add(socket).size > MAX_IDLE_CONNECTIONS) {
      const oldest = this.idle.values().next().value as Socket;
      this.idle.delete(oldest.destroy());
    }
  }
}
