import { Duplex } from 'node:stream';
import type { ClientChannel } from 'ssh2';

/** One SSH packet. */
const SLICE_BYTES = 32 * 1024;

/** What a channel needs of its connection. */
export interface Pacer {
  /** Calls `next` once other channels have had a turn, and the socket has room. */
  yieldTurn(next: () => void): void;
}

/**
 * An ssh2 channel that behaves as a socket does. ssh2's own never calls back a write once it is
 * closed, does not close when it is destroyed, and puts 2 MiB ahead of every other channel.
 */
export class ChannelStream extends Duplex {
  private channel: ClientChannel | undefined;
  private isChannelClosed = false;
  private finishWrite: (() => void) | undefined;

  /** It may be used at once: what is written waits for the channel. */
  constructor(
    private readonly opening: Promise<ClientChannel>,
    private readonly pacer: Pacer,
  ) {
    super();
    opening.catch(() => undefined);
  }

  override _construct(done: (error?: Error) => void): void {
    this.opening.then((channel) => {
      this.adopt(channel);
      done();
    }, done);
  }

  override _read(): void {
    this.channel?.resume();
  }

  override _write(chunk: Buffer, _encoding: BufferEncoding, done: () => void): void {
    this.finishWrite = done;
    this.sendFrom(chunk, 0);
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    this._write(Buffer.concat(writes.map(({ chunk }) => chunk)), 'binary', done);
  }

  override _final(done: () => void): void {
    this.channel?.end();
    done();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    this.noteClosed();
    this.channel?.close();
    // ssh2 lets go of a channel only once all of it has been read.
    this.channel?.resume();
    done(error);
  }

  private adopt(channel: ClientChannel): void {
    this.channel = channel;
    channel.on('data', (chunk: Buffer) => {
      if (!this.destroyed && !this.push(chunk)) {
        channel.pause();
      }
    });
    channel.on('close', () => this.noteClosed());

    if (channel.readableEnded) {
      this.push(null);
    } else {
      channel.on('end', () => this.push(null)).resume();
    }
  }

  private sendFrom(chunk: Buffer, offset: number): void {
    if (this.isChannelClosed) {
      this.settleWrite();
      return;
    }

    const end = offset + SLICE_BYTES;
    this.channel?.write(chunk.subarray(offset, end), () => {
      if (end >= chunk.length) {
        this.settleWrite();
      } else {
        this.pacer.yieldTurn(() => this.sendFrom(chunk, end));
      }
    });
  }

  /** From here on writes are dropped. The reader learns of the end, and that says enough. */
  private noteClosed(): void {
    this.isChannelClosed = true;
    this.settleWrite();
  }

  private settleWrite(): void {
    const finishWrite = this.finishWrite;
    this.finishWrite = undefined;
    finishWrite?.();
  }
}
