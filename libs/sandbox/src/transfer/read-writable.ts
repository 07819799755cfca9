// Reading a sandbox's writable files for a checkpoint. Paths are relative to "/", and each mount has
// an item of its own. sandbox-images/helper/files/checkpoint.c is the other side.
import { KeyedMutex } from '#async';
import { type MemoryAccount, Reservation } from '#memory';
import type { Piece } from '#tar';
import { CHANGED_ROOTS, mountOf, WRITABLE_ROOTS } from '../files/paths.js';
import { JobKind } from '../helper/protocol.js';
import { ProtocolError } from '../helper/wire.js';
import type { Sandbox } from '../sandbox.js';
import { isChange, staysInside } from './items.js';
import { Source } from './source.js';
import { TRANSFER_BYTES, type TransferOptions } from './transfer.js';
import {
  type PauseScope,
  putTreeOrder,
  takeListing,
  type TreeListing,
  type TreeScope,
} from './tree-job.js';

export interface ReadOptions extends TransferOptions {
  /** Stamps and identities of groups that need not be read. */
  readonly known: readonly bigint[];
  readonly pause: PauseScope;
  readonly scope: TreeScope;
}

/** A file that shrank while it was read ends with its new size. */
export type ReadPiece = Piece | { readonly shrankTo: number };

/** Gives the next NEW group's pieces to `take`. Resolves with whether none of its files had gone. */
export type ReadGroup = (take: (piece: ReadPiece) => Promise<void> | void) => Promise<boolean>;

async function readGroup(
  source: Source,
  scope: TreeScope,
  take: Parameters<ReadGroup>[0],
): Promise<boolean> {
  for (;;) {
    const item = await source.takeItem();
    if (item.kind === 'END') {
      return item.mode === 0;
    }
    const roots = scope === 'WHOLE' ? WRITABLE_ROOTS : CHANGED_ROOTS;
    if (
      !staysInside(item.path) ||
      !mountOf(item.path, roots) ||
      (scope === 'WHOLE' && isChange(item))
    ) {
      throw new ProtocolError('an item outside the writable mounts');
    }
    await take({ item });

    if (item.kind === 'FILE') {
      const content = source.takeContent(item.size);
      let next = await content.next();
      for (; !next.done; next = await content.next()) {
        await take(next.value);
      }
      if (next.value < item.size) {
        await take({ shrankTo: next.value });
      }
    }
  }
}

const beyondBudget = new KeyedMutex<MemoryAccount>();

/**
 * A save may be the last chance to keep a sandbox's files, as when the server stops and saves all of them at
 * once. So it is never refused for want of memory. Those of a tenant that find no room go one at a time.
 */
function withSaveMemory<Result>(
  account: MemoryAccount,
  save: () => Promise<Result>,
): Promise<Result> {
  const { tenant } = account;
  return beyondBudget.withLock([tenant], (letNextBegin) => {
    const memory = new Reservation(account);
    if (memory.tryGrow(TRANSFER_BYTES)) {
      letNextBegin(tenant);
    } else {
      memory.resize(TRANSFER_BYTES);
    }
    return save().finally(() => memory.release());
  });
}

/** `use` reads each NEW group of the listing, in order. */
export function readWritable<Result>(
  sandbox: Sandbox,
  { known, pause, scope, signal }: ReadOptions,
  use: (listing: TreeListing, readNext: ReadGroup) => Promise<Result>,
): Promise<Result> {
  const read = async (): Promise<Result> => {
    const source = new Source(sandbox, {
      root: '/',
      signal,
      verb: 'read',
      isTreeSave: true,
      putOrder: (frame) => putTreeOrder(frame.u8(JobKind.CHECKPOINT), sandbox, pause, known, scope),
    });
    try {
      const result = await use(await takeListing(sandbox, source), (take) =>
        readGroup(source, scope, take),
      );
      if (await source.hasMore()) {
        throw new ProtocolError('items beyond the last group');
      }
      return result;
    } catch (error) {
      return source.fail(error);
    } finally {
      source.close();
    }
  };
  const save = (): Promise<Result> => withSaveMemory(sandbox.memory, read);
  // The helper pauses guests, but would go on writing files for clients.
  return pause === 'ALL' ? sandbox.inTurnToSave(save) : save();
}
