// What the helper reports unasked: the sandbox's output, and the signals that handlers recorded.
import { type MemoryAccount, Reservation } from '#memory';
import { Data } from '#syscalls';
import { MAX_OUTPUT_BYTES } from '../limits.js';
import { Capture } from './capture.js';
import type { HelperConnection } from './connection.js';
import type { Jobs } from './jobs.js';
import { Message } from './protocol.js';
import { ProtocolError } from './wire.js';

const SIGINFO_BYTES = 128;

export const MAX_DELIVERIES = 4096;

/** So many are kept even if the server has no memory for more. */
const LEAST_DELIVERIES = 64;
const DELIVERY_BYTES = 256;

/** The first part of one of the sandbox's own two outputs. */
class StreamLog {
  private capture = new Capture();
  private isTruncated = false;

  constructor(private readonly memory: Reservation) {}

  get data(): Data {
    return new Data(this.capture.bytes, this.isTruncated);
  }

  append(bytes: Buffer): void {
    const kept = bytes.subarray(0, MAX_OUTPUT_BYTES - this.capture.size);
    this.isTruncated ||= !this.memory.tryGrow(this.capture.growthFor(kept.length));
    if (!this.isTruncated) {
      this.capture.append(kept);
      this.isTruncated = kept.length < bytes.length;
    }
  }

  clear(): void {
    this.isTruncated ||= this.capture.size > 0;
    this.capture = new Capture();
  }
}

export class OutputLog {
  readonly stdout: StreamLog;
  readonly stderr: StreamLog;

  constructor(jobs: Jobs, account: MemoryAccount) {
    const memory = new Reservation(account);
    this.stdout = new StreamLog(memory);
    this.stderr = new StreamLog(memory);
    jobs.onSandboxOutput = (isStderr, bytes) =>
      (isStderr ? this.stderr : this.stdout).append(bytes);
  }
}

interface Delivery {
  readonly pid: number;
  readonly sequence: bigint;
  /** As latin1, since a small Buffer takes several times the memory. */
  readonly siginfo: string;
}

/** The latest deliveries to RECORD handlers, across the sandbox. */
export class SignalLog {
  private readonly deliveries: Delivery[] = [];

  constructor(connection: HelperConnection) {
    const memory = new Reservation(connection.memory);
    connection.onEvent(Message.SIGNAL, (event) => {
      const delivery = {
        pid: event.i32(),
        sequence: event.i64(),
        siginfo: event.latin1(SIGINFO_BYTES),
      };
      if (delivery.siginfo.length !== SIGINFO_BYTES) {
        throw new ProtocolError('a siginfo of the wrong size');
      }

      this.deliveries.splice(this.placeFor(delivery.sequence), 0, delivery);
      const { length } = this.deliveries;
      if (
        length > MAX_DELIVERIES ||
        (length > LEAST_DELIVERIES && !memory.tryGrow(DELIVERY_BYTES))
      ) {
        this.deliveries.shift();
      }
    });
  }

  /** Each delivery's siginfo_t, oldest first. */
  of(pid: number): Buffer[] {
    return this.deliveries
      .filter((each) => each.pid === pid)
      .map(({ siginfo }) => Buffer.from(siginfo, 'latin1'));
  }

  clear(): void {
    this.deliveries.length = 0;
  }

  /** By halving, since a guest can forge deliveries, as fast as it likes and in any order. */
  private placeFor(sequence: bigint): number {
    let low = 0;
    for (let high = this.deliveries.length; low < high;) {
      const middle = (low + high) >> 1;
      const isEarlier = (this.deliveries[middle] as Delivery).sequence < sequence;
      [low, high] = isEarlier ? [middle + 1, high] : [low, middle];
    }
    return low;
  }
}
