// One regular file, out of a sandbox or into it.
import { badInput } from '#errors';
import type { BytesValue } from '#syscalls';
import { bytesIn, type Piece, type Item } from '#tar';
import { absolutePath } from '../files/paths.js';
import type { Sandbox } from '../sandbox.js';
import { download } from './download.js';
import type { TransferOptions } from './transfer.js';
import { checkFits } from './item-encoder.js';
import { Upload } from './upload.js';

export interface FileDownload {
  readonly item: Item;
  readonly content: AsyncGenerator<Buffer>;
}

export interface FileUploadOptions extends TransferOptions {
  /** Left out: it is saved over what is there, as by an editor. */
  readonly mode?: number | undefined;
  /** If it is known, so that a file that cannot fit is refused at once. */
  readonly size?: number | undefined;
}

/** Holds the last bytes back until the transfer is over, so that whoever has them all has succeeded. */
async function* contentOf(pieces: AsyncGenerator<Piece>): AsyncGenerator<Buffer> {
  let held: Buffer | undefined;
  for await (const piece of pieces) {
    for (const bytes of bytesIn(piece)) {
      yield* held ? [held] : [];
      held = bytes;
    }
  }
  yield* held ? [held] : [];
}

/** Rejects if the file cannot be opened. The caller reads its content, or aborts the signal. */
export async function downloadFile(
  sandbox: Sandbox,
  path: BytesValue,
  options: TransferOptions,
): Promise<FileDownload> {
  const pieces = download(sandbox, { ...options, root: absolutePath(path), isTree: false });
  const { item } = (await pieces.next()).value as { item: Item };
  return { item, content: contentOf(pieces) };
}

export function uploadFile(
  sandbox: Sandbox,
  path: BytesValue,
  content: AsyncIterable<Buffer>,
  { mode, size, signal }: FileUploadOptions,
): Promise<Upload> {
  const [, root = '', name = ''] = /^(.*\/)(.*)$/s.exec(absolutePath(path)) ?? [];
  if (name === '' || name === '..') {
    throw badInput('The path must end in the name of a file.');
  }
  checkFits(sandbox, size ?? 0);

  const { uid, gid } = sandbox;
  const now = Date.now();
  const mtime = { sec: Math.floor(now / 1000), nsec: (now % 1000) * 1e6 };
  return Upload.of(sandbox, { root, signal, isSave: mode === undefined }, async (upload) => {
    await upload.add({
      kind: 'FILE',
      path: name,
      mode: mode ?? 0o644,
      uid,
      gid,
      mtime,
      size: 0,
      target: '',
    });
    for await (const bytes of content) {
      await upload.write(bytes);
    }
  });
}
