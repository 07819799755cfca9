// A line carries whole GraphQL requests to one other node, one at a time. It is a WebSocket that is
// kept, because HTTP at both ends of a second hop costs more than the call does. To close it cancels
// its request. Nothing is ever sent on one twice, and no node closes one for being idle.
import type { WebSocket } from 'ws';
import { CallboxError } from '#errors';
import type { Entry } from '../cluster/marks.js';
import { PeerError, type Peers } from '../cluster/peers.js';
import type { RequestScope } from '../graphql/request-scope.js';
import type { Node } from '../cluster/directory.js';

/** The number is the protocol's version. */
export const LINE_PATH = '/cluster/line/1';

const MAX_IDLE = 256;

/** A proxy or a firewall might be about to drop one that has been idle for longer. */
const IDLE_MS = 20_000;

export interface LineRequest {
  readonly authorization: string;
  readonly request: string;
  readonly method: string;
  readonly search: string;
}

/** Why the other node would not go on, which is the client's to know. */
export type Failure = Pick<CallboxError, 'code' | 'message' | 'details'>;

export type LineResponse = { readonly status: number } | { readonly failure: Failure };

/** A message is a line of JSON, and then a body just as it was sent. */
export function pack(head: LineRequest | LineResponse, body = ''): string {
  return `${JSON.stringify(head)}\n${body}`;
}

export function unpack(message: Buffer): [head: unknown, body: string] {
  const end = message.indexOf('\n');
  return [JSON.parse(message.toString('utf8', 0, end)), message.toString('utf8', end + 1)];
}

class Line {
  usedAt = 0;
  waiter: ((message: Buffer | undefined) => void) | undefined;

  constructor(readonly socket: WebSocket) {
    socket.on('message', (message: Buffer) => this.waiter?.(message));
    socket.on('close', () => this.waiter?.(undefined));
  }
}

export class Lines {
  /** By node, the latest used last. */
  private readonly idle = new Map<string, Line[]>();

  constructor(
    private readonly peers: Peers,
    private readonly entry: () => Entry,
  ) {}

  /** Rejects with a PeerError if no response comes. */
  async ask(
    node: Node,
    scope: RequestScope,
    head: LineRequest,
    body = '',
  ): Promise<{ status: number; text: string }> {
    const line = this.take(node) ?? (await this.open(node));
    const message = await new Promise<Buffer | undefined>((resolve) => {
      line.waiter = resolve;
      scope.whenOver(() => line.waiter === resolve && line.socket.terminate());
      line.socket.send(pack(head, body), (error) => error && resolve(undefined));
    });
    line.waiter = undefined;
    if (!message) {
      throw new PeerError('the connection closed');
    }
    this.keep(node, line);

    const [response, text] = unpack(message) as [LineResponse, string];
    if ('failure' in response) {
      const { code, message: reason, details } = response.failure;
      throw new CallboxError(code, reason, details);
    }
    return { status: response.status, text };
  }

  forget({ id }: Node): void {
    this.idle.delete(id);
  }

  private open(node: Node): Promise<Line> {
    const { signal } = new AbortController();
    const handshake = { path: LINE_PATH, entry: this.entry(), signal };
    return this.peers.connect(node, handshake, (socket) => new Line(socket));
  }

  private take({ id }: Node): Line | undefined {
    const lines = this.idle.get(id) ?? [];
    for (let line; (line = lines.pop());) {
      const { socket, usedAt } = line;
      if (socket.readyState === socket.OPEN && performance.now() - usedAt < IDLE_MS) {
        return line;
      }
      socket.terminate();
    }
    return undefined;
  }

  private keep({ id }: Node, line: Line): void {
    const lines = this.idle.get(id) ?? [];
    this.idle.set(id, lines);
    line.usedAt = performance.now();
    if (lines.push(line) > MAX_IDLE) {
      lines.shift()?.socket.terminate();
    }
  }
}
