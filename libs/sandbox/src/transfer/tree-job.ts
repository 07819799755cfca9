// How a checkpoint's save and restore both begin: the helper lists the writable mounts, in groups of
// entries, and says which of those the server knows. sandbox-images/helper/files/tree.h explains it.
import { limitExceeded } from '#errors';
import { GROUP_STATES, PAUSE_SCOPES, TREE_SCOPES } from '../helper/protocol.js';
import { FrameReader, type FrameWriter, ProtocolError } from '../helper/wire.js';
import type { Sandbox } from '../sandbox.js';
import type { Source } from './source.js';

const HEAD_BYTES = 9;
const GROUP_BYTES = 18;
/** More than the groups of the largest sandbox, unless its names were chosen to make many. */
const MAX_GROUPS = 1 << 17;

export type PauseScope = (typeof PAUSE_SCOPES)[number];

/**
 * WHOLE is everything in /work, /tmp and /dev/shm. SINCE_IMAGE is how those and the root differ from the
 * sandbox's image, and SINCE_BASE how /work and the root differ from the operator's image.
 */
export type TreeScope = (typeof TREE_SCOPES)[number];

export interface TreeGroup {
  /** The same for as long as nothing in the group changes. 0 where a change could go unnoticed. */
  readonly stamp: bigint;
  /** The same for as long as the same files have the same names. */
  readonly identity: bigint;
  /** UNCHANGED if its stamp was among the known, and otherwise ALREADY_READ if its identity was. */
  readonly state: (typeof GROUP_STATES)[number];
  /** It has a further name of a file, whose first name may be in another group. */
  readonly hasLinks: boolean;
}

export interface TreeListing {
  /** No name changed while it was made, so it lacks no file. */
  readonly isConsistent: boolean;
  readonly groups: readonly TreeGroup[];
}

/** By host: how many folders each sandbox has inotify watch between its checkpoints. */
const watchesByHost = new Map<string, Map<Sandbox, number>>();

function watchesOn(host: string): Map<Sandbox, number> {
  const watches = watchesByHost.get(host) ?? new Map<Sandbox, number>();
  watchesByHost.set(host, watches);
  return watches;
}

/** Without `known`, nothing is listed. */
export function putTreeOrder(
  frame: FrameWriter,
  sandbox: Sandbox,
  pause: PauseScope,
  known?: readonly bigint[],
  scope: TreeScope = 'WHOLE',
): FrameWriter {
  const others = [...watchesOn(sandbox.host)].filter(([each]) => each !== sandbox);
  return frame
    .u8(TREE_SCOPES.indexOf(scope))
    .u8(PAUSE_SCOPES.indexOf(pause))
    .u32(known ? others.length : 2 ** 32 - 1)
    .u32(
      Math.min(
        others.reduce((sum, [, count]) => sum + count, 0),
        2 ** 32 - 1,
      ),
    )
    .bytes(Buffer.from(BigUint64Array.from(known ?? []).buffer));
}

function noteWatches(sandbox: Sandbox, count: number): void {
  const watches = watchesOn(sandbox.host);
  if (count > 0 && !watches.has(sandbox)) {
    sandbox.connection.onEnd(() => watches.delete(sandbox));
  }
  if ((count > 0 || watches.has(sandbox)) && !sandbox.connection.failure) {
    watches.set(sandbox, count);
  }
}

export async function takeListing(sandbox: Sandbox, source: Source): Promise<TreeListing> {
  const head = new FrameReader(await source.take(HEAD_BYTES));
  const isConsistent = head.u8() === 1;
  noteWatches(sandbox, head.u32());
  const count = head.u32();
  if (count > MAX_GROUPS) {
    throw limitExceeded('The sandbox has too many files for a checkpoint. Remove some.');
  }

  const table = new FrameReader(await source.take(count * GROUP_BYTES));
  const groups = Array.from({ length: count }, (): TreeGroup => {
    const [stamp, identity, state] = [table.u64(), table.u64(), GROUP_STATES[table.u8()]];
    if (!state) {
      throw new ProtocolError('a malformed group');
    }
    return { stamp, identity, state, hasLinks: table.u8() === 1 };
  });
  return { isConsistent, groups };
}
