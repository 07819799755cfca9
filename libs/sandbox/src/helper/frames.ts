import { MAX_FRAME_BYTES } from './protocol.js';
import { ProtocolError } from './wire.js';

const LENGTH_BYTES = 4;
const PAYLOAD_AT = LENGTH_BYTES + 1;
const NOTHING = Buffer.alloc(0);

/** A type of frame that is a few fields and then a stream's bytes, which need not be kept together. */
export interface BulkFrames {
  readonly type: number;
  readonly headBytes: number;
  readonly onPiece: (head: Buffer, bytes: Buffer) => void;
}

/**
 * Cuts a byte stream into frames, wherever its chunks happen to end. A frame that spans chunks is
 * copied as it comes, so however small its pieces are, it holds no more than its own length. Bulk
 * is never copied, since filling fresh memory would be most of what a large transfer costs.
 */
export class FrameSplitter {
  /** Room for as much of the frame that has begun as is known to be needed. */
  private partial = NOTHING;
  private filled = 0;
  private bulkHead = NOTHING;
  private bulkLeft = 0;

  constructor(
    private readonly onFrame: (type: number, payload: Buffer) => void,
    private readonly bulk?: BulkFrames,
  ) {}

  get heldBytes(): number {
    return this.partial.length;
  }

  /** Returns how many frames it began to pass on. */
  push(chunk: Buffer): number {
    let count = 0;
    for (let offset = 0; offset < chunk.length;) {
      if (this.bulkLeft > 0) {
        const piece = chunk.subarray(offset, offset + this.bulkLeft);
        offset += piece.length;
        this.bulkLeft -= piece.length;
        this.bulk?.onPiece(this.bulkHead, piece);
        continue;
      }
      if (this.filled === 0) {
        const size = this.neededAt(chunk, offset);
        if (offset + size <= chunk.length) {
          this.emit(chunk, offset, (offset += size));
          count++;
          continue;
        }
        this.partial = Buffer.allocUnsafe(size);
      }

      const copied = chunk.copy(this.partial, this.filled, offset);
      offset += copied;
      this.filled += copied;
      if (this.filled < this.partial.length) {
        break;
      }
      const frame = this.partial;
      const size = this.neededAt(frame, 0);
      if (size > frame.length) {
        this.partial = Buffer.allocUnsafe(size);
        frame.copy(this.partial);
      } else {
        this.clear();
        this.emit(frame, 0, size);
        count++;
      }
    }
    return count;
  }

  /** Forgets the frame that has begun. */
  clear(): void {
    this.partial = NOTHING;
    this.filled = 0;
  }

  /** How many bytes of a frame must be in one piece, as far as those that are there can tell. */
  private neededAt(bytes: Buffer, offset: number): number {
    if (bytes.length - offset < LENGTH_BYTES) {
      return LENGTH_BYTES;
    }
    const length = bytes.readUInt32LE(offset);
    if (length === 0 || length > MAX_FRAME_BYTES) {
      throw new ProtocolError(`a frame of ${length} bytes`);
    }
    if (bytes.length - offset < PAYLOAD_AT) {
      return PAYLOAD_AT;
    }
    const most =
      bytes[offset + LENGTH_BYTES] === this.bulk?.type ? this.bulk?.headBytes : undefined;
    return PAYLOAD_AT + Math.min(length - 1, most ?? Infinity);
  }

  private emit(bytes: Buffer, start: number, end: number): void {
    const type = bytes.readUInt8(start + LENGTH_BYTES);
    const payload = bytes.subarray(start + PAYLOAD_AT, end);
    this.bulkLeft = bytes.readUInt32LE(start) - 1 - payload.length;
    if (this.bulkLeft > 0) {
      this.bulkHead = Buffer.from(payload);
    } else {
      this.onFrame(type, payload);
    }
  }
}
