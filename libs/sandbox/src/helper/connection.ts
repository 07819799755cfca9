// The server's end of the stream to one helper.
//
// The helper answers requests in order, so a queue pairs replies with them. Between replies it
// sends events. All of it is untrusted: anything malformed, too large or too late ends the
// connection, and with it that one sandbox.
import type { Duplex } from 'node:stream';
import { CallboxError, messageOf } from '#errors';
import { type MemoryAccount, MemoryBudget } from '#memory';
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

interface Expectation {
  readonly type: number;
  readonly accept: (reply: FrameReader) => void;
  readonly reject: (error: Error) => void;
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
  memory: MemoryAccount = new MemoryBudget().all;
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
        if (!this.failure && splitter.push(chunk) > FLOOD_FRAMES) {
          stream.pause();
          setTimeout(() => stream.resume(), FLOOD_REST_MS);
        }
      } catch (error) {
        this.lose(`its helper sent ${messageOf(error)}`);
      }
    });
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
    if (this.expected.length === 0) {
      this.watchdog.refresh();
    }
    return new Promise((resolve, reject) => {
      this.expected.push({ type, accept: (reply) => resolve(read(reply)), reject });
    });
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
    this.parts.push(payload);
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

    const whole = this.parts.length === 1 ? payload : Buffer.concat(this.parts);
    this.parts = [];
    this.partBytes = 0;
    // Still queued while it is read, so that a malformed reply rejects it.
    next.accept(new FrameReader(whole));
    this.expected.shift();
    this.watchdog.refresh();
  }
}
