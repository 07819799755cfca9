import { MAX_FRAME_BYTES } from './protocol.js';
import { ProtocolError } from './wire.js';

const LENGTH_BYTES = 4;

/** Cuts a byte stream into frames, wherever its chunks happen to end. */
export class FrameSplitter {
  private chunks: Buffer[] = [];
  private buffered = 0;
  private needed = LENGTH_BYTES;

  constructor(private readonly onFrame: (type: number, payload: Buffer) => void) {}

  push(chunk: Buffer): void {
    this.chunks.push(chunk);
    this.buffered += chunk.length;
    if (this.buffered < this.needed) {
      return;
    }

    let bytes = this.chunks.length === 1 ? chunk : Buffer.concat(this.chunks);
    for (
      this.needed = sizeOfNext(bytes);
      bytes.length >= this.needed;
      this.needed = sizeOfNext(bytes)
    ) {
      this.onFrame(bytes.readUInt8(LENGTH_BYTES), bytes.subarray(LENGTH_BYTES + 1, this.needed));
      bytes = bytes.subarray(this.needed);
    }
    this.chunks = bytes.length > 0 ? [bytes] : [];
    this.buffered = bytes.length;
  }
}

function sizeOfNext(bytes: Buffer): number {
  if (bytes.length < LENGTH_BYTES) {
    return LENGTH_BYTES;
  }
  const length = bytes.readUInt32LE();
  if (length === 0 || length > MAX_FRAME_BYTES) {
    throw new ProtocolError(`a frame of ${length} bytes`);
  }
  return LENGTH_BYTES + length;
}
