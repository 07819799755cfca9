// The server's end of the stream to one helper.
//
// The helper answers requests in order, so a queue pairs replies with them. Between replies it
// sends events. All of it is untrusted: anything malformed, too large or too late ends the
// connection, and with it that one sandbox.
import type { Duplex } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { pace, paced, type Steps } from '#async';
import { CallboxError, messageOf } from '#errors';
import { type Holder, MemoryAccount, Reservation } from '#memory';
import { ABIS, ARCHITECTURES, type Target } from '#syscalls';
import { FrameSplitter } from './frames.js';
import { Message, PROTOCOL_MAGIC, PROTOCOL_VERSION } from './protocol.js';
import { FrameReader, type FrameWriter, ProtocolError } from './wire.js';

export const REPLY_TIMEOUT_MS = 60_000;
const MAX_REPLY_BYTES = 128 << 20;
/** Each part keeps the chunk that it came in, so a small one would cost far more than its size. */
const LEAST_PART_BYTES = 64 << 10;
const MAX_UNREAD_BYTES = 256 << 20;
const OUTPUT_HEAD_BYTES = 5;

/** After a chunk with this many frames the stream rests, so that a flood takes turns with others. */
const FLOOD_FRAMES = 256;
const FLOOD_REST_MS = 5;
/** For `pace`. Costs are added up until they are large enough for it to count them. */
const FRAME_COST = 64;
const BYTE_COST = 1 / 32;
const LEAST_PACED_COST = 16 << 10;

/** The largest that an honest helper sends, apart from what `fetch` asks for: a RUN's reply. */
export const MAX_RUN_REPLY_BYTES = 13 << 20;

interface Expectation {
  readonly type: number;
  readonly accept: (parts: Buffer[]) => void;
  readonly reject: (error: Error) => void;
  /** Takes each part but the last, in place of the connection. */
  readonly takePart?: (part: Buffer) => void;
}

/** Empties `parts` as it goes, so that the reply is not held twice. */
function* join(parts: Buffer[]): Steps<Buffer> {
  const whole = Buffer.allocUnsafeSlow(parts.reduce((sum, { length }) => sum + length, 0));
  for (let at = 0, part = parts.shift(); part; part = parts.shift()) {
    at += part.copy(whole, at);
    yield;
  }
  return whole;
}

function readHello(hello: FrameReader): Target {
  if (hello.u32() !== PROTOCOL_MAGIC) {
    throw new ProtocolError('a greeting that is not ours');
  }
  const version = hello.u32();
  if (version !== PROTOCOL_VERSION) {
    throw new ProtocolError(`protocol version ${version}, where ${PROTOCOL_VERSION} is needed`);
  }

  const name = hello.latin1(32);
  const architecture = ARCHITECTURES.find((known) => known === name);
  if (!architecture) {
    throw new ProtocolError('an unknown architecture');
  }
  return { abi: ABIS[architecture], signalHandler: hello.i64(), signalRestorer: hello.i64() };
}

export class HelperConnection {
  /** Resolves with the helper's greeting. Requests may be sent before it arrives. */
  readonly target: Promise<Target>;
  /** What the server keeps for this sandbox is charged here. It is unlimited until a tenant has it. */
  readonly memory = new MemoryAccount({ who: 'this sandbox', limit: Infinity });
  /** Why it ended, once it has. */
  failure: CallboxError | undefined;
  /** How many frames have been sent. */
  sentCount = 0;
  /** Takes the job and stream of an OUTPUT message, with each piece of its bytes as that comes. */
  onOutput: ((head: FrameReader, bytes: Buffer) => void) | undefined;

  private readonly expected: Expectation[] = [];
  private readonly handlers = new Map<number, (event: FrameReader) => void>();
  private readonly endListeners: ((failure: CallboxError) => void)[] = [];
  private readonly watchdog: NodeJS.Timeout;
  private parts: Buffer[] = [];
  private partBytes = 0;
  private unpacedCost = 0;
  /** The frame and the reply that have begun to arrive. */
  private readonly incoming = new Reservation(this.memory);

  constructor(
    private readonly stream: Duplex,
    timeoutMs: number = REPLY_TIMEOUT_MS,
  ) {
    this.watchdog = setTimeout(() => {
      if (this.expected.length > 0) {
        this.lose(`its helper did not answer within ${timeoutMs} ms`);
      }
    }, timeoutMs).unref();
    this.target = this.expect(Message.HELLO, readHello);

    const splitter = new FrameSplitter((type, payload) => this.receive(type, payload), {
      type: Message.OUTPUT,
      headBytes: OUTPUT_HEAD_BYTES,
      onPiece: (head, bytes) => this.onOutput?.(new FrameReader(head), bytes),
    });
    stream.on('data', (chunk: Buffer) => {
      try {
        if (!this.failure) {
          this.takeTurns(splitter.push(chunk), chunk.length);
          this.chargeIncoming(splitter.heldBytes + (this.parts.length > 0 ? this.partBytes : 0));
        }
      } catch (error) {
        this.lose(`its helper sent ${messageOf(error)}`);
      }
    });
    this.onEnd(() => splitter.clear());
    stream.on('error', (error) => this.lose(error.message));
    stream.on('close', () => this.lose('its container ended'));
  }

  /** No request is waiting for its reply. */
  get isIdle(): boolean {
    return this.expected.length === 0;
  }

  /** `read` runs as the reply arrives, before any later event is handled. */
  request<T>(frame: FrameWriter, read: (reply: FrameReader) => T): Promise<T> {
    if (this.failure) {
      return Promise.reject(this.failure);
    }
    const reply = this.expect(Message.REPLY, read);
    this.notify(frame);
    return reply;
  }

