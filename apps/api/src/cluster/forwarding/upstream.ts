// One client's WebSocket, continued to one other node. It speaks graphql-ws to that node's ordinary
// endpoint, so operations begin there in the order in which the client sent them. The library's own
// client will not do, since it reads without limit however slowly its results are taken.
import type { FormattedExecutionResult, GraphQLFormattedError } from 'graphql';
import { CloseCode, GRAPHQL_TRANSPORT_WS_PROTOCOL } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { type Node, PeerError, type Router } from '#cluster';
import { CallboxError } from '#errors';
import { ForwardedError } from '../../graphql/errors.js';
import type { Payload } from '../../graphql/operation.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { asJson } from './plan.js';

/** With this much that the client has not taken, the node is not read. */
const MAX_HELD_BYTES = 1 << 20;

type Message =
  | { readonly type: 'connection_ack' | 'pong' | 'ping' }
  | { readonly type: 'next'; readonly id: string; readonly payload: FormattedExecutionResult }
  | { readonly type: 'error'; readonly id: string; readonly payload: [GraphQLFormattedError] }
  | { readonly type: 'complete'; readonly id: string };

interface Inbox {
  readonly held: { readonly message: Message; readonly bytes: number }[];
  wake?: () => void;
}

export class Upstream {
  /** Why it is over, if it is. */
  ending: Error | undefined;
  private socket: WebSocket | undefined;
  /** Messages held until the node has accepted the key. */
  private unsent: string[] | undefined = [];
  private readonly inboxes = new Map<string, Inbox>();
  private readonly pings: ((isAnswered: boolean) => void)[] = [];
  private readonly controller = new AbortController();
  private heldBytes = 0;
  private operations = 0;
  /** The latest operation that the node is known to have begun. */
  private confirmed = 0;

  constructor(router: Router, node: Node, scope: RequestScope) {
    const protocol = GRAPHQL_TRANSPORT_WS_PROTOCOL;
    const { signal } = this.controller;
    const address = { ...router.credentialsOf(scope), path: '/graphql', protocol, signal };
    router.peers
      .connect(node, address, (socket) => this.attach(socket))
      .catch((error: Error) => this.end(error));
  }

  /** Whether some operation that was sent is not yet known to have begun. */
  get isBehind(): boolean {
    return this.confirmed < this.operations;
  }

  /** Sends the operation at once. Its results end with the scope, and throw if the socket fails. */
  begin(payload: Payload, scope: RequestScope): AsyncGenerator<FormattedExecutionResult> {
    const { query, operationName, variables } = payload;
    const { signal, requestId: request } = scope;
    const id = String(++this.operations);
    const inbox: Inbox = { held: [] };
    const sent = { query, operationName, variables, extensions: { request } };
    this.send({ id, type: 'subscribe', payload: sent });
    this.inboxes.set(id, inbox);

    scope.whenOver((isAnswered) => {
      this.inboxes.delete(id);
      inbox.held.splice(0).forEach(({ bytes }) => this.count(-bytes));
      inbox.wake?.();
      if (!isAnswered) {
        this.send({ id, type: 'complete' });
      }
    });
    return this.read(inbox, signal);
  }

  /** Waits until the node has read all that was sent. Resolves to false if it no longer answers. */
  catchUp(): Promise<boolean> {
    if (this.ending) {
      return Promise.resolve(false);
    }
    this.send({ type: 'ping' });
    return new Promise((resolve) => this.pings.push(resolve));
  }

  close(): void {
    this.controller.abort();
  }

  private async *read(inbox: Inbox, signal: AbortSignal): AsyncGenerator<FormattedExecutionResult> {
    while (!signal.aborted) {
      const { message, bytes = 0 } = inbox.held.shift() ?? {};
      this.count(-bytes);
      if (message?.type === 'next') {
        yield message.payload;
      } else if (message?.type === 'error') {
        throw new ForwardedError(message.payload[0]);
      } else if (message) {
        return;
      } else if (this.ending) {
        throw this.ending;
      } else {
        await new Promise<void>((resolve) => (inbox.wake = resolve));
      }
    }
  }

  private attach(socket: WebSocket): void {
    this.socket = socket;
    socket.send(JSON.stringify({ type: 'connection_init' }));
    socket.on('message', (data: Buffer) => this.receive(data));
    socket.on('close', (code: CloseCode, reason) =>
      this.end(
        code === CloseCode.Forbidden
          ? new CallboxError('UNAUTHENTICATED', reason.toString())
          : new PeerError(`the connection closed with code ${code}`),
      ),
    );
  }

  private receive(data: Buffer): void {
    const message = JSON.parse(data.toString()) as Message;
    if (message.type === 'connection_ack') {
      this.unsent?.forEach((text) => this.socket?.send(text));
      this.unsent = undefined;
    } else if (message.type === 'pong') {
      this.pings.shift()?.(true);
    }

    const inbox = 'id' in message && this.inboxes.get(message.id);
    if (inbox) {
      this.confirmed = Math.max(this.confirmed, Number(message.id));
      inbox.held.push({ message, bytes: data.length });
      this.count(data.length);
      inbox.wake?.();
    }
  }

  private count(bytes: number): void {
    this.heldBytes += bytes;
    if (this.heldBytes > MAX_HELD_BYTES) {
      this.socket?.pause();
    } else if (this.socket?.isPaused) {
      this.socket.resume();
    }
  }

  private send(message: object): void {
    const text = asJson(message);
    if (this.unsent) {
      this.unsent.push(text);
    } else {
      this.socket?.send(text);
    }
  }

  private end(reason: Error): void {
    this.ending ??= reason;
    this.pings.splice(0).forEach((resolve) => resolve(false));
    this.inboxes.forEach(({ wake }) => wake?.());
  }
}
