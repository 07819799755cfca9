// A peer connection carries whole GraphQL requests to one other node, one at a time. It is a WebSocket
// that is kept open, because a second HTTP hop costs more than a call does. Closing it cancels its
// request. No request is ever sent twice, and the receiving node never closes one for being idle.
import { addAbortListener } from 'node:events';
import type { Duplex } from 'node:stream';
import type { WebSocket } from 'ws';
import { CallboxError } from '#errors';
import { afterRunning, type Reservation, SocketMeter } from '#memory';
import type { EntryPoint } from './peer-tokens.js';
import { PeerError, type Peers } from './peers.js';
import type { Node } from './directory.js';

/** The number is the protocol's version. */
export const CONNECTION_PATH = '/cluster/line/1';

const MAX_IDLE = 256;

/** A proxy or a firewall might be about to drop one that has been idle for longer. */
const IDLE_MS = 20_000;

export interface ConnectionRequest {
  readonly authorization: string;
  readonly request: string;
  readonly method: string;
  readonly search: string;
}

/** The other node's error, to be passed on to the client. */
export type Failure = Pick<CallboxError, 'code' | 'message' | 'details'>;

export type ConnectionResponse = { readonly status: number } | { readonly failure: Failure };

/** A message is this line of JSON, and then a body just as it was sent. */
export function headLine(head: ConnectionRequest | ConnectionResponse): string {
  return `${JSON.stringify(head)}\n`;
}

export function unpack(message: Buffer): [head: unknown, body: Buffer] {
  const end = message.indexOf('\n');
  return [JSON.parse(message.toString('utf8', 0, end)), message.subarray(end + 1)];
}

class Connection {
  usedAt = 0;
  waiter: ((message: Buffer | Error) => void) | undefined;
  readonly meter: SocketMeter;

  constructor(
    readonly socket: WebSocket,
    stream: Duplex,
  ) {
    socket.on('message', (message: Buffer) => this.waiter?.(message));
    socket.on('close', () => this.waiter?.(new PeerError('the connection closed')));
    this.meter = new SocketMeter(stream, (error) => {
      this.waiter?.(afterRunning(error));
      socket.terminate();
    });
  }
}

export class PeerConnections {
  /** Idle connections by node id, with the most recently used last. */
  private readonly idle = new Map<string, Connection[]>();

  constructor(
    private readonly peers: Peers,
    private readonly entry: () => EntryPoint,
  ) {}

  /** Rejects with a PeerError if no response comes. */
  async ask(
    node: Node,
    head: ConnectionRequest,
    body: Buffer,
    { signal, memory }: { readonly signal: AbortSignal; readonly memory: Reservation },
  ): Promise<{ status: number; body: Buffer }> {
    const connection = this.take(node) ?? (await this.open(node));
    const { socket, meter } = connection;
    const cancel = addAbortListener(signal, () => socket.terminate());
    meter.memory = memory;
    const message = await new Promise<Buffer | Error>((resolve) => {
      connection.waiter = resolve;
      const whole = Buffer.concat([Buffer.from(headLine(head)), body]);
      socket.send(whole, (error) => error && resolve(new PeerError(error.message)));
    });
    connection.waiter = meter.memory = undefined;
    cancel[Symbol.dispose]();
    // The caller charges the response anew.
    memory.shrink(meter.take());
    if (!Buffer.isBuffer(message)) {
      throw message;
    }
    this.keep(node, connection);

    const [response, json] = unpack(message) as [ConnectionResponse, Buffer];
    if ('failure' in response) {
      const { code, message: reason, details } = response.failure;
      throw new CallboxError(code, reason, details);
    }
    return { status: response.status, body: json };
  }

  forget({ id }: Node): void {
    this.idle.delete(id);
  }

  private open(node: Node): Promise<Connection> {
    const { signal } = new AbortController();
    const handshake = { path: CONNECTION_PATH, entry: this.entry(), signal };
    return this.peers.connect(node, handshake, (...opened) => new Connection(...opened));
  }

  private take({ id }: Node): Connection | undefined {
    const connections = this.idle.get(id) ?? [];
    for (let connection; (connection = connections.pop());) {
      const { socket, usedAt } = connection;
      if (socket.readyState === socket.OPEN && performance.now() - usedAt < IDLE_MS) {
        return connection;
      }
      socket.terminate();
    }
    return undefined;
  }

  private keep({ id }: Node, connection: Connection): void {
    const connections = this.idle.get(id) ?? [];
    this.idle.set(id, connections);
    connection.usedAt = performance.now();
    if (connections.push(connection) > MAX_IDLE) {
      connections.shift()?.socket.terminate();
    }
  }
}
