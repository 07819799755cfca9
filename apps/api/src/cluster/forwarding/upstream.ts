// One client's WebSocket, continued to one other node. It speaks graphql-ws to that node's ordinary
// endpoint, so operations begin there in the order in which the client sent them. The library's own
// client will not do, since it reads without limit however slowly its results are taken.
import type { Duplex } from 'node:stream';
import type { FormattedExecutionResult, GraphQLFormattedError } from 'graphql';
import { CloseCode, GRAPHQL_TRANSPORT_WS_PROTOCOL } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { type Node, PeerError, type Router } from '#cluster';
import { CallboxError } from '#errors';
import { afterRunning, Reservation, SocketMeter } from '#memory';
import { ForwardedError } from '../../graphql/errors.js';
import type { Payload } from '../../graphql/operation.js';
import { RawJson } from '../../json/write-json.js';
import type { RequestScope } from '../../requests/request-scope.js';
import { asJson } from './plan.js';

/** With this much that the client has not taken, the node is not read. */
const MAX_HELD_BYTES = 1 << 20;

type Message =
  | { readonly type: 'connection_ack' | 'pong' | 'ping' }
  | { readonly type: 'next'; readonly id: string; readonly payload: FormattedExecutionResult }
  | { readonly type: 'error'; readonly id: string; readonly payload: [GraphQLFormattedError] }
  | { readonly type: 'complete'; readonly id: string };

/** How a node begins a result. A large one is passed on unparsed. */
const RESULT_START = /^\{"id":"(\d+)","type":"next","payload":/;
const LARGEST_PARSED = 64 << 10;

function parseMessage(data: Buffer): Message {
  const [start, id] =
    (data.length > LARGEST_PARSED && RESULT_START.exec(data.toString('latin1', 0, 64))) || [];
  return start && id
    ? {
        type: 'next',
        id,
        payload: new RawJson([data.subarray(start.length, -1)]) as FormattedExecutionResult,
      }
    : (JSON.parse(data.toString()) as Message);
}

interface Held {
  readonly message: Message;
  readonly bytes: number;
  readonly charged: number;
}

interface Inbox {
  readonly held: Held[];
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
  /** For messages that are arriving or held. */
  private readonly memory: Reservation;
  private heldBytes = 0;
  private operations = 0;
  /** The latest operation that the node is known to have begun. */
  private confirmed = 0;

  constructor(router: Router, node: Node, scope: RequestScope) {
    this.memory = new Reservation(scope.memory.account);
    const protocol = GRAPHQL_TRANSPORT_WS_PROTOCOL;
    const { signal } = this.controller;
    const address = { ...router.credentialsOf(scope), path: '/graphql', protocol, signal };
    router.peers
      .connect(node, address, (socket, stream) => this.attach(socket, stream))
      .catch((error: Error) => this.end(error));
  }

  /** Whether some operation that was sent is not yet known to have begun. */
  get isBehind(): boolean {
    return this.confirmed < this.operations;
  }

  /** Sends the operation at once. Its results end with the scope, and throw if the socket fails. */
  begin(payload: Payload, scope: RequestScope): AsyncGenerator<FormattedExecutionResult> {
    const { query, operationName, variables } = payload;
    const { requestId: request } = scope;
    const id = String(++this.operations);
    const inbox: Inbox = { held: [] };
    const sent = { query, operationName, variables, extensions: { request } };
    this.send({ id, type: 'subscribe', payload: sent });
    this.inboxes.set(id, inbox);

    scope.whenOver((isAnswered) => {
      this.inboxes.delete(id);
      inbox.held.splice(0).forEach((held) => this.drop(held));
      inbox.wake?.();
      if (!isAnswered) {
        this.send({ id, type: 'complete' });
      }
    });
    return this.read(inbox, scope);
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

  private async *read(
    inbox: Inbox,
    { signal, size }: RequestScope,
  ): AsyncGenerator<FormattedExecutionResult> {
    while (!signal.aborted) {
      const held = inbox.held.shift();
      const message = held && this.drop(held);
      if (message?.type === 'next') {
        await size.spend(held?.bytes ?? 0);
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

  private attach(socket: WebSocket, stream: Duplex): void {
    const meter = new SocketMeter(stream, (error) => {
      this.end(afterRunning(error));
      socket.terminate();
    });
    meter.memory = this.memory;
    this.socket = socket;
    socket.send(JSON.stringify({ type: 'connection_init' }));
    socket.on('message', (data: Buffer) => this.receive(data, meter.take()));
    socket.on('close', (code: CloseCode, reason) =>
      this.end(
        code === CloseCode.Forbidden
          ? new CallboxError('UNAUTHENTICATED', reason.toString())
          : new PeerError(`the connection closed with code ${code}`),
      ),
    );
  }

  private receive(data: Buffer, charged: number): void {
    const message = parseMessage(data);
    if (message.type === 'connection_ack') {
      this.unsent?.forEach((text) => this.socket?.send(text));
      this.unsent = undefined;
    } else if (message.type === 'pong') {
      this.pings.shift()?.(true);
    }

    const inbox = 'id' in message && this.inboxes.get(message.id);
    if (inbox) {
      this.confirmed = Math.max(this.confirmed, Number(message.id));
      inbox.held.push({ message, bytes: data.length, charged });
      this.count(data.length);
      inbox.wake?.();
    } else {
      this.memory.shrink(charged);
    }
  }

  private drop({ message, bytes, charged }: Held): Message {
    this.memory.shrink(charged);
    this.count(-bytes);
    return message;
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
    this.memory.release();
    this.pings.splice(0).forEach((resolve) => resolve(false));
    this.inboxes.forEach(({ wake }) => wake?.());
  }
}
