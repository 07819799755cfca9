// A command's input. One request is under way at a time, which keeps the order; what is written
// meanwhile goes together in the next, so that typing does not cost a round trip a key.
import { CallboxError } from './errors.js';
import type { Bytes } from './values.js';
import type { Api } from './wire/api.js';
import { join, toBytes } from './wire/bytes.js';

/** As base64 this fits a shared WebSocket, and the least that a server may allow a request. */
const PIECE_BYTES = 128 << 10;
const MOST_WAITING_BYTES = 32 << 20;

interface InputBatch {
  readonly parts: Uint8Array[];
  readonly sent: Promise<boolean>;
  closes: boolean;
}

export class Input {
  private latest: Promise<unknown> | undefined;
  private gathering: InputBatch | undefined;
  private waitingBytes = 0;

  constructor(
    private readonly api: Api,
    private readonly command: string,
  ) {}

  write(data: Bytes, closes: boolean): Promise<boolean> {
    // A copy, since the caller may fill its array again before this is sent.
    const bytes = new Uint8Array(toBytes(data, "A command's input"));
    if (this.waitingBytes + bytes.length > MOST_WAITING_BYTES) {
      throw new CallboxError(
        'LIMIT_EXCEEDED',
        'Over 32 MiB of input would be waiting to be sent. Write it in parts, and await each.',
      );
    }

    const batch = (this.gathering ??= this.newBatch());
    this.waitingBytes += bytes.length;
    batch.parts.push(bytes);
    if (closes) {
      batch.closes = true;
      this.gathering = undefined;
    }
    return batch.sent;
  }

  private newBatch(): InputBatch {
    const stopGathering = (): void => {
      this.gathering = this.gathering === batch ? undefined : this.gathering;
    };
    // If one fails, so do those behind it: the command must not get its input with a hole in it.
    const sent = Promise.resolve(this.latest)
      .finally(stopGathering)
      .then(() => this.send(batch))
      .finally(() => {
        this.waitingBytes -= batch.parts.reduce((sum, { length }) => sum + length, 0);
        this.latest = this.latest === sent ? undefined : this.latest;
      });
    const batch: InputBatch = { parts: [], sent, closes: false };
    this.latest = sent;
    return batch;
  }

  private async send({ parts, closes }: InputBatch): Promise<boolean> {
    const bytes = join(parts);
    for (let start = 0; ; start += PIECE_BYTES) {
      const isLast = start + PIECE_BYTES >= bytes.length;
      const data = bytes.subarray(start, start + PIECE_BYTES);
      const args = { command: this.command, data, close: closes && isLast };
      const isTaken = await this.api.ask('sendInput', args);
      if (isLast || !isTaken) {
        return isTaken;
      }
    }
  }
}
