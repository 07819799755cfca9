// Removing and renaming files, with the rights that an upload has.
import { badInput, CallboxError, limitExceeded } from '#errors';
import type { Holder } from '#memory';
import { type BytesValue, stringBytesOf } from '#syscalls';
import { absolutePath, mountOf } from '../files/paths.js';
import { LEAN } from '../files/scan.js';
import { JobKind } from '../helper/protocol.js';
import { TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { download } from './download.js';
import { showPath, Transfer, type TransferPlan } from './transfer.js';
import { Upload } from './upload.js';

/** An empty path would be /work, and "a/." would be "a", which is seldom what was meant. */
function namedPath(path: BytesValue): string {
  const absolute = absolutePath(path);
  if (/(^|\/)\.\.?\/*$|^\/*$/.test(stringBytesOf(path).toString('latin1'))) {
    throw badInput('The path must end in the name of a file or a folder.');
  }
  if (absolute.length >= TRANSFERS.pathBytes) {
    throw limitExceeded(`The path must have fewer than ${TRANSFERS.pathBytes} bytes.`);
  }
  return absolute;
}

function runJob(
  sandbox: Sandbox,
  plan: Pick<TransferPlan, 'root' | 'verb' | 'putOrder'>,
): Promise<void> {
  // It writes nothing, but with no credit the helper would not read to the end of its output.
  return new Transfer(sandbox, { ...plan, credit: 1, output: () => undefined }).until(() => false);
}

function hasErrno(error: unknown, errno: string): boolean {
  return error instanceof CallboxError && error.details.errno === errno;
}

async function remove(sandbox: Sandbox, root: string, isRecursive: boolean): Promise<boolean> {
  try {
    await runJob(sandbox, {
      root,
      verb: 'removed',
      putOrder: (frame) =>
        frame.u8(JobKind.REMOVE).u8(Number(isRecursive)).string(Buffer.from(root, 'latin1')),
    });
    return true;
  } catch (error) {
    if (hasErrno(error, 'ENOENT')) {
      return false;
    }
    throw error;
  }
}

/** False if nothing had that name. A link is removed, and never followed. */
export function removeFile(
  sandbox: Sandbox,
  path: BytesValue,
  isRecursive: boolean,
): Promise<boolean> {
  return remove(sandbox, namedPath(path), isRecursive);
}

/** The copy appears whole or not at all, and only then does the original go. */
async function moveByCopying(sandbox: Sandbox, from: string, to: string): Promise<void> {
  const [, root = '', name = ''] = /^(.*\/)(.*)$/s.exec(to) ?? [];
  const moved = (path: string): string => (path ? `${name}/${path}` : name);

  // An empty folder may be overwritten. Into any other, the upload would be merged.
  await remove(sandbox, to, false);
  await Upload.of(sandbox, { root }, async (upload) => {
    for await (const piece of download(sandbox, { root: from, isTree: true })) {
      if ('item' in piece) {
        const { kind, path, target } = piece.item;
        const names = { path: moved(path), target: kind === 'LINK' ? moved(target) : target };
        await upload.add({ ...piece.item, ...names });
      } else {
        await upload.put([piece]);
      }
    }
  });
  await remove(sandbox, from, true);
}

export async function renameFile(
  sandbox: Sandbox,
  paths: { readonly from: BytesValue; readonly to: BytesValue },
  overwrites: boolean,
  memory: Holder,
): Promise<void> {
  const [from, to] = [namedPath(paths.from), namedPath(paths.to)];
  try {
    await runJob(sandbox, {
      root: from,
      verb: `renamed to ${showPath(to)}`,
      putOrder: (frame) =>
        frame
          .u8(JobKind.RENAME)
          .u8(Number(overwrites))
          .string(Buffer.from(from, 'latin1'))
          .string(Buffer.from(to, 'latin1')),
    });
  } catch (error) {
    if (!hasErrno(error, 'EXDEV') || mountOf(from.slice(1)) !== mountOf(to.slice(1))) {
      throw error;
    }
    // In a user namespace, overlayfs renames no folder of the image.
    const { listing } = await sandbox.watches.scanFiles(
      { ...LEAN, root: from, maxEntries: 0, depth: 0 },
      memory,
    );
    if (listing.first()?.type !== 'DIRECTORY') {
      throw error;
    }
    await moveByCopying(sandbox, from, to);
  }
}
