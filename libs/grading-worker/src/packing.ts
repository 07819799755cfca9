// Files as the database holds them: a line of JSON that lists them, and then their bytes.
import type { Bundle } from '#grading';

const FORMAT = 1;

interface Header {
  readonly format: number;
  readonly sourceSize?: number | undefined;
  readonly files: readonly { path: string; mode?: number | undefined; size: number }[];
}

/** A submission's files are a bundle with no source. */
export function pack({ source, files }: Bundle): Buffer {
  const header: Header = {
    format: FORMAT,
    sourceSize: source?.length,
    files: files.map(({ path, mode, data }) => ({ path, mode, size: data.length })),
  };
  const line = Buffer.from(`${JSON.stringify(header)}\n`);
  return Buffer.concat([line, source ?? Buffer.alloc(0), ...files.map(({ data }) => data)]);
}

export function unpack(packed: Buffer): Bundle {
  let offset = packed.indexOf('\n') + 1;
  const { sourceSize, files } = JSON.parse(packed.toString('utf8', 0, offset)) as Header;
  const next = (size: number): Buffer => packed.subarray(offset, (offset += size));

  return {
    source: sourceSize === undefined ? undefined : next(sourceSize),
    files: files.map(({ path, mode, size }) => ({ path, mode, data: next(size) })),
  };
}
