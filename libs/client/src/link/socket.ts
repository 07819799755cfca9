// One WebSocket that speaks graphql-transport-ws, from its opening to its end. It never reconnects
// and never resends: graphql-ws's own client does both, and cannot say whether an operation left.
import { CallboxError } from '../errors.js';
import { type Handle, inBackground, openWebSocket, type RawSocket } from './platform.js';
import {
  type Answer,
  beforeRunning,
  connectionLost,
  CORS_HINT,
  errorOf,
  type Problem,
  QUIET_MS,
  unreachable,
} from './protocol.js';

/**
 * After one interval of silence the socket is pinged, or closed if it has no work. After three it
 * is considered dead.
 */
const HEARTBEAT_MS = 10_000;
const MOST_QUIET_BEATS = 3;

const CLOSE_FORBIDDEN = 4403;
const CLOSE_TOO_LARGE = 1009;
const CLOSE_OVER_LIMIT = 1013;

export interface Sink {
  /** `size` is that of the message. */
  next(answer: Answer, size: number): void;
  end(error?: CallboxError): void;
}

type Message = { readonly id: string } & (
  | { readonly type: 'next'; readonly payload: Answer }
  | { readonly type: 'error'; readonly payload: readonly [Problem] }
  | { readonly type: 'connection_ack' | 'complete' | 'ping' | 'pong' }
);

export class Socket {
  isClosed = false;

  /** How many operations are using it, or are about to. */
  users = 0;

  readonly #key: string;
  private readonly sinks = new Map<string, Sink>();
  private readonly heartbeatTimer = inBackground(setInterval(() => this.heartbeat(), HEARTBEAT_MS));
  private raw: RawSocket | undefined;
  private handle: Handle | undefined;
  private proof: Promise<void>;
  private proving: { resolve(): void; reject(error: CallboxError): void } | undefined;

  /** By the wall clock, which goes on while a machine sleeps. Undefined until the key is taken. */
  private heardAt: number | undefined;
  private lastId = 0;
  private waiters = 0;
  private quietBeats = 0;
  private unsentBytes = 0;

  constructor(
    private readonly url: string,
    key: string,
  ) {
    this.#key = key;
    this.proof = this.awaitProof();
    this.open(key).catch((error: unknown) => this.drop(String(error)));
  }

  get key(): string {
    return this.#key;
  }

  /** Resolves once the server has taken the key, and has been heard from lately. */
  ready(): Promise<void> {
    if (!this.proving && Date.now() - (this.heardAt ?? 0) > QUIET_MS) {
      this.proof = this.awaitProof();
      this.send({ type: 'ping' });
    }
    return this.proof;
  }

  /** Sends an operation, given as JSON, once `ready` has resolved. Returns what cancels it. */
  start(payload: string, sink: Sink): () => void {
    if (this.isClosed) {
      throw unreachable(this.url, 'the connection closed');
    }
    const id = String(++this.lastId);
    this.sinks.set(id, sink);
    this.raw?.send(`{"id":"${id}","type":"subscribe","payload":${payload}}`);
    return () => void (this.sinks.delete(id) && this.send({ id, type: 'complete' }));
  }

  /** Node is kept running only while somebody is waiting for something from this socket. */
  async during<T>(wait: Promise<T>): Promise<T> {
    this.waiters++;
    this.handle?.ref?.();
    try {
      return await wait;
    } finally {
      if (--this.waiters === 0) {
        this.handle?.unref?.();
      }
    }
  }

  drop(reason: string, code?: number): void {
    if (this.isClosed) {
      return;
    }
    this.isClosed = true;
    clearInterval(this.heartbeatTimer);
    if (this.raw?.terminate) {
      this.raw.terminate();
    } else {
      this.raw?.close();
    }

    const refusal = this.refusalFor(reason, code);
    // Whoever waits for the proof has sent nothing yet.
    const wasCutOff = code === CLOSE_FORBIDDEN && this.heardAt;
    this.proving?.reject(refusal && !wasCutOff ? refusal : unreachable(this.url, reason));
    this.sinks.forEach((sink) => sink.end(refusal ?? connectionLost(this.url, reason)));
    this.sinks.clear();
  }

  private awaitProof(): Promise<void> {
    const proof = new Promise<void>((resolve, reject) => (this.proving = { resolve, reject }));
    proof.catch(() => undefined);
    return proof;
  }

  private refusalFor(reason: string, code: number | undefined): CallboxError | undefined {
    if (code === CLOSE_FORBIDDEN) {
      const message = reason.replace(/\.?$/, '.');
      return errorOf({
        message,
        extensions: { code: 'UNAUTHENTICATED', ...(!this.heardAt && { notStarted: true }) },
      });
    }
    if (code === CLOSE_TOO_LARGE) {
      return new CallboxError(
        'LIMIT_EXCEEDED',
        "The request is too large. Send it in parts, or raise the server's maxBodyMb.",
      );
    }
    return code === CLOSE_OVER_LIMIT && !this.heardAt
      ? beforeRunning(new CallboxError('LIMIT_EXCEEDED', reason))
      : undefined;
  }

  private async open(key: string): Promise<void> {
    const address = `${this.url.replace('http', 'ws')}/graphql`;
    const raw = await openWebSocket(address, 'graphql-transport-ws');
    let failure = 'it was closed';

    this.raw = raw;
    raw.on?.('upgrade', ({ socket }) => {
      this.handle = socket;
      if (this.waiters === 0) {
        socket.unref?.();
      }
    });
    raw.onopen = () =>
      this.send({ type: 'connection_init', payload: { authorization: `Bearer ${key}` } });
    raw.onerror = ({ message }) => (failure = message ?? (this.heardAt ? failure : CORS_HINT));
    raw.onclose = ({ code, reason }) => this.drop(reason || failure, code);
    raw.onmessage = ({ data }) => {
      try {
        this.receive(String(data));
      } catch {
        this.drop('it sent what callbox does not');
      }
    };
  }

  private receive(text: string): void {
    const message = JSON.parse(text) as Message;
    const sink = this.sinks.get(message.id);
    this.quietBeats = 0;
    this.heardAt = Date.now();
    this.proving?.resolve();
    this.proving = undefined;

    if (message.type === 'next') {
      sink?.next(message.payload, text.length);
    } else if (message.type === 'error' || message.type === 'complete') {
      sink?.end(message.type === 'error' ? errorOf(message.payload[0]) : undefined);
      this.sinks.delete(message.id);
    } else if (message.type === 'ping') {
      this.send({ type: 'pong' });
    }
  }

  /** Counts intervals, not time, since a hidden tab's timers are slowed and a laptop sleeps. */
  private heartbeat(): void {
    // A ping waits behind a large message, so progress with that is a sign of life too.
    const unsentBytes = this.raw?.bufferedAmount ?? 0;
    this.quietBeats = unsentBytes < this.unsentBytes ? 0 : this.quietBeats + 1;
    this.unsentBytes = unsentBytes;

    if (this.quietBeats > (this.users > 0 ? MOST_QUIET_BEATS : 1)) {
      this.drop('it went silent');
    } else if (this.quietBeats > 1 && !this.proving) {
      this.send({ type: 'ping' });
    }
  }

  private send(message: object): void {
    this.raw?.send(JSON.stringify(message));
  }
}
