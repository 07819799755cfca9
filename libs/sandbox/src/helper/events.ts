// What the helper reports unasked: the sandbox's output, and the signals that handlers recorded.
import { MAX_OUTPUT_BYTES } from '../limits.js';
import { Capture } from './capture.js';
import type { HelperConnection } from './connection.js';
import type { Jobs } from './jobs.js';
import { Message } from './protocol.js';
import { ProtocolError } from './wire.js';

const SIGINFO_BYTES = 128;

export const MAX_DELIVERIES = 4096;

export class OutputLog {
  readonly stdout = new Capture(MAX_OUTPUT_BYTES);
  readonly stderr = new Capture(MAX_OUTPUT_BYTES);

  constructor(jobs: Jobs) {
    jobs.onSandboxOutput = (isStderr, bytes) =>
      (isStderr ? this.stderr : this.stdout).append(bytes);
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

      this.deliveries.splice(this.placeFor(delivery.sequence), 0, delivery);
      if (this.deliveries.length > MAX_DELIVERIES) {
        this.deliveries.shift();
      }
    });
  }

  /** Each delivery's siginfo_t, oldest first. */
  of(pid: number): Buffer[] {
    return this.deliveries.filter((each) => each.pid === pid).map(({ siginfo }) => siginfo);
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
