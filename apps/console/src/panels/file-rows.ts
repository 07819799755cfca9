// The listings and the last call's changes, as the rows of a tree.
import { type Change, type FileEntry, type Listing, ROOTS } from '../state/files.js';

export interface Row {
  /** The path's bytes, one to a character, since two names may look alike as text. */
  readonly key: string;
  readonly name: string;
  readonly level: number;
  readonly isFolder: boolean;
  /** Not of a root, or of what has been deleted. */
  readonly entry?: FileEntry | undefined;
  readonly change?: Change['kind'] | undefined;
}

function rowsBelow(root: string, listing: Listing | undefined, changes: readonly Change[]): Row[] {
  const kinds = new Map(changes.map(({ pathBase64, kind }) => [pathBase64, kind]));
  const entries = new Map(listing?.entries.map((entry) => [entry.pathBase64, entry]));
  const gone = changes.filter(
    ({ kind, path, pathBase64 }) =>
      kind === 'DELETED' && path.startsWith(`${root}/`) && !entries.has(pathBase64),
  );

  // With its slashes lowest of all, a folder sorts just before what it holds.
  const order = ({ key }: Row): string => key.replaceAll('/', '\0');
  return [...entries.values(), ...gone]
    .map(({ path, pathBase64 }): Row => {
      const parts = path.slice(root.length).split('/');
      const [entry, kind] = [entries.get(pathBase64), kinds.get(pathBase64)];
      return {
        key: atob(pathBase64),
        name: parts.at(-1) ?? '',
        level: parts.length,
        isFolder: entry?.type === 'DIRECTORY',
        entry,
        change: entry && kind === 'DELETED' ? undefined : kind,
      };
    })
    .sort((a, b) => (order(a) < order(b) ? -1 : 1));
}

export function rowsOf(
  listings: readonly Listing[],
  changes: readonly Change[],
  closed: readonly string[],
): Row[] {
  return ROOTS.flatMap((root, index) => [
    { key: root, name: root, level: 1, isFolder: true },
    ...rowsBelow(root, listings[index], changes),
  ]).filter(({ key }) => !closed.some((folder) => key.startsWith(`${folder}/`)));
}
