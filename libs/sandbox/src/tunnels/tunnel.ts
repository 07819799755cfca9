// One TCP connection on a sandbox's loopback, as a stream. Each way has a window, so a reader that
// stalls holds a bounded amount, and never the helper's stream.
import { Duplex } from 'node:stream';
import type { Abi } from '#syscalls';
import type { Activity } from '../activity.js';
import type { HelperConnection } from '../helper/connection.js';
import {
  DOWNLOAD_WINDOW_BYTES,
  Notice,
  TUNNEL_WINDOW_BYTES,
  TunnelEvent,
} from '../helper/protocol.js';
import { type FrameReader, FrameWriter, ProtocolError } from '../helper/wire.js';

/** Credit is granted in steps this large, so that a small exchange needs no grant at all. */
const GRANT_STEP_BYTES = TUNNEL_WINDOW_BYTES / 4;

export class TunnelError extends Error {
  /** ETIMEDOUT also means that the tunnel was silent too long, EBUSY that no slot was free, and ENOMEM that the server had no memory for it. */
  constructor(readonly errno: string) {
    super(`The connection into the sandbox failed with ${errno}.`);
  }
}

export interface TunnelContext {
  readonly connection: HelperConnection;
  readonly abi: Abi;
  readonly activity: Activity;
}

/** A guest's port to connect to, or one of the helper's listeners at which a guest waits. */
export type TunnelPeer =
  { readonly port: number; readonly isIpv6: boolean } | { readonly listener: number };

/** Emits 'connect', and is not to be written before that. */
export class Tunnel extends Duplex {
  private isConnected = false;
  private hasOutputEnded = false;
  /** What the helper may still send, and what it may still be sent. */
  private credit = TUNNEL_WINDOW_BYTES;
  private room: number;
  private readonly fullRoom: number;
  private unsent: { bytes: Buffer; done: () => void } | undefined;
  /** The stream must not finish sooner, since closing drops what the helper has not passed on. */
  private onAllTaken: (() => void) | undefined;
  private silence: NodeJS.Timeout | undefined;

  /** What has come and is not yet wanted, copied together so that tiny pieces cost no more. */
  private backlog: Buffer | undefined;
  private backlogBytes = 0;
  private isWanted = false;
  private failure: TunnelError | undefined;

  constructor(
    private readonly id: number,
    private readonly site: TunnelContext,
    private readonly peer: TunnelPeer,
  ) {
    // With no buffer of the stream's own, all that waits is in the backlog.
    super({ readableHighWaterMark: 0 });
    this.room = this.fullRoom = 'listener' in peer ? DOWNLOAD_WINDOW_BYTES : TUNNEL_WINDOW_BYTES;
    // An error may come while no owner is listening. Every owner also sees the 'close' event.
    this.on('error', () => undefined);
    site.connection.notify(
      'listener' in peer
        ? this.notice(Notice.ACCEPT).u32(peer.listener)
        : this.notice(Notice.CONNECT).u32(peer.port).u8(Number(peer.isIpv6)),
    );
  }

  /** It fails once no byte has moved either way for this long. */
  limitSilence(ms: number): void {
    clearTimeout(this.silence);
    if (!this.destroyed) {
      this.silence = setTimeout(() => this.destroy(new TunnelError('ETIMEDOUT')), ms).unref();
    }
  }

  receive(event: FrameReader): void {
    const kind = event.u8();
    if (kind === TunnelEvent.FAILED) {
      this.takeFailure(event.u32());
    } else if (kind === TunnelEvent.OPENED && !this.isConnected) {
      this.isConnected = true;
      this.emit('connect');
    } else if (kind === TunnelEvent.DATA && this.isConnected && !this.hasOutputEnded) {
      this.takeData(event.rest());
    } else if (kind === TunnelEvent.TAKEN) {
      this.takeCount(event.u32());
    } else {
      throw new ProtocolError('an event that a tunnel cannot have');
    }
  }

  override _read(): void {
    this.isWanted = true;
    this.deliver();
  }

  override _write(bytes: Buffer, _encoding: BufferEncoding, done: () => void): void {
    this.unsent = { bytes, done };
    this.send();
  }

  override _writev(writes: { chunk: Buffer }[], done: () => void): void {
    this._write(Buffer.concat(writes.map(({ chunk }) => chunk)), 'binary', done);
  }

  override _final(done: () => void): void {
    this.site.connection.notify(this.notice(Notice.SEND).u8(1).u32(0));
    this.onAllTaken = done;
    this.send();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.silence);
    this.site.connection.notify(this.notice(Notice.DISCONNECT));
    done(error);
  }

  private notice(type: number): FrameWriter {
    return new FrameWriter(type).u32(this.id);
  }

  private noteTraffic(): void {
    this.silence?.refresh();
    // A program's own downloads do not show that anybody still uses the sandbox.
    if ('port' in this.peer) {
      this.site.activity.note();
    }
  }

  /**
   * Data that arrived before the failure is delivered first, since a server that answers early and
   * closes causes a reset.
   */
  private takeFailure(errno: number): void {
    this.failure = new TunnelError(this.site.abi.errnoName(errno) ?? 'EIO');
    this.hasOutputEnded = true;
    if (this.isWanted || !this.isConnected) {
      this.deliver();
    }
  }

  private takeData(bytes: Buffer): void {
    if (bytes.length > this.credit) {
      throw new ProtocolError("output beyond a tunnel's window");
    }
    this.credit -= bytes.length;
    this.hasOutputEnded = bytes.length === 0;
    this.noteTraffic();
    if (this.isWanted) {
      this.deliver(bytes);
    } else {
      this.backlog ??= Buffer.allocUnsafe(TUNNEL_WINDOW_BYTES);
      this.backlogBytes += bytes.copy(this.backlog, this.backlogBytes);
    }
  }

  /** The backlog is empty whenever more is wanted. */
  private deliver(bytes = this.backlog?.subarray(0, this.backlogBytes)): void {
    if (bytes?.length) {
      this.isWanted = false;
      this.backlogBytes = 0;
      this.grant();
      this.push(Buffer.from(bytes));
    } else if (this.failure) {
      this.destroy(this.failure);
    } else if (this.hasOutputEnded) {
      this.push(null);
    }
  }

  private grant(): void {
    const spent = TUNNEL_WINDOW_BYTES - this.credit;
    if (spent >= GRANT_STEP_BYTES) {
      this.credit += spent;
      this.site.connection.notify(this.notice(Notice.ALLOW).u32(spent));
    }
  }

  private takeCount(count: number): void {
    this.room += count;
    if (this.room > this.fullRoom) {
      throw new ProtocolError('a count of input that was never sent');
    }
    this.noteTraffic();
    this.send();
  }

  private send(): void {
    const { unsent, onAllTaken } = this;
    if (onAllTaken && this.room === this.fullRoom) {
      this.onAllTaken = undefined;
      onAllTaken();
    }
    if (!unsent || this.room === 0) {
      return;
    }

    const piece = unsent.bytes.subarray(0, this.room);
    this.room -= piece.length;
    unsent.bytes = unsent.bytes.subarray(piece.length);
    this.site.connection.notify(this.notice(Notice.SEND).u8(0).u32(piece.length), [piece]);
    if (unsent.bytes.length === 0) {
      this.unsent = undefined;
      unsent.done();
    }
  }
}
