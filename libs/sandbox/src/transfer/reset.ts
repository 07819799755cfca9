// RESET: giving /work its owner and its files, in a sandbox that is new or is to be made so.
import type { Piece } from '#tar';
import { WORK } from '../files/paths.js';
import { Request } from '../helper/protocol.js';
import { FrameWriter } from '../helper/wire.js';
import { TRANSFERS } from '../limits.js';
import type { Sandbox } from '../sandbox.js';
import { ItemEncoder } from './item-encoder.js';
import { failureOf } from './transfer.js';
import { uploadPieces } from './upload.js';

/** The helper holds a request whole, in the sandbox's memory, so more than this is an upload. */
const MOST_REQUEST_BYTES = 512 << 10;

export interface Reset {
  /** As uid and as gid. */
  readonly owner: number;
  readonly mode: number;
  /**
   * It is first emptied of every file, and fails with EBUSY if anything else has been left in it.
   * False only if nothing has ever run there, since the helper then does not look for guests.
   */
  readonly wasUsed: boolean;
}

/** Undefined if they are too large for a request. */
function encodeFew(sandbox: Sandbox, pieces: readonly Piece[]): Buffer | undefined {
  const encoder = new ItemEncoder(sandbox);
  for (const piece of pieces) {
    encoder.put(piece);
    if (encoder.gatheredBytes > MOST_REQUEST_BYTES) {
      return undefined;
    }
  }
  encoder.end();
  return Buffer.concat(encoder.take());
}

/** For a sandbox of root's, whose first process does nothing. A failure may leave some of the files. */
export async function resetWork(
  sandbox: Sandbox,
  { owner, mode, wasUsed }: Reset,
  pieces: readonly Piece[],
): Promise<void> {
  const items = encodeFew(sandbox, pieces);
  const frame = new FrameWriter(Request.RESET).u8(Number(wasUsed)).u32(owner).u32(mode);
  const { errno, place } = await sandbox.connection.request(
    items ? frame.raw(items) : frame,
    (reply) => ({ errno: reply.u32(), place: reply.latin1(TRANSFERS.pathBytes) }),
  );
  if (errno !== 0) {
    throw failureOf(sandbox, { root: WORK, verb: 'written' }, errno, place);
  }
  if (!items) {
    await uploadPieces(sandbox, WORK, pieces);
  }
}
