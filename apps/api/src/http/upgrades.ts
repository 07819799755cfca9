import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';

type Listener<Result> = (request: IncomingMessage, socket: Socket, head: Buffer) => Result;

/** The listeners that the server already has get only the upgrades for which `take` returns false. */
export function interceptUpgrades(server: Server, take: Listener<boolean>): void {
  const others = server.listeners('upgrade') as Listener<void>[];
  const listener: Listener<void> = (...upgrade) => {
    if (!take(...upgrade)) {
      others.forEach((other) => other(...upgrade));
    }
  };
  server.removeAllListeners('upgrade').on('upgrade', listener);
}
