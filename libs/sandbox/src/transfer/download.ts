// Reading a file or a folder out of a sandbox.
import { limitExceeded } from '#errors';
import type { Piece } from '#tar';
import { JobKind } from '../helper/protocol.js';
import { ProtocolError } from '../helper/wire.js';
import { TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { isChange, staysInside } from './items.js';
import { Source } from './source.js';
import type { TransferOptions } from './transfer.js';

export interface DownloadOptions extends TransferOptions {
  /** Absolute, and latin1. */
  readonly root: string;
  /** A folder with all that is below it, or else one regular file. */
  readonly isTree: boolean;
  /** Only for the root /work: leave out the image's files that have not been changed. */
  readonly skipsImage?: boolean;
}

/** The first item is the root itself. Leaving the loop early ends the transfer. */
export async function* download(
  sandbox: Sandbox,
  { root, isTree, skipsImage = false, signal }: DownloadOptions,
): AsyncGenerator<Piece> {
  const source = new Source(sandbox, {
    root,
    signal,
    verb: 'read',
    putOrder: (frame) =>
      frame
        .u8(JobKind.PACK)
        .u8(Number(isTree))
        .u8(Number(skipsImage))
        .string(Buffer.from(root, 'latin1')),
  });
  try {
    for (let count = 0, bytes = 0; count === 0 || (await source.hasMore()); count++) {
      const item = await source.takeItem();
      if (
        item.kind === 'END' ||
        isChange(item) ||
        (count === 0 ? item.path !== '' : !staysInside(item.path))
      ) {
        throw new ProtocolError('an item outside its folder');
      }
      bytes += item.size;
      if (count > TRANSFERS.items || bytes > TRANSFERS.bytes) {
        throw limitExceeded(
          `A transfer may have ${TRANSFERS.items} files and ${TRANSFERS.bytes} bytes, holes included.`,
        );
      }

      yield { item };
      if (item.kind === 'FILE' && (yield* source.takeContent(item.size)) !== item.size) {
        throw new ProtocolError('a file that is cut short');
      }
    }
  } catch (error) {
    source.fail(error);
  } finally {
    source.close();
  }
}