  /**
   * For a request that changes nothing, and whose reply may be large. The reply is charged to `holder`
   * as it arrives. If there is no room it is dropped, and only this request fails.
   */
  async fetch(frame: FrameWriter, holder: Holder): Promise<FrameReader> {
    if (this.failure) {
      throw this.failure;
    }
    const parts: Buffer[] = [];
    let refusal: Error | undefined;
    const takePart = (part: Buffer): void => {
      try {
        if (!refusal) {
          holder.grow(part.length);
          parts.push(part);
        }
      } catch (error) {
        refusal = error as Error;
        parts.length = 0;
      }
    };

    const last = await new Promise<Buffer[]>((accept, reject) => {
      this.enqueue({ type: Message.REPLY, accept, reject, takePart });
      this.notify(frame);
    });
    last.forEach(takePart);
    if (refusal) {
      throw refusal;
    }
    return new FrameReader(await paced(join(parts), holder.account.tenant));
  }

  /** Awaits the reading of what `fetch` gave. A reply that is malformed loses the sandbox. */
  async checked<T>(read: () => T | Promise<T>): Promise<T> {
    try {
      return await read();
    } catch (error) {
      if (error instanceof CallboxError) {
        throw error;
      }
      this.lose(`its helper sent ${messageOf(error)}`);
      throw this.failure as CallboxError;
    }
  }

  /** For a frame that gets no reply. It ends with `rest`, which is sent without being copied. */
  notify(frame: FrameWriter, rest: readonly Buffer[] = []): void {
    if (this.stream.writableLength > MAX_UNREAD_BYTES) {
      // Deferred, since the caller may be in the middle of what the ending would undo.
      queueMicrotask(() => this.lose('its helper does not read what it is sent'));
    } else if (!this.failure) {
      this.sentCount++;
      const start = frame.finish(rest.reduce((sum, { length }) => sum + length, 0));
      this.together(() => [start, ...rest].forEach((bytes) => this.stream.write(bytes)));
    }
  }

  /** What `send` sends travels in one write. */
  together<T>(send: () => T): T {
    this.stream.cork();
    try {
      return send();
    } finally {
      this.stream.uncork();
    }
  }

  onEvent(type: number, handler: (event: FrameReader) => void): void {
    this.handlers.set(type, handler);
  }

  handles(type: number): boolean {
    return this.handlers.has(type);
  }

  onEnd(listener: (failure: CallboxError) => void): void {
    this.endListeners.push(listener);
  }

  /** Fails every request, present and future, with `failure`. The first reason stands. */
  end(failure: CallboxError): void {
    if (this.failure) {
      return;
    }
    this.failure = failure;
    clearTimeout(this.watchdog);
    this.parts = [];
    this.expected.splice(0).forEach(({ reject }) => reject(failure));
    this.endListeners.forEach((listener) => listener(failure));
    this.memory.close();
  }

  /** `reason` completes "The sandbox was lost: ...". */
  lose(reason: string): void {
    if (this.failure) {
      return;
    }
    const sentence = reason.replace(/\.$/, '');
    this.end(
      new CallboxError('SANDBOX_LOST', `The sandbox was lost: ${sentence}. Create a new one.`),
    );
  }

  private expect<T>(type: number, read: (reply: FrameReader) => T): Promise<T> {
    return new Promise((resolve, reject) => {
      const accept = (parts: Buffer[]): void =>
        resolve(
          read(new FrameReader(parts.length > 1 ? Buffer.concat(parts) : (parts[0] as Buffer))),
        );
      this.enqueue({ type, accept, reject });
    });
  }

  private enqueue(expectation: Expectation): void {
    if (this.expected.push(expectation) === 1) {
      this.watchdog.refresh();
    }
  }

  private takeTurns(frames: number, bytes: number): void {
    let turn: Promise<void> | undefined;
    this.unpacedCost += frames * FRAME_COST + bytes * BYTE_COST;
    if (this.unpacedCost >= LEAST_PACED_COST) {
      turn = pace(this.unpacedCost, this.memory.tenant);
      this.unpacedCost = 0;
    }
    const rest = frames > FLOOD_FRAMES ? sleep(FLOOD_REST_MS) : undefined;
    if (turn ?? rest) {
      this.stream.pause();
      void Promise.all([turn, rest]).then(() => this.stream.resume());
    }
  }

  /** What an honest helper sends is never refused, since the request for it has made room. */
  private chargeIncoming(bytes: number): void {
    const { incoming } = this;
    if (
      bytes > Math.max(MAX_RUN_REPLY_BYTES, incoming.bytes) &&
      !incoming.tryGrow(bytes - incoming.bytes)
    ) {
      throw new ProtocolError('more than the server has memory for');
    }
    incoming.resize(bytes);
  }

  private receive(type: number, payload: Buffer): void {
    const handler = this.handlers.get(type);
    if (handler) {
      handler(new FrameReader(payload));
      return;
    }

    const [next] = this.expected;
    if (!next || next.type !== (type === Message.PART ? Message.REPLY : type)) {
      throw new ProtocolError(`an unexpected message of type ${type}`);
    }
    if (type === Message.PART && next.takePart) {
      next.takePart(payload);
    } else {
      this.parts.push(payload);
    }
    this.partBytes += payload.length;
    if (
      this.partBytes > MAX_REPLY_BYTES ||
      (type === Message.PART && payload.length < LEAST_PART_BYTES)
    ) {
      throw new ProtocolError('a reply that is too large, or in too many parts');
    }
    if (type === Message.PART) {
      return;
    }

    const { parts } = this;
    this.parts = [];
    this.partBytes = 0;
    // Still queued while it is read, so that a malformed reply rejects it.
    next.accept(parts);
    this.expected.shift();
    this.watchdog.refresh();
  }
}
