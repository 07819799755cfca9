// Files as the database holds them: a line of JSON that lists them, and then their bytes. An assignment's may
// be followed by its solution's answers.
import type { Bundle } from '#grading';
import { type Content, PART_BYTES } from '#store';

const FORMAT = 1;

interface Header {
  readonly format: number;
  readonly sourceSize?: number | undefined;
  readonly files: readonly { path: string; mode?: number | undefined; size: number }[];
}

/** Bytes that are in a file on disk. */
export interface SpooledBytes {
  readonly length: number;
  /** Fills `target` with the bytes from `start` on. */
  readInto(target: Buffer, start: number): Promise<void>;
}

export type FileBytes = Buffer | SpooledBytes;

export interface Unpacked {
  /** An assignment's YAML. A submission has none. */
  readonly source: FileBytes | undefined;
  readonly files: readonly { path: string; mode?: number | undefined; data: FileBytes }[];
}

/** The bytes from `start` to `end` of all the segments joined. */
async function readRange(
  segments: readonly FileBytes[],
  start: number,
  end: number,
): Promise<Buffer> {
  const range = Buffer.allocUnsafe(end - start);
  let offset = 0;
  for (const segment of segments) {
    const [from, to] = [Math.max(start, offset), Math.min(end, offset + segment.length)];
    if (from < to) {
      const target = range.subarray(from - start, to - start);
      if (Buffer.isBuffer(segment)) {
        segment.copy(target, 0, from - offset);
      } else {
        await segment.readInto(target, from - offset);
      }
    }
    offset += segment.length;
  }
  return range;
}

/** Copies nothing until a part is read. */
export function pack({ source, files }: Unpacked): Content {
  const header: Header = {
    format: FORMAT,
    sourceSize: source?.length,
    files: files.map(({ path, mode, data }) => ({ path, mode, size: data.length })),
  };
  const line = Buffer.from(`${JSON.stringify(header)}\n`);
  const segments = [line, ...(source ? [source] : []), ...files.map(({ data }) => data)];
  const size = segments.reduce((sum, { length }) => sum + length, 0);
  const parts = Array.from({ length: Math.ceil(size / PART_BYTES) }, (_, index) => {
    const start = index * PART_BYTES;
    return () => readRange(segments, start, Math.min(start + PART_BYTES, size));
  });
  return { size, parts };
}

export function withAnswers(packed: Content, answers: Buffer): Content {
  const parts = Array.from({ length: Math.ceil(answers.length / PART_BYTES) }, (_, index) => {
    const part = answers.subarray(index * PART_BYTES, (index + 1) * PART_BYTES);
    return () => Promise.resolve(part);
  });
  return { size: packed.size + answers.length, parts: [...packed.parts, ...parts] };
}

/** `answers` is empty if there are none. */
export function unpack(packed: Buffer): Bundle & { readonly answers: Buffer } {
  let offset = packed.indexOf('\n') + 1;
  const { sourceSize, files } = JSON.parse(packed.toString('utf8', 0, offset)) as Header;
  const next = (size: number): Buffer => packed.subarray(offset, (offset += size));

  return {
    source: sourceSize === undefined ? undefined : next(sourceSize),
    files: files.map(({ path, mode, size }) => ({ path, mode, data: next(size) })),
    answers: packed.subarray(offset),
  };
}
