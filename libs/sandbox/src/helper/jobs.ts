// Jobs: work that the helper runs beside its requests, each with an input, two outputs, and records
// that say how it went. They are started and steered by notices, and answer with events.
import type { CallboxError } from '#errors';
import { Reservation } from '#memory';
import { type HelperConnection, REPLY_TIMEOUT_MS } from './connection.js';
import { FrameSplitter } from './frames.js';
import { INPUT_WINDOW_BYTES, JobStream, Message, Notice, STOP_REASONS } from './protocol.js';
import { FrameReader, FrameWriter, ProtocolError } from './wire.js';

/** More than any job can use up. */
export const UNLIMITED = 2 ** 52;

const SANDBOX_OUTPUT = 0;
const SIGKILL = 9;
/** More pieces than this are small ones, which are cheaper to join than to write one by one. */
const MOST_PIECES = 64;

/** Of all of a sandbox's jobs together. Only a record of thousands of descriptors is large. */
const MAX_UNFINISHED_RECORD_BYTES = 64 << 20;
const SMALL_RECORD_BYTES = 256 << 10;
/** The objects behind one piece of input that waits. */
const PIECE_BYTES = 256;

export interface TerminalSize {
  readonly rows: number;
  readonly columns: number;
}

export interface JobSettings {
  /** What is forwarded of each output. The rest is read and dropped. */
  readonly outputBytes: number;
  /** What the outputs may send before more is granted. Until then the job waits. */
  readonly credit: number;
  readonly wallMs: number;
  readonly cpuMs: number;
  /** Survivors with this many processes and threads are killed. */
  readonly survivorLimit: number;
  readonly terminal?: TerminalSize | undefined;
  /** Its wall time stands still while it is stopped, so it is not expected to end. */
  readonly isStepped?: boolean;
}

export interface JobEnding {
  /** Why the helper killed it, if it did. */
  readonly reason: (typeof STOP_REASONS)[number];
  /** As the helper last measured it. */
  readonly cpuMs: number;
  /** How many of its processes were killed for want of memory. */
  readonly memoryKills: number;
  /** If its wall time ran out: how long its processes had waited for a CPU, added up. */
  readonly queuedMs: number;
  /** The largest that the helper saw any of its processes. */
  readonly largestRssKb: number;
  /** The sandbox has no memory cgroup, and the helper holds its limit by measuring. */
  readonly isMeasured: boolean;
  /** If so: the most of mapped files that one of its processes was seen to hold. */
  readonly largestMappedKb: number;
}

/** Any of these may throw a ProtocolError. */
export interface JobListener {
  output(isStderr: boolean, bytes: Buffer): void;
  record(type: number, fields: FrameReader): void;
  /** After its last output and record. */
  ended(ending: JobEnding): void;
  /** Its last process has gone. Only for a job that left some, and it may come before `ended`. */
  gone(): void;
  failed(error: CallboxError): void;
}

function packed(size: TerminalSize | undefined): number {
  return size ? size.rows * 0x1_0000 + size.columns : 0;
}

export class Job {
  /** Input that waits here for the job to read what was sent before. */
  queuedBytes = 0;
  isInputClosed = false;
  hasEnded = false;
  /** Called whenever the queue has been emptied. */
  onDrain: (() => void) | undefined;

  readonly records: FrameSplitter;

  private queue: Buffer[] = [];
  private sentBytes = 0;
  private takenBytes = 0;
  private isEndSent = false;

  constructor(
    readonly id: number,
    private readonly connection: HelperConnection,
    readonly listener: JobListener,
    /** Stops listening to it. */
    readonly release: () => void,
  ) {
    this.records = new FrameSplitter((type, fields) =>
      listener.record(type, new FrameReader(fields)),
    );
  }

  /** About how much memory its input takes, with what the helper has yet to read. */
  get weight(): number {
    const sentBytes = this.hasEnded ? 0 : this.sentBytes - this.takenBytes;
    return this.queuedBytes + sentBytes + PIECE_BYTES * this.queue.length;
  }

  /** Whatever is fed after the job's end is dropped. */
  feed(pieces: Buffer | readonly Buffer[], isLast: boolean): void {
    for (const bytes of Buffer.isBuffer(pieces) ? [pieces] : pieces) {
      if (bytes.length > 0 && !this.hasEnded) {
        this.queue.push(bytes);
        this.queuedBytes += bytes.length;
      }
    }
    this.isInputClosed ||= isLast;
    this.sendInput();
  }

  grant(bytes: number): void {
    this.connection.notify(this.notice(Notice.CREDIT).u64(BigInt(bytes)));
  }

  /** `target` is a pid, a negated process group, or 0 for every process of the job. */
  signal(target: number, signal: number): void {
    this.connection.notify(this.notice(Notice.SIGNAL).u32(target).u8(signal));
  }

  kill(): void {
    this.signal(0, SIGKILL);
  }

  resize(size: TerminalSize): void {
    this.connection.notify(this.notice(Notice.RESIZE).u32(packed(size)));
  }

  step(putOrder: (frame: FrameWriter) => FrameWriter): void {
    this.connection.notify(putOrder(this.notice(Notice.STEP)));
  }

  noteTaken(total: number): void {
    if (total < this.takenBytes || total > this.sentBytes) {
      throw new ProtocolError('a count of input that was never sent');
    }
    this.takenBytes = total;
    this.sendInput();
  }

  noteEnd(): void {
    this.hasEnded = true;
    this.records.clear();
    this.queue = [];
    this.queuedBytes = 0;
    this.onDrain?.();
  }

  private notice(type: number): FrameWriter {
    return new FrameWriter(type).u32(this.id);
  }

