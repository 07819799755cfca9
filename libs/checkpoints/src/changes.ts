// Putting a sandbox's saved changes back into a new sandbox of the same image.
//
// Changes are a manifest like a checkpoint's, without what is as the image has it. They also have the
// root, below ROOTFS, and the items REMOVED and MOVE. The target of a MOVE is the folder's path in the
// image, which earlier items may have moved or removed. So all such folders are first set aside.
//
// Removing a folder of the image takes an inode for each name in it, until all are gone. So the folders
// are put in order while the sandbox is still empty, and the files come after that.
import { CHANGED_ROOTS, fillWritable, mountOf, newStagingName, type Sandbox } from '#sandbox';
import type { CheckpointRecord, Checkpoints } from '#store';
import type { Item, Piece } from '#tar';
import { type ManifestEntry, readManifest } from './manifest.js';
import { readPieces } from './reader.js';

function change(kind: Item['kind'], path: string, target = ''): Piece {
  return {
    item: { kind, path, target, mode: 0, uid: 0, gid: 0, mtime: { sec: 0, nsec: 0 }, size: 0 },
  };
}

function isAboutFolders({ item }: ManifestEntry): boolean {
  return item.kind === 'DIRECTORY' || item.kind === 'REMOVED' || item.kind === 'MOVE';
}

async function* filesOf(
  store: Checkpoints,
  changes: CheckpointRecord,
): AsyncGenerator<ManifestEntry[]> {
  for await (const entries of readManifest(store, changes)) {
    yield entries.filter((entry) => !isAboutFolders(entry));
  }
}

async function* inSafeOrder(
  store: Checkpoints,
  changes: CheckpointRecord,
): AsyncGenerator<Piece[]> {
  const stagingName = newStagingName();
  const stagingFor = (path: string): string =>
    `${mountOf(path, CHANGED_ROOTS)?.slice(1)}/${stagingName}`;
  const waiting = new Map<string, string>();
  for await (const entries of readManifest(store, changes)) {
    for (const { item } of entries.filter(({ item }) => item.kind === 'MOVE')) {
      waiting.set(item.target, `${stagingFor(item.target)}/${waiting.size}`);
    }
  }

  // A folder leaves before the one that holds it.
  const deepestFirst = [...waiting].sort(([one], [other]) => other.length - one.length);
  yield deepestFirst.map(([origin, place]) => change('MOVE', place, origin));
  for await (const entries of readManifest(store, changes)) {
    yield entries
      .filter(isAboutFolders)
      .map(({ item }) =>
        item.kind === 'MOVE' ? change('MOVE', item.path, waiting.get(item.target)) : { item },
      );
  }
  yield [...new Set([...waiting.keys()].map(stagingFor))].map((path) => change('REMOVED', path));
  yield* readPieces(store, changes, filesOf(store, changes));
}

/** For changes that were saved with the scope SINCE_IMAGE, and a sandbox that nobody has used. */
export function putChangesBack(
  store: Checkpoints,
  changes: CheckpointRecord,
  sandbox: Sandbox,
  signal?: AbortSignal,
): Promise<void> {
  const options = { manner: 'CHANGES', keepsOwnerOfWork: true, signal } as const;
  return fillWritable(sandbox, inSafeOrder(store, changes), options);
}
