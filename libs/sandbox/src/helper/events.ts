// What the helper reports unasked: the sandbox's output, and the signals that handlers recorded.
import { Data } from '#syscalls';
import { MAX_OUTPUT_BYTES } from '../limits.js';
import type { HelperConnection } from './connection.js';
import { Message } from './protocol.js';
import { ProtocolError } from './wire.js';

const SIGINFO_BYTES = 128;

export const MAX_DELIVERIES = 4096;

/** The first part of one stream. */
class Capture {
  private bytes = Buffer.alloc(0);
  private size = 0;
  private truncated = false;

  append(chunk: Buffer): void {
    const kept = Math.min(chunk.length, MAX_OUTPUT_BYTES - this.size);
    this.truncated ||= kept < chunk.length;
    if (this.size + kept > this.bytes.length) {
      const capacity = Math.min(MAX_OUTPUT_BYTES, 2 * (this.size + kept));
      this.bytes = Buffer.concat([this.bytes], capacity);
    }
    this.size += chunk.copy(this.bytes, this.size, 0, kept);
  }

  get data(): Data {
    return new Data(this.bytes.subarray(0, this.size), this.truncated);
  }
}

export class OutputLog {
  readonly stdout = new Capture();
  readonly stderr = new Capture();

  constructor(connection: HelperConnection) {
    connection.onEvent(Message.OUTPUT, (event) => {
      (event.u8() === 1 ? this.stdout : this.stderr).append(event.rest());
    });
  }
}

interface Delivery {
  readonly pid: number;
  readonly sequence: bigint;
  readonly siginfo: Buffer;
}

/** The latest deliveries to RECORD handlers, across the sandbox. */
export class SignalLog {
  private readonly deliveries: Delivery[] = [];

  constructor(connection: HelperConnection) {
    connection.onEvent(Message.SIGNAL, (event) => {
      const delivery = {
        pid: event.i32(),
        sequence: event.i64(),
        siginfo: Buffer.from(event.bytes(SIGINFO_BYTES)),
      };
      if (delivery.siginfo.length !== SIGINFO_BYTES) {
        throw new ProtocolError('a siginfo of the wrong size');
      }

      const before = this.deliveries.findLastIndex(({ sequence }) => sequence < delivery.sequence);
      this.deliveries.splice(before + 1, 0, delivery);
      if (this.deliveries.length > MAX_DELIVERIES) {
        this.deliveries.shift();
      }
    });
  }

  /** Each delivery's siginfo_t, oldest first. */
  of(pid: number): Buffer[] {
    return this.deliveries.filter((each) => each.pid === pid).map(({ siginfo }) => siginfo);
  }
}
