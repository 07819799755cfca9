// Bytes that may be too many to hold at once, such as an assignment's test data.

export const PART_BYTES = 1 << 20;

export interface Content {
  readonly size: number;
  /** In order. Each reads its part when it is called, and may be called again. */
  readonly parts: readonly (() => Promise<Buffer>)[];
}

export async function readWhole({ parts }: Content): Promise<Buffer> {
  const buffers: Buffer[] = [];
  for (const read of parts) {
    buffers.push(await read());
  }
  return Buffer.concat(buffers);
}
