// A folder as a tar, out of a sandbox or into it.
import { CallboxError } from '#errors';
import type { BytesValue } from '#syscalls';
import { type Item, writeTar } from '#tar';
import { absolutePath } from '../files/paths.js';
import { checkIdentity } from '../helper/setup.js';
import type { Sandbox } from '../sandbox.js';
import { download } from './download.js';
import { readTar, theEntry } from './read-tar.js';
import type { TransferOptions } from './transfer.js';
import { Upload } from './upload.js';

export interface TarUploadOptions extends TransferOptions {
  /** Otherwise everything belongs to the sandbox's user. */
  readonly keepsOwners: boolean;
}

/** Rejects if the folder cannot be opened. The caller reads the tar, or aborts the signal. */
export async function downloadTar(
  sandbox: Sandbox,
  path: BytesValue,
  options: TransferOptions,
): Promise<AsyncGenerator<Buffer>> {
  const pieces = download(sandbox, { ...options, root: absolutePath(path), isTree: true });
  await pieces.next();
  return writeTar(pieces, 'gnu');
}

function withCheckedOwner(item: Item): Item {
  try {
    checkIdentity({ ...item, groups: [] });
    return item;
  } catch (error) {
    throw error instanceof CallboxError ? error.at(theEntry(item.path)) : error;
  }
}

/** The folder itself, or a file that tar was given twice and lists as a link to itself. */
function changesNothing({ kind, path, target }: Item): boolean {
  return kind === 'DIRECTORY' ? path === '' : kind === 'LINK' && path === target;
}

export function uploadTar(
  sandbox: Sandbox,
  path: BytesValue,
  tar: AsyncIterable<Buffer>,
  { keepsOwners, signal }: TarUploadOptions,
): Promise<Upload> {
  const { uid, gid } = sandbox;
  return Upload.of(sandbox, { root: absolutePath(path), signal }, async (upload) => {
    for await (const piece of readTar(tar)) {
      if (!('item' in piece)) {
        await upload.put([piece]);
      } else if (!changesNothing(piece.item)) {
        const item = { ...piece.item, attributes: undefined };
        await upload.add(keepsOwners ? withCheckedOwner(item) : { ...item, uid, gid });
      }
    }
  });
}
