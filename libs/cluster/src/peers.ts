// The way from this node to another: HTTP to its ordinary port, on connections that are kept alive.
// Every request carries a peer token, and an answer counts only if it names the node that was meant.
import http, { type ClientRequest, type IncomingMessage } from 'node:http';
import https from 'node:https';
import type { Duplex, Readable } from 'node:stream';
import { urlToHttpOptions } from 'node:url';
import { WebSocket } from 'ws';
import { CallboxError, messageOf } from '#errors';
import type { Directory, Node } from './directory.js';
import {
  type EntryPoint,
  MISDIRECTED,
  PEER_TOKEN_HEADER,
  PeerTokens,
  NODE_HEADER,
} from './peer-tokens.js';

/** Open requests to one node. More are refused: behind blocked calls they might wait for ever. */
const MAX_OPEN = 16_384;

/** Shorter than any server's or proxy's keep-alive, so that this side closes a connection first. */
const IDLE_MS = 4000;
const CONNECT_MS = 5000;
const HANDSHAKE_MS = 15_000;
const RETRY_AFTER_MS = 1000;

export interface Message {
  readonly method: string;
  readonly path: string;
  /** Alternating names and values. */
  readonly headers?: readonly string[];
  readonly body?: Buffer | Readable | undefined;
  readonly entry?: EntryPoint;
  /** Ends the request at any stage, and the answer with it. */
  readonly signal: AbortSignal;
}

export interface Handshake extends Omit<Message, 'method' | 'body'> {
  readonly protocol?: string;
}

/** No answer came from the node. */
export class PeerError extends Error {
  constructor(
    reason: string,
    /** Nothing listens at its address, or another process does. */
    readonly isGone = false,
    /** The node had closed a connection that was kept alive, perhaps before it read the request. */
    readonly isStale = false,
  ) {
    super(reason);
  }
}

function peerErrorOf(error: NodeJS.ErrnoException, isStale = false): PeerError {
  return new PeerError(messageOf(error), error.code === 'ECONNREFUSED', isStale);
}

/** Undefined if the answer is the node's own. */
function wrongNodeError(
  { statusCode, headers }: IncomingMessage,
  { id }: Node,
): PeerError | undefined {
  return headers[NODE_HEADER] === id
    ? undefined
    : new PeerError(`its address gave status ${statusCode}`, statusCode === MISDIRECTED);
}

/** A request, or a connection that has been upgraded. */
interface Open {
  destroy(): void;
  on(event: 'close', listener: () => void): unknown;
}

class Link {
  readonly open = new Set<Open>();
  readonly agent: http.Agent;
  hasAnswered = false;
  private readonly url: URL;
  private readonly address: http.RequestOptions;
  private readonly protocol: typeof http | typeof https;

  constructor(url: string) {
    this.url = new URL(url);
    const { hostname, port } = urlToHttpOptions(this.url);
    this.address = { hostname, port };
    this.protocol = this.url.protocol === 'https:' ? https : http;
    this.agent = new this.protocol.Agent({ keepAlive: true, timeout: IDLE_MS });
  }

  start({ method, path, headers = [], body }: Message, token: string): ClientRequest {
    const length = Buffer.isBuffer(body) ? ['Content-Length', String(body.length)] : [];
    const request = this.protocol.request({
      ...this.address,
      agent: this.agent,
      method,
      path,
      headers: ['Host', this.url.host, PEER_TOKEN_HEADER, token, ...headers, ...length],
    });

    if (!request.reusedSocket) {
      const giveUp = (): void => void request.destroy(new Error('it accepts no connection'));
      const timer = setTimeout(() => request.socket?.connecting && giveUp(), CONNECT_MS).unref();
      request.on('close', () => clearTimeout(timer));
    }
    return request;
  }

  /** Tracks a stream, and destroys it if the signal aborts or the node ends. */
  hold(stream: Open, signal: AbortSignal): void {
    const abort = (): void => stream.destroy();
    this.open.add(stream);
    signal.addEventListener('abort', abort);
    stream.on('close', () => {
      this.open.delete(stream);
      signal.removeEventListener('abort', abort);
    });
  }

  cut(): void {
    this.open.forEach((stream) => stream.destroy());
    this.agent.destroy();
  }
}

function sendBody(request: ClientRequest, body: Message['body']): void {
  if (body === undefined || Buffer.isBuffer(body)) {
    request.end(body);
    return;
  }
  // Node's flushHeaders would encode each byte above 127 once more.
  request.write(Buffer.alloc(0));
  // What the node leaves unread is dropped, so that the sender gets as far as its answer.
  body.pipe(request).on('unpipe', () => body.resume());
}

export class Peers {
  readonly tokens: PeerTokens;
  private readonly links = new Map<string, Link>();

  constructor(private readonly directory: Directory) {
    this.tokens = new PeerTokens(directory.secret);
    directory.on('lost', ({ id }) => this.cut(id));
  }

