// The listings and the last call's changes, as the rows of a tree.
import { type Change, type FileEntry, type Listing, ROOTS } from '../state/files.js';

export interface Row {
  /** The path's bytes, one to a character. */
  readonly key: string;
  readonly name: string;
  readonly level: number;
  readonly isFolder: boolean;
  /** Of a folder that is open. */
  readonly listing?: Listing | undefined;
  /** Not of a root, or of what has been deleted. */
  readonly entry?: FileEntry | undefined;
  readonly change?: Change['kind'] | undefined;
}

export function rowsOf(listings: ReadonlyMap<string, Listing>, changes: readonly Change[]): Row[] {
  const changed = new Map(changes.map((change) => [atob(change.pathBase64), change]));
  const changedKeys = [...changed.keys()];

  const treeOf = (key: string, name: string, level: number, entry?: FileEntry): Row[] => {
    const isFolder = level === 1 || entry?.type === 'DIRECTORY';
    const listing = isFolder ? listings.get(key) : undefined;
    const inside = isFolder ? changedKeys.filter((each) => each.startsWith(`${key}/`)) : [];

    // A name that was deleted may have been made again since. A closed folder stands for what it holds.
    const kind = changed.get(key)?.kind;
    const own = entry && kind === 'DELETED' ? undefined : kind;
    const change = own ?? (!listing && inside.length > 0 ? 'MODIFIED' : undefined);
    const row: Row = { key, name, level, isFolder, listing, entry, change };
    if (!listing) {
      return [row];
    }

    const entries = new Map(listing.entries.map((each) => [atob(each.pathBase64), each]));
    const gone = inside.filter(
      (each) => changed.get(each)?.kind === 'DELETED' && !each.includes('/', key.length + 1),
    );
    const below = [...new Set([...entries.keys(), ...gone])].sort().flatMap((each) => {
      const { path = '' } = entries.get(each) ?? changed.get(each) ?? {};
      return treeOf(each, path.slice(path.lastIndexOf('/') + 1), level + 1, entries.get(each));
    });
    return [row, ...below];
  };
  return ROOTS.flatMap((root) => treeOf(root, root, 1));
}
