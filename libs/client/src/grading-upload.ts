// A large assignment or submission as a stream: a line of JSON that lists its files, and then their bytes.
import { refuseUnknown } from './errors.js';
import { readJson } from './link/http.js';
import type { Link } from './link/link.js';
import type { GradingFileInput } from './types.generated.js';
import type { Abortable, Bytes } from './values.js';
import { toBytes } from './wire/bytes.js';
import { encodeMode } from './wire/codec.js';

/** Up to this it fits in a GraphQL request to any server, which takes one round trip and any transport. */
const MOST_INLINE = 200_000;

interface Upload extends Abortable {
  readonly name?: string;
  readonly idempotencyKey?: string;
  readonly source?: Bytes;
  readonly files?: readonly GradingFileInput[];
}

export function isLarge({ source = '', files = [] }: Upload): boolean {
  return (
    files.reduce((sum, { path, data }) => sum + path.length + data.length, source.length) >
    MOST_INLINE
  );
}

/** Gives the id of what was stored. */
export async function sendUpload(link: Link, route: string, upload: Upload): Promise<string> {
  const { name, idempotencyKey, source, files = [], signal, ...rest } = upload;
  refuseUnknown(rest);
  const yaml = source === undefined ? [] : [toBytes(source, 'source')];
  const contents = files.map(({ data }) => toBytes(data, "A file's data"));
  const listing = files.map(({ path, mode }, index) => ({
    path,
    size: contents[index]?.length,
    mode: mode === undefined ? undefined : encodeMode(mode),
  }));
  const line = JSON.stringify({
    name,
    idempotencyKey,
    sourceSize: yaml[0]?.length,
    files: listing,
  });

  const body = new Blob([`${line}\n`, ...yaml, ...contents] as ConstructorParameters<
    typeof Blob
  >[0]);
  const request = {
    method: 'POST',
    path: route,
    type: 'application/octet-stream',
    body,
    signal,
  } as const;
  const reply = await link.route(request, !!idempotencyKey);
  return ((await readJson(link.url, reply)) as { id: string }).id;
}