  private sendInput(): void {
    const count = Math.min(this.queuedBytes, INPUT_WINDOW_BYTES - this.sentBytes + this.takenBytes);
    const isLast = this.isInputClosed && count === this.queuedBytes && !this.isEndSent;
    if (this.hasEnded || (count === 0 && !isLast)) {
      return;
    }

    const frame = this.notice(Notice.FEED).u8(Number(isLast)).u32(count);
    const pieces: Buffer[] = [];
    let whole = 0;
    for (let left = count; left > 0;) {
      const next = this.queue[whole] as Buffer;
      pieces.push(next.subarray(0, left));
      if (next.length > left) {
        this.queue[whole] = next.subarray(left);
      } else {
        whole++;
      }
      left -= next.length;
    }
    this.queue.splice(0, whole);
    this.queuedBytes -= count;
    this.sentBytes += count;
    this.isEndSent ||= isLast;
    this.connection.notify(frame, pieces.length > MOST_PIECES ? [Buffer.concat(pieces)] : pieces);

    if (this.queuedBytes === 0) {
      this.onDrain?.();
    }
  }
}

export class Jobs {
  onSandboxOutput: ((isStderr: boolean, bytes: Buffer) => void) | undefined;

  private readonly live = new Map<number, Job>();
  private readonly watchdogs = new Map<number, NodeJS.Timeout>();
  private readonly largeRecords: Reservation;
  private lastId = SANDBOX_OUTPUT;

  constructor(private readonly connection: HelperConnection) {
    this.largeRecords = new Reservation(connection.memory);
    // The helper may still speak of a job that has been released.
    const forJob = (type: number, handle: (job: Job, event: FrameReader) => void): void =>
      connection.onEvent(type, (event) => {
        const job = this.live.get(event.u32());
        if (job) {
          handle(job, event);
        }
      });

    connection.onOutput = (head, bytes) => this.takeOutput(head, bytes);
    forJob(Message.TAKEN, (job, event) => job.noteTaken(Number(event.long())));
    forJob(Message.ENDED, (job, event) => this.end(job, event));
    forJob(Message.GONE, (job) => job.listener.gone());
    connection.onEnd((failure) => {
      for (const job of [...this.live.values()]) {
        job.release();
        job.noteEnd();
        job.listener.failed(failure);
      }
    });
  }

  /** Controlled processes and transfers too. Only the helper is left. */
  killEveryProcess(): void {
    this.connection.notify(new FrameWriter(Notice.SIGNAL).u32(0).u32(-1).u8(SIGKILL));
  }

  /** `putOrder` writes the job's kind, and what a keeper of that kind needs. */
  start(settings: JobSettings, putOrder: (frame: FrameWriter) => void, listener: JobListener): Job {
    const { connection } = this;
    if (connection.failure) {
      throw connection.failure;
    }

    const id = ++this.lastId;
    const frame = new FrameWriter(Notice.START).u32(id);
    frame.u64(BigInt(settings.outputBytes)).u64(BigInt(settings.credit));
    frame
      .u32(settings.wallMs)
      .u32(settings.cpuMs)
      .u32(settings.survivorLimit)
      .u32(packed(settings.terminal))
      .u8(Number(settings.isStepped ?? false));
    putOrder(frame);
    connection.notify(frame);

    const job = new Job(id, connection, listener, () => {
      this.live.delete(id);
      this.stopWatchdog(id);
    });
    this.live.set(id, job);
    if (!settings.isStepped) {
      this.expectEnd(job, settings.wallMs);
    }
    return job;
  }

  /** The sandbox is lost unless the job ends, or is released, soon after this much time. */
  expectEnd({ id }: Job, withinMs: number): void {
    const lose = (): void => this.connection.lose('its helper did not end a command in time');
    this.stopWatchdog(id);
    if (this.live.has(id)) {
      this.watchdogs.set(id, setTimeout(lose, withinMs + REPLY_TIMEOUT_MS).unref());
    }
  }

  private stopWatchdog(id: number): void {
    clearTimeout(this.watchdogs.get(id));
    this.watchdogs.delete(id);
  }

  private takeOutput(head: FrameReader, bytes: Buffer): void {
    const id = head.u32();
    const stream = head.u8();
    const job = this.live.get(id);

    if (job?.hasEnded) {
      throw new ProtocolError('output of a job that has ended');
    } else if (id === SANDBOX_OUTPUT) {
      this.onSandboxOutput?.(stream === JobStream.STDERR, bytes);
    } else if (job && stream === JobStream.RECORDS) {
      this.takeRecords(job, bytes);
    } else {
      job?.listener.output(stream === JobStream.STDERR, bytes);
    }
  }

  private takeRecords({ records }: Job, bytes: Buffer): void {
    records.push(bytes);
    if (records.heldBytes > SMALL_RECORD_BYTES || this.largeRecords.bytes > 0) {
      const held = [...this.live.values()].reduce((sum, job) => sum + job.records.heldBytes, 0);
      if (held > MAX_UNFINISHED_RECORD_BYTES) {
        throw new ProtocolError('records that are too large');
      }
      this.largeRecords.resize(held > SMALL_RECORD_BYTES ? held : 0);
    }
  }

  private end(job: Job, event: FrameReader): void {
    const reason = STOP_REASONS[event.u8()];
    if (!reason || job.hasEnded) {
      throw new ProtocolError('a malformed end of a job');
    }
    this.stopWatchdog(job.id);
    job.noteEnd();
    job.listener.ended({
      reason,
      cpuMs: Number(event.long()) / 1e6,
      memoryKills: event.u32(),
      queuedMs: Number(event.long()) / 1e6,
      largestRssKb: Number(event.long()),
      isMeasured: event.u8() !== 0,
      largestMappedKb: Number(event.long()),
    });
  }
}
