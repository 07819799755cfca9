// The arguments of storeAssignment and submit, checked and packed. Nothing here looks inside a file.
import { createHash } from 'node:crypto';
import { badInput, limitExceeded } from '#errors';
import type { Content, Identity } from '#store';
import { bytesOf, type BytesValue, parseMode } from '#syscalls';
import { type FileBytes, pack } from './packing.js';

export const MAX_FILES = 10_000;
const MAX_PATH_LENGTH = 4096;
const MAX_LABEL_LENGTH = 1024;

export interface GradingFileInput {
  readonly path: string;
  readonly data: BytesValue | FileBytes;
  readonly mode?: string | null;
}

export interface Upload {
  readonly source?: BytesValue | FileBytes | null;
  readonly name?: string | undefined;
  readonly files?: readonly GradingFileInput[] | null;
  readonly idempotencyKey?: string | null;
}

function contentOf(data: BytesValue | FileBytes): FileBytes {
  const isRaw = Buffer.isBuffer(data) || (typeof data === 'object' && 'readInto' in data);
  return isRaw ? data : bytesOf(data);
}

function checkLabel(argument: string, text: string | null | undefined): void {
  if (text === '' || (text ?? '').length > MAX_LABEL_LENGTH || /[\0\p{Cs}]/u.test(text ?? '')) {
    throw badInput(`${argument} must have from 1 to ${MAX_LABEL_LENGTH} characters, and no NUL.`);
  }
}

function checkPaths(files: readonly GradingFileInput[]): void {
  if (files.length > MAX_FILES) {
    throw limitExceeded(`There may be ${MAX_FILES} files, but there are ${files.length}.`);
  }
  const seen = new Set<string>();
  for (const [index, { path }] of files.entries()) {
    if (path.length > MAX_PATH_LENGTH || path === '' || seen.has(path)) {
      throw badInput(
        `files[${index}] needs a path of its own, of 1 to ${MAX_PATH_LENGTH} characters.`,
      );
    }
    seen.add(path);
  }
}

export async function packUpload(upload: Upload): Promise<Identity & { readonly files: Content }> {
  const { source = null, name, idempotencyKey = null } = upload;
  checkLabel('name', name);
  checkLabel('idempotencyKey', idempotencyKey);
  checkPaths(upload.files ?? []);

  const files = pack({
    source: source === null ? undefined : contentOf(source),
    files: (upload.files ?? [])
      .toSorted((one, other) => (one.path < other.path ? -1 : 1))
      .map(({ path, data, mode }) => ({
        path,
        data: contentOf(data),
        mode: mode ? parseMode(mode) : undefined,
      })),
  });
  const hash = createHash('sha256').update(`${name}\0`);
  for (const read of files.parts) {
    hash.update(await read());
  }
  return { files, digest: hash.digest('hex'), idempotencyKey };
}
