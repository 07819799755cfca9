import { MAX_FRAME_BYTES } from './protocol.js';
import { ProtocolError } from './wire.js';

const LENGTH_BYTES = 4;
const NOTHING = Buffer.alloc(0);

/**
 * Cuts a byte stream into frames, wherever its chunks happen to end. A frame that spans chunks is
 * copied as it comes, so however small its pieces are, it holds no more than its own length.
 */
export class FrameSplitter {
  /** Room for the frame that has begun, or for its length while that is not whole. */
  private partial = NOTHING;
  private filled = 0;

  constructor(private readonly onFrame: (type: number, payload: Buffer) => void) {}

  get heldBytes(): number {
    return this.partial.length;
  }

  /** Returns how many frames it completed. */
  push(chunk: Buffer): number {
    let count = 0;
    for (let offset = 0; offset < chunk.length;) {
      if (this.filled === 0) {
        const size = sizeOfFrame(chunk, offset);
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
      if (this.filled === LENGTH_BYTES && this.partial.length === LENGTH_BYTES) {
        this.partial = Buffer.concat([this.partial], sizeOfFrame(this.partial, 0));
      } else if (this.filled === this.partial.length) {
        const frame = this.partial;
        this.clear();
        this.emit(frame, 0, frame.length);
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

  private emit(bytes: Buffer, start: number, end: number): void {
    const typeAt = start + LENGTH_BYTES;
    this.onFrame(bytes.readUInt8(typeAt), bytes.subarray(typeAt + 1, end));
  }
}

function sizeOfFrame(bytes: Buffer, offset: number): number {
  if (bytes.length - offset < LENGTH_BYTES) {
    return LENGTH_BYTES;
  }
  const length = bytes.readUInt32LE(offset);
  if (length === 0 || length > MAX_FRAME_BYTES) {
    throw new ProtocolError(`a frame of ${length} bytes`);
  }
  return LENGTH_BYTES + length;
}
