const HEADER_BYTES = 8;
const STANDARD_OUTPUT = 1;

/**
 * Splits Docker's attach stream into stdout and everything else. Each frame has a byte for its
 * stream, three of padding and a big-endian length. Bytes are passed on as they arrive, so no frame
 * is buffered whole.
 */
export class Demultiplexer {
  private readonly header = Buffer.alloc(HEADER_BYTES);
  private headerBytes = 0;
  private remainingBytes = 0;

  constructor(
    private readonly onOutput: (bytes: Buffer) => void,
    private readonly onDiagnostics: (bytes: Buffer) => void,
  ) {}

  write(chunk: Buffer): void {
    let offset = 0;
    while (offset < chunk.length) {
      const rest = chunk.subarray(offset);
      offset += this.remainingBytes === 0 ? this.takeHeader(rest) : this.takePayload(rest);
    }
  }

  private takeHeader(bytes: Buffer): number {
    const taken = bytes.copy(this.header, this.headerBytes);
    this.headerBytes = (this.headerBytes + taken) % HEADER_BYTES;
    if (this.headerBytes === 0) {
      this.remainingBytes = this.header.readUInt32BE(4);
    }
    return taken;
  }

  private takePayload(bytes: Buffer): number {
    const payload = bytes.subarray(0, this.remainingBytes);
    this.remainingBytes -= payload.length;
    (this.header[0] === STANDARD_OUTPUT ? this.onOutput : this.onDiagnostics)(payload);
    return payload.length;
  }
}