  /**
   * Resolves with the head of the answer, or rejects with a PeerError. After an upgrade the rest is
   * in its `socket`. If the node is lost meanwhile, the request and the answer fail.
   */
  async send(node: Node, message: Message): Promise<IncomingMessage> {
    const { entry, body } = message;
    const token = this.tokens.write(this.directory.self.id, node.id, entry);
    try {
      return await this.attempt(node, message, token);
    } catch (error) {
      // Safe even for a mutation: if the first did arrive, the node refuses this one for its peer token.
      if (error instanceof PeerError && error.isStale && (!body || Buffer.isBuffer(body))) {
        return this.attempt(node, message, token);
      }
      throw error;
    }
  }

  /** A WebSocket to the node. `use` is called as it opens, before any message can be missed. */
  connect<Used>(
    node: Node,
    handshake: Handshake,
    use: (socket: WebSocket, stream: Duplex) => Used,
  ): Promise<Used> {
    return new Promise((resolve, reject) => {
      const { path, protocol, headers = [], entry, signal } = handshake;
      signal.throwIfAborted();
      const link = this.linkTo(node);
      const token = this.tokens.write(this.directory.self.id, node.id, entry);
      const pairs = headers.flatMap((name, at) => (at % 2 ? [] : [[name, headers[at + 1]]]));
      const socket = new WebSocket(new URL(path, node.url), protocol, {
        headers: { ...(Object.fromEntries(pairs) as object), [PEER_TOKEN_HEADER]: token },
        handshakeTimeout: HANDSHAKE_MS,
        perMessageDeflate: false,
        // A zero mask saves a pass over every byte. Masks only protect caches from web pages.
        generateMask: (mask) => mask.fill(0),
        // The node that makes a response limits its size.
        maxPayload: 0,
      });
      link.hold({ destroy: () => socket.terminate(), on: socket.on.bind(socket) }, signal);

      socket.on('error', (error) => reject(peerErrorOf(error)));
      socket.on('upgrade', (answer) => {
        if (wrongNodeError(answer, node)) {
          socket.terminate();
        }
        socket.on('open', () => {
          link.hasAnswered = true;
          resolve(use(socket, answer.socket));
        });
      });
    });
  }

  /** Whether that very node answers. One that is "silent" may be frozen, busy or cut off. */
  async probe(node: Node, waitMs: number): Promise<'alive' | 'gone' | 'silent'> {
    try {
      const signal = AbortSignal.timeout(waitMs);
      (await this.send(node, { method: 'GET', path: '/healthz', signal })).resume();
      return 'alive';
    } catch (error) {
      if (error instanceof PeerError) {
        return error.isGone ? 'gone' : 'silent';
      }
      return error instanceof CallboxError ? 'alive' : 'silent';
    }
  }

  /** Whether its address has been seen to lead to it. */
  hasReached({ id }: Node): boolean {
    return this.links.get(id)?.hasAnswered ?? false;
  }

  close(): void {
    [...this.links.keys()].forEach((id) => this.cut(id));
  }

  private cut(id: string): void {
    const link = this.links.get(id);
    this.links.delete(id);
    link?.cut();
  }

  private linkTo({ id, url }: Node): Link {
    const link = this.links.get(id) ?? new Link(url);
    this.links.set(id, link);
    if (link.open.size >= MAX_OPEN) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        `A server may have ${MAX_OPEN} requests and subscriptions open to another. End one first.`,
        { limit: 'open', retryAfterMs: RETRY_AFTER_MS },
      );
    }
    return link;
  }

  private attempt(node: Node, message: Message, token: string): Promise<IncomingMessage> {
    return new Promise((resolve, reject) => {
      const { signal } = message;
      signal.throwIfAborted();
      const link = this.linkTo(node);
      const request = link.start(message, token);
      link.hold(request, signal);

      const accept = (answer: IncomingMessage): void => {
        const wrongNode = wrongNodeError(answer, node);
        if (wrongNode) {
          reject(wrongNode);
          answer.socket.destroy();
          return;
        }
        link.hasAnswered = true;
        // The rest of a body is of no use to a node that has answered.
        resolve(answer.on('end', () => request.writableEnded || request.destroy()));
      };
      request.on('response', accept).on('upgrade', (answer, socket, early) => {
        socket.setTimeout(0).on('error', () => socket.destroy());
        socket.unshift(early);
        link.hold(socket, signal);
        accept(answer);
      });
      request.on('error', (error: NodeJS.ErrnoException) => {
        const isReset = error.code === 'ECONNRESET' || error.code === 'EPIPE';
        const isStale = isReset && request.reusedSocket && this.links.get(node.id) === link;
        reject(peerErrorOf(error, isStale));
      });
      sendBody(request, message.body);
    });
  }
}
